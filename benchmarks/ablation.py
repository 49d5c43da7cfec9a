"""What each subsolver of `auto` earns: every case is solved with all, and with each left out.

    scripts/benchmark ablation benchmarks/cases/ablation.csv --data FOLDER

A row of the CSV has a `case`, its `problem`, a `file` below `--data`, the `options` and the
deterministic `seconds` allowed. Runs have one worker and stop by deterministic time, so they repeat
exactly, whatever the machine and its load. A subsolver is left out only of cases in which it ran.
"""

import argparse
import csv
import io
import json
import re
import shlex
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout
from pathlib import Path
from statistics import geometric_mean

from solverpart.cli.main import run
from solverpart.solving.plans.subsolvers import SUBSOLVERS

LEAST_SECONDS = 0.25  # added to each time, so that the quickest cases do not rule the ratios


def solve(case, skip, data):
    words = [case["problem"], str(data / case["file"]), *shlex.split(case["options"])]
    words += ["--workers", "1", "--time-limit", "inf", "--quiet", "--json"]
    words += ["--option", f"work_limit={case['seconds']}"] + ["--option", f"skip={skip}"] * bool(
        skip
    )
    with redirect_stdout(io.StringIO()) as output:
        run(words)
    result = json.loads(output.getvalue())
    rows = result["statistics"]["subsolvers"]
    return {
        "case": case["case"],
        "skip": skip,
        "proven": result["status"] == "optimal",
        "objective": result["objective"],
        "bound": result["bound"],
        "seconds": sum(row["deterministic_seconds"] for row in rows),
        "ran": [row["name"] for row in rows] + result["statistics"].get("parts", []),
    }


def measure(case, options, known):
    """The run with all subsolvers, then one without each that took part."""

    def outcome(skip):
        if (case["case"], skip) in known:
            return known[case["case"], skip]
        found = solve(case, skip, options.data)
        if options.save:
            with options.save.open("a") as log:
                print(json.dumps(found), file=log)
        return found

    full = outcome("")
    names = [name for name in full["ran"] if name in SUBSOLVERS and re.search(options.skip, name)]
    return [(case["problem"], full, outcome(name)) for name in names]


def row(problem, name, pairs):
    def ratio(key, pairs, shift):
        values = [((b[key] or 0) + shift) / ((a[key] or 0) + shift) for a, b in pairs]
        return f"{geometric_mean(values):.3f}" if values else ""

    solved = [(a, b) for a, b in pairs if None not in (a["objective"], b["objective"])]
    proven = [(a, b) for a, b in pairs if a["proven"] and b["proven"]]
    proofs = sum(b["proven"] - a["proven"] for a, b in pairs)
    cells = [problem, f"`{name}`", len(pairs), f"{proofs:+}", ratio("objective", solved, 1e-9)]
    cells += [ratio("bound", pairs, 1), ratio("seconds", proven, LEAST_SECONDS)]
    return f"| {' | '.join(map(str, cells))} |"


def main():
    parser = argparse.ArgumentParser(prog="scripts/benchmark ablation", description=__doc__)
    parser.add_argument("cases", type=Path)
    parser.add_argument("--data", type=Path, default=Path())
    parser.add_argument("--only", default="", help="a regular expression on the names of cases")
    parser.add_argument("--skip", default="", help="one on the names of subsolvers to leave out")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--save", type=Path, help="keep runs in this file, and reuse those in it")
    options = parser.parse_args()
    cases = csv.DictReader(options.cases.read_text().splitlines())
    saved = options.save.read_text().splitlines() if options.save and options.save.exists() else []
    known = {(one["case"], one["skip"]): one for one in map(json.loads, saved)}

    groups = {}
    with ProcessPoolExecutor(options.jobs) as pool:
        chosen = [case for case in cases if re.search(options.only, case["case"])]
        for future in [pool.submit(measure, case, options, known) for case in chosen]:
            for problem, full, without in future.result():
                groups.setdefault((problem, without["skip"]), []).append((full, without))
    print("| Problem | Left out | Cases | Proofs | Objective | Bound | Time to proof |")
    print("|---|---|---:|---:|---:|---:|---:|")
    for (problem, name), pairs in sorted(groups.items()):
        print(row(problem, name, pairs))


if __name__ == "__main__":
    main()
