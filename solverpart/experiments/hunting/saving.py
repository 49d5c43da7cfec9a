"""A finding as files that `check`, `pack` and `split` read."""

from pathlib import Path
from typing import Any

from solverpart.experiments.hunting.trials import Finding
from solverpart.formats.documents import json_text
from solverpart.formats.writing import write
from solverpart.model.files import write_atomically
from solverpart.model.result import RESULT_FORMAT, gap_between

FINDING_FORMAT = 1


def described(finding: Finding, method: str, seed: int) -> dict[str, Any]:
    problem, record = finding.problem, finding.record
    shape = {} if problem.k is None else {"k": problem.k, "minimised": problem.objective}
    return {
        "format": FINDING_FORMAT,
        "kind": finding.kind,
        "method": method,
        "seed": seed,
        "problem": "pack" if problem.k is None else "split",
        **shape,
        "limits": problem.limits.to_dict(),
        "elements": len(finding.plain.weights),
        "nets": len(finding.plain.nets),
        "objective": record.objective,
        "optimum": finding.optimum,
        "gap": gap_between(record.objective, finding.optimum),
        "cause": record.cause,
    }


def save(finding: Finding, method: str, seed: int, folder: Path) -> None:
    write(finding.problem.circuit, folder / "circuit.json")
    solutions = {
        "heuristic": (finding.record.objective, finding.blocks),
        "optimal": (finding.optimum, finding.optimal_blocks),
    }
    for name, (objective, blocks) in solutions.items():
        if blocks is not None:
            solution = {"format": RESULT_FORMAT, "objective": objective, "blocks": blocks}
            write_atomically(folder / f"{name}.json", json_text(solution))
    write_atomically(folder / "finding.json", json_text(described(finding, method, seed)))
