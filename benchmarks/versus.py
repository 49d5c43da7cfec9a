"""`auto` beside the direct CP-SAT model and Mt-KaHyPar, on any files or folders.

    scripts/benchmark versus pack circuits/ --time-limit 10 -- --max-weight 32 --max-pins 14
    scripts/benchmark versus split a.hgr b.hgr --solvers auto mtkahypar -- -k 2

The flags after `--` go to the command. Each run is a process of its own, and its seconds include
start-up and reading.
"""

import argparse
import json
import subprocess
import sys
import time
from pathlib import Path

METHODS = {"auto": ["--method", "auto"], "cpsat": ["--method", "cpsat"]}


def main():
    given = [*sys.argv[1:], "--"]
    limits = given[given.index("--") + 1 : -1]
    parser = argparse.ArgumentParser(prog="scripts/benchmark versus", description=__doc__)
    parser.add_argument("problem", choices=["pack", "split"])
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--solvers", nargs="+", choices=[*METHODS, "mtkahypar"])
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args(given[: given.index("--")])
    solvers = options.solvers or [*METHODS, "mtkahypar"][: 2 + (options.problem == "split")]
    if "mtkahypar" in solvers and (options.problem != "split" or solvers[0] == "mtkahypar"):
        parser.error("mtkahypar only splits, and takes its limits from a solver listed before it")

    print("| instance | " + " | ".join(solvers) + " |")
    print("|---" * (1 + len(solvers)) + "|")
    for given_path in options.paths:
        for path in sorted(given_path.iterdir()) if given_path.is_dir() else [given_path]:
            cells, result = [], None
            for solver in solvers:
                if solver in METHODS:
                    result = run_method(options, path, [*METHODS[solver], *limits])
                    cells.append(summary(result))
                else:
                    cells.append(run_mtkahypar(options, path, result) if result else "refused")
            print(f"| {path.stem} | " + " | ".join(cells) + " |", flush=True)


def run_method(options, path, flags):
    command = [sys.executable, "-P", "-m", "solverpart", options.problem, str(path), *flags]
    command += ["--time-limit", str(options.time_limit), "--workers", str(options.workers)]
    began = time.perf_counter()
    done = subprocess.run([*command, "--json", "--quiet"], stdout=subprocess.PIPE, check=False)
    if done.returncode > 1:
        return None
    return json.loads(done.stdout) | {"seconds": time.perf_counter() - began}


def summary(result):
    if result is None:
        return "refused"
    if result["status"] in ("optimal", "infeasible"):
        value = result["status"] if result["objective"] is None else result["objective"]
        return f"**{value}** in {result['seconds']:.1f} s"
    return f"{result['bound']}..{'none' if result['objective'] is None else result['objective']}"


def run_mtkahypar(options, path, result):
    """Restarts of the quality preset until the time is up; the best that passes the checker."""
    import mtkahypar
    import numpy as np

    import solverpart as sp
    from solverpart.model.arrays import members_of
    from solverpart.model.checker import evaluate, objective_scale
    from solverpart.model.problems import instance_of
    from solverpart.model.quantities import unscaled

    deadline = time.perf_counter() + options.time_limit
    limits = {name: value for name, value in result["limits"].items() if value}
    problem = sp.Split(sp.read(path), result["k"], objective=result["minimised"], **limits)
    instance = instance_of(problem)
    graph, weights = instance.graph, instance.weights[:, 0]
    goal = {"cut": "CUT", "km1": "KM1"}.get(instance.objective, "SOED")

    library = mtkahypar.initialize(options.workers, False)
    context = library.context_from_preset(mtkahypar.PresetType.QUALITY)
    context.set_partitioning_parameters(instance.k, 0.03, getattr(mtkahypar.Objective, goal))
    caps = np.minimum(instance.max_weight[:, 0], weights.sum())
    context.set_individual_target_block_weights(caps.tolist())
    context.logging = False
    nets = [members_of(graph, net).tolist() for net in range(instance.net_count)]
    hypergraph = library.create_hypergraph(
        context, instance.size, len(nets), nets, weights.tolist(), graph.net_weight.tolist()
    )
    values = []
    while time.perf_counter() < deadline:
        mtkahypar.set_seed(len(values))
        values.append(evaluate(instance, np.array(hypergraph.partition(context).get_partition())))
    valid = [value for value in values if value is not None]
    return str(unscaled(min(valid), objective_scale(instance))) if valid else "none"


if __name__ == "__main__":
    main()
