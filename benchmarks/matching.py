"""Time and memory to find all occurrences of the 7400 library in a circuit.

Usage: scripts/benchmark matching CIRCUIT
"""

import resource
import sys
import time
from pathlib import Path

import solverpart as sp
from solverpart.cover.structures import Occurrences

LIBRARY = Path(__file__).resolve().parents[1] / "instances" / "library"


def main(path=None):
    circuit = sp.read(path or sys.argv[1])
    print("| circuit | gates | least utilisation | occurrences | complete | seconds | peak MB |")
    print("|---|--:|--:|--:|---|--:|--:|")
    for share in (1, 0.1):
        began = time.perf_counter()
        found = Occurrences(sp.Cover(circuit, LIBRARY, min_utilisation=share), lambda: False)
        seconds = time.perf_counter() - began
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
        print(
            f"| {circuit.name} | {len(circuit.elements):,} | {share} | {found.instance.width:,} "
            f"| {'no' if found.gaps else 'yes'} | {seconds:.1f} | {megabytes:.0f} |"
        )


if __name__ == "__main__":
    main()
