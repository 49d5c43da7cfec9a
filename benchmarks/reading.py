"""Time and memory for reading large hgr files: `scripts/benchmark reading`."""

import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CONNECTIONS = (1_000_000, 10_000_000)

# Each file is read by a fresh process, so that the figures include the imports and nothing else.
_MEASURE = """
import resource, sys, time
start = time.perf_counter()
import solverpart
circuit = solverpart.read(sys.argv[1])
seconds = time.perf_counter() - start
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(len(circuit.elements), seconds, peak * (1 if sys.platform == "darwin" else 1024))
"""


def generate(path: Path, connections: int) -> None:
    """Nets of 2 to 6 elements, 4 connections an element, and no locality to help a sort."""
    import numpy as np

    rng, size = np.random.default_rng(0), connections // 4
    with path.open("w") as stream:
        stream.write(f"{size} {size}\n")
        for width in range(2, 7):
            steps = rng.integers(1, size // 6, (size // 5, width))
            nets = (rng.integers(size, size=(size // 5, 1)) + steps.cumsum(axis=1)) % size + 1
            stream.write((" ".join(["%d"] * width) + "\n") * len(nets) % tuple(nets.flat))


def main() -> None:
    print("| connections | elements | file (MB) | seconds | peak memory (MB) |")
    print("|---:|---:|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as folder:
        for connections in CONNECTIONS:
            path = Path(folder, "large.hgr")
            with ProcessPoolExecutor(1) as pool:  # a child inherits its parent's peak memory
                pool.submit(generate, path, connections).result()
            command = [sys.executable, "-c", _MEASURE, str(path)]
            output = subprocess.check_output(command, cwd=ROOT, text=True)
            size, seconds, peak = map(float, output.split())
            cells = f"{size:,.0f} | {path.stat().st_size / 1e6:.0f} | {seconds:.2f}"
            print(f"| {connections:,} | {cells} | {peak / 1e6:.0f} |", flush=True)


if __name__ == "__main__":
    main()
