"""How long the first answers take, with an empty kernel cache.

    scripts/benchmark startup [--wheel FILE]

`scripts/wheel` builds the wheel. Short runs are repeated, and the median is shown.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ALU = Path(__file__).resolve().parents[1] / "instances" / "alu.bench"
EXAMPLE = ["pack", ALU, "--max-weight", "32", "--max-pins", "12", "--plot", "alu.png"]
RING = "4 4\n1 2\n2 3\n3 4\n4 1\n"
IMPORT = "import numba, ortools.sat.python.cp_model"
REPEATS = 5
STATUSES = ("optimal", "feasible", "infeasible", "unknown")


def run(words, **environment):
    """Seconds, the status that was printed, and the number of kernels that were compiled."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        Path(folder, "ring.hgr").write_text(RING)
        cache = Path(folder, "cache")
        environment = os.environ | environment | {"SOLVERPART_CACHE": str(cache)}
        began = time.perf_counter()
        done = subprocess.run(
            [sys.executable, "-P", *words],
            cwd=folder,
            env=environment,
            capture_output=True,
            text=True,
        )
        seconds = time.perf_counter() - began
        if done.returncode > 1:
            sys.exit(done.stderr)
        firsts = (line.partition(":")[0] for line in done.stdout.splitlines())
        status = next((word for word in firsts if word in STATUSES), "")
        return seconds, status, len(list(cache.glob("*.kernel")))


def row(title, words, repeats=1, bar=None, **environment):
    runs = [run(words, **environment) for _ in range(repeats)]
    seconds, (_, status, kernels) = statistics.median(one[0] for one in runs), runs[-1]
    verdict = ""
    if bar is not None:
        verdict = f"{bar:.2f}: {'met' if seconds <= bar and status == 'optimal' else 'MISSED'}"
    print(f"| {title} | {status} | {kernels} | {seconds:.2f} | {verdict} |", flush=True)
    return seconds


def main():
    parser = argparse.ArgumentParser(prog="scripts/benchmark startup", description=__doc__)
    parser.add_argument("--wheel", type=Path, help="also run the example from this wheel")
    wheel = parser.parse_args().wheel
    print("| With an empty cache | Status | Kernels compiled | Seconds | Bar |")
    print("|---|---|---|---|---|")
    bar = row("importing Numba and CP-SAT", ["-c", IMPORT], REPEATS)
    command, tiny = ["-m", "solverpart"], ["ring.hgr", "--time-limit", "1"]
    row("a split of 4 elements", [*command, "split", *tiny, "-k", "2"], REPEATS, bar)
    limits = ["--max-weight", "3", "--max-pins", "2"]
    row("a pack of 4 elements under a pin limit", [*command, "pack", *tiny, *limits], REPEATS, bar)
    row("the README's example", [*command, *EXAMPLE], bar=40)
    if wheel:
        with tempfile.TemporaryDirectory() as target:
            install = ["install", "--quiet", "--disable-pip-version-check", "--no-deps"]
            subprocess.run(
                [sys.executable, "-m", "pip", *install, "--target", target, wheel], check=True
            )
            row("the same from the wheel", [*command, *EXAMPLE], bar=10, PYTHONPATH=target)


if __name__ == "__main__":
    main()
