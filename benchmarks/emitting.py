"""Time and memory of `emit`, with the reading of the design: `scripts/benchmark emitting`."""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

BLOCKS, INPUTS = 16, 64
SUFFIXES = {"yosys": ".json", "verilog": ".v", "blif": ".blif", "bench": ".bench"}


def cells(count: int) -> Iterator[tuple[int, list[int]]]:
    """Each cell's output and inputs: four nearby signals for a LUT, one for a flip-flop."""
    rng = random.Random(0)
    for output in range(INPUTS, INPUTS + count):
        yield output, rng.sample(range(max(1, output - 500), output), 4 if output % 4 else 1)


def yosys(count: int) -> Iterator[str]:
    ports = {"i": {"direction": "input", "bits": list(range(2, INPUTS + 2))}}
    yield f'{{"modules": {{"m": {{"ports": {json.dumps(ports)}, "cells": {{'
    for y, on in cells(count):
        is_lut = len(on) == 4
        pins = (
            dict(zip(["I0", "I1", "I2", "I3"], on, strict=True)) if is_lut else {"C": 0, "D": on[0]}
        )
        directions = dict.fromkeys(pins, "input") | {"O" if is_lut else "Q": "output"}
        record = {
            "type": "SB_LUT4" if is_lut else "SB_DFF",
            "parameters": {"LUT_INIT": f"{y % 65536:016b}"} if is_lut else {},
            "attributes": {"src": f"design.v:{y}.1-{y}.40"},
            "port_directions": directions,
            "connections": {port: [pins.get(port, y) + 2] for port in directions},
        }
        yield f'{"," * (y > INPUTS)}"c{y}": {json.dumps(record)}'
    yield '}, "netnames": {'
    yield from (f'{"," * (y > INPUTS)}"n{y}": {{"bits": [{y + 2}]}}' for y, _ in cells(count))
    yield "}}}}"


def verilog(count: int) -> Iterator[str]:
    yield f"module m (input {', '.join(f'n{i}' for i in range(INPUTS))});"
    yield from (f"wire n{y};" for y in range(INPUTS, INPUTS + count))
    for y, on in cells(count):
        pins = ", ".join(f".I{place}(n{x})" for place, x in enumerate(on))
        lut = f"SB_LUT4 #(.LUT_INIT(16'h{y % 65536:x})) c{y} ({pins}, .O(n{y}));"
        yield lut if len(on) == 4 else f"SB_DFF c{y} (.C(n0), .D(n{on[0]}), .Q(n{y}));"
    yield "endmodule"


def blif(count: int) -> Iterator[str]:
    yield f".model m\n.inputs {' '.join(f'c{i}' for i in range(INPUTS))}\n.outputs"
    for y, on in cells(count):
        table = f".names {' '.join(f'c{x}' for x in on)} c{y}\n1-01 1\n011- 1"
        yield table if len(on) == 4 else f".latch c{on[0]} c{y} re c0 0"
    yield ".end"


def bench(count: int) -> Iterator[str]:
    yield from (f"INPUT(c{i})" for i in range(INPUTS))
    for y, on in cells(count):
        yield f"c{y} = {'NAND' if len(on) == 4 else 'DFF'}({', '.join(f'c{x}' for x in on)})"


def measured(format: str, count: int, folder: Path) -> tuple[float, float]:
    """Seconds and peak megabytes of the whole command, in a fresh process."""
    design, solution = folder / f"design{SUFFIXES[format]}", folder / "solution.json"
    with design.open("w") as stream:
        stream.writelines(f"{line}\n" for line in globals()[format](count))
    starts = [INPUTS + count * block // BLOCKS for block in range(BLOCKS + 1)]
    solution.write_text(json.dumps([[f"c{v}" for v in range(*ends)] for ends in pairwise(starts)]))
    command = [sys.executable, "-m", "solverpart", "emit", design, solution, "-o", folder / "out"]
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"emit failed on {design.name}")
    scale = 1 if sys.platform == "darwin" else 1024
    return time.perf_counter() - start, usage.ru_maxrss * scale / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument("--formats", choices=SUFFIXES, nargs="+", default=list(SUFFIXES))
    arguments = parser.parse_args()
    print("| format | cells | seconds | peak memory (MB) |\n|---|---:|---:|---:|")
    for format in arguments.formats:
        for count in arguments.cells:
            with tempfile.TemporaryDirectory() as folder:
                seconds, megabytes = measured(format, count, Path(folder))
            print(f"| `{format}` | {count:,} | {seconds:.1f} | {megabytes:.0f} |", flush=True)


if __name__ == "__main__":
    main()
