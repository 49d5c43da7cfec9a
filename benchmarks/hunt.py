"""How many ten-element instances `hunt` tries in a second: `scripts/benchmark hunt`."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

FUNCTION = "def deal(p, rng): return [p.circuit.elements[block::2] for block in range(2)]"
HUNTS = {
    "greedy -k 2": 400,
    "greedy --max-weight 4 --max-pins 8": 400,
    "mine.py:deal -k 2": 200,
}


def tries_a_second(words, tries, folder):
    """By the clock, and by CPU time. Start-up and shrinking are charged too."""
    command = [sys.executable, "-P", "-m", "solverpart", "hunt", *words.split(), "--json"]
    began, used = time.perf_counter(), sum(os.times()[:4])
    done = subprocess.run(
        [*command, "--tries", str(tries)], cwd=folder, capture_output=True, check=True
    )
    tried = json.loads(done.stdout)["tried"]
    return tried / (time.perf_counter() - began), tried / (sum(os.times()[:4]) - used)


def main():
    print("| hunt | tries | a second | a CPU second |")
    print("|---|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "mine.py").write_text(FUNCTION)
        tries_a_second("greedy -k 2", 1, folder)  # compiles the kernel, if need be
        for words, tries in HUNTS.items():
            wall, cpu = tries_a_second(words, tries, folder)
            print(f"| `{words}` | {tries} | {wall:.0f} | {cpu:.0f} |", flush=True)
    print("\nThe bar for `greedy` is 50.")


if __name__ == "__main__":
    main()
