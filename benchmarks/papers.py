"""The speed of the papers' methods: `scripts/benchmark papers [GROUPS_CIRCUIT SPLIT_CIRCUIT]`.

The manual's figures are for c7552.bench and ibm01.hgr.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
SEEDS = 20
PAIRS_TIMED = 20_000  # smaller runs are repeated more often

# Table 1 of the paper on pairwise exchange: vertices (and nets), blocks, seconds of each algorithm.
PUBLISHED = (
    (20, 2, 0.165, 0.055),
    (40, 2, 0.934, 0.22),
    (80, 2, 4.286, 0.495),
    (100, 2, 10.165, 0.989),
    (100, 3, 48.297, 5.275),
    (100, 4, 51.978, 5.934),
    (100, 5, 91.319, 12.365),
    (100, 10, 110.275, 20.275),
    (100, 20, 39.725, 8.846),
    (100, 50, 16.648, 4.066),
)


def repeater(exchange: Callable[..., int]) -> Callable[..., int]:
    """A compiled loop, since a call from Python takes longer than the smallest of these runs."""
    import numba

    @numba.njit
    def repeat(
        graph: Any, tables: Any, swaps: Any, space: Any, flag: Any, resets: Any, times: int
    ) -> int:
        for _ in range(times):
            for array, first in resets:
                for place in range(len(array)):
                    array[place] = first[place]
            count = exchange(graph, tables, swaps, space, flag)
        return count

    return repeat


def time_exchanges(size: int, k: int, seed: int, loops: dict[Any, Any]) -> list[float]:
    """Seconds of each algorithm on random nets of 2 to 5 elements, from blocks of equal size."""
    import numpy as np

    import solverpart as sp
    from solverpart.model.problems import instance_of
    from solverpart.papers.pairwise_exchange.swaps import swaps_from
    from solverpart.runtime.budget import Budget

    rng = np.random.default_rng([size, k, seed])
    nets = [rng.choice(size, rng.integers(2, 6), replace=False) for _ in range(size)]
    instance = instance_of(sp.Split(sp.Circuit(nets, elements=range(size)), k, objective="km1"))
    start, seconds, made = np.arange(size) % k, [], []
    flag = Budget().flag
    for algorithm, loop in loops.items():
        is_standard = algorithm.__name__.endswith("by_recounting")
        times = max(1, PAIRS_TIMED // size ** (3 if is_standard else 2))
        tables, swaps = swaps_from(instance, start, 10 * size)
        space = algorithm.space_for(instance)
        changing = [swaps.block_of, *(array for array in space if array.ndim == 1)]
        resets = tuple((array, array.copy()) for array in changing)
        runs = []
        for _ in range(3):
            began = time.perf_counter()
            count = loop(instance.graph, tables, swaps, space, flag, resets, times)
            runs.append((time.perf_counter() - began) / times)
        seconds.append(min(runs))
        made.append(swaps.made[:count].tolist())
    if any(other != made[0] for other in made):
        raise SystemExit(f"the algorithms made different exchanges: {size=}, {k=}, {seed=}")
    return seconds


def exchange_table() -> None:
    from solverpart.papers.pairwise_exchange import by_columns, by_recounting, by_sets

    loops = {
        algorithm: repeater(algorithm.exchange)
        for algorithm in (by_recounting, by_sets, by_columns)
    }
    times = "standard (µs) | algorithm 1 (µs) | algorithm 2 (µs)"
    print(f"| elements | blocks | {times} | standard / 2 | 1 / 2 | the paper's 1 / 2 |")
    print("|---:" * 8 + "|")
    for size, k, their_slow, their_fast in PUBLISHED:
        runs = [time_exchanges(size, k, seed, loops) for seed in range(SEEDS)]
        base, slow, fast = (1e6 * sum(column) / SEEDS for column in zip(*runs, strict=True))
        ratios = f"{base / fast:.0f} | {slow / fast:.1f} | {their_slow / their_fast:.1f}"
        print(f"| {size} | {k} | {base:.0f} | {slow:.0f} | {fast:.1f} | {ratios} |", flush=True)


def measured(*words: str) -> tuple[dict[str, Any], float, float]:
    """A whole command's output, seconds and peak megabytes."""
    began = time.perf_counter()
    command = [sys.executable, "-m", "solverpart", *words, "--json"]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as child:
        output = child.stdout.read() if child.stdout else ""
        peak = os.wait4(child.pid, 0)[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return json.loads(output), time.perf_counter() - began, peak / 1e6


def command_table(for_groups: Path, for_splits: Path) -> None:
    split = ["split", "-k", "2", "--quiet", "--method"]
    print("| command | circuit | result | seconds | peak memory (MB) |")
    print("|---|---|---|---:|---:|")
    for title, words, circuit in [
        ("groups", ["groups"], for_groups),
        ("finite-arrays", [*split, "finite-arrays"], for_splits),
        ("pairwise-exchange", [*split, "pairwise-exchange"], for_splits),
    ]:
        measured(*words, str(ROOT / "instances" / "alu.bench"))  # compiles the kernels
        output, seconds, peak = measured(*words, str(circuit.resolve()))
        result = (
            f"{len(output['groups'])} groups"
            if "groups" in output
            else f"cut {output['objective']}"
        )
        print(f"| `{title}` | {circuit.stem} | {result} | {seconds:.1f} | {peak:.0f} |", flush=True)


def main(circuits: Sequence[str] = ()) -> None:
    if len(circuits) not in (0, 2):
        raise SystemExit(__doc__)
    if circuits:  # first, since a child inherits its parent's peak memory
        command_table(*map(Path, circuits))
        print()
    exchange_table()


if __name__ == "__main__":
    main(sys.argv[1:])
