"""How soon large circuits get a good answer: a million elements in two, and packs into few blocks.

    scripts/benchmark large [--pack 'FILE --max-weight 7000 --max-pins 230' ...]

The million elements lie in a row, on nets that join near ones. They are split as numbered, and
again with their numbers shuffled. Each `--pack` is to be proven within 6 s.
"""

import argparse
import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

SIZE, REACH, LIMIT, EARLY = 1_000_000, 400, 30, 10


def generate(path, is_shuffled):
    import numpy as np

    rng = np.random.default_rng(0)
    number = rng.permutation(SIZE) if is_shuffled else np.arange(SIZE)
    with path.open("w") as stream:
        stream.write(f"{SIZE} {SIZE}\n")
        for width in range(2, 7):
            steps = rng.integers(1, REACH // width, (SIZE // 5, width)).cumsum(axis=1)
            nets = number[rng.integers(SIZE - REACH, size=(SIZE // 5, 1)) + steps] + 1
            stream.write((" ".join(["%d"] * width) + "\n") * len(nets) % tuple(nets.flat))


def solve(*words):
    """The result, the seconds from start to exit, and the peak memory in MB."""
    command = [sys.executable, "-P", "-m", "solverpart", *map(str, words), "--json", "--quiet"]
    with tempfile.TemporaryFile() as output:
        began = time.perf_counter()
        usage = os.wait4(subprocess.Popen(command, stdout=output).pid, 0)[2]
        seconds = time.perf_counter() - began
        output.seek(0)
        return json.load(output), seconds, usage.ru_maxrss / 1024


def main():
    parser = argparse.ArgumentParser(prog="scripts/benchmark large", description=__doc__)
    parser.add_argument("--pack", action="append", default=[], help="a file and its limits")
    for words in map(shlex.split, parser.parse_args().pack):
        result, seconds, _ = solve("pack", *words, "--time-limit", 6)
        answer = f"{result['status']} {result['objective']}"
        print(f"{Path(words[0]).name}: {answer} in {seconds:.1f} s", flush=True)
    print(f"\n| Numbering | First cut | After | At {EARLY} s | Final | Seconds in all | MB |")
    print("|---|---:|---:|---:|---:|---:|---:|")
    for title, is_shuffled in [("in order", False), ("shuffled", True)]:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "million.hgr")
            with ProcessPoolExecutor(1) as pool:  # a child's peak memory starts at its parent's
                pool.submit(generate, path, is_shuffled).result()
            result, seconds, memory = solve("split", path, "-k", 2, "--time-limit", LIMIT)
        cuts = [(then, cut) for then, cut, _ in result["history"] if cut is not None]
        early = min((cut for then, cut in cuts if then <= EARLY), default=None)
        cells = [title, cuts[0][1], f"{cuts[0][0]:.1f} s", early, result["objective"]]
        print(f"| {' | '.join(map(str, cells))} | {seconds:.1f} | {memory:.0f} |", flush=True)


if __name__ == "__main__":
    main()
