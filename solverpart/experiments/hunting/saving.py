"""A finding as files that `check`, `pack` and `split` read."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from solverpart.experiments.hunting.trials import Finding
from solverpart.formats.documents import json_text
from solverpart.formats.solutions import write_blocks
from solverpart.formats.writing import write
from solverpart.model.files import made_folder, write_atomically
from solverpart.model.result import gap_between
from solverpart.views.report import problem_facts

FINDING_FORMAT = 1


def save(finding: Finding, method: Mapping[str, Any], seed: int, parent: Path) -> dict[str, Any]:
    """Into a new folder under `parent`. Returns the facts of finding.json, and that folder.

    `method` has the `name` and the `options` that the user gave.
    """
    problem, record = finding.problem, finding.record
    facts = {
        "format": FINDING_FORMAT,
        "kind": finding.kind,
        "method": method["name"],
        "options": method["options"],
        "seed": seed,
        **problem_facts(problem),
        "elements": len(finding.plain.weights),
        "nets": len(finding.plain.nets),
        "objective": record.objective,
        "optimum": finding.optimum,
        "gap": gap_between(record.objective, finding.optimum),
        "excess": None if record.objective is None else finding.excess,
        "cause": record.cause,
    }
    folder = _fresh_folder(parent, finding.kind)
    write(problem.circuit, folder / "circuit.json")
    if finding.blocks is not None:
        write_blocks(folder / "heuristic.json", record.objective, finding.blocks)
    write_blocks(folder / "optimal.json", finding.optimum, finding.optimal_blocks)
    write_atomically(folder / "finding.json", json_text(facts))
    return facts | {"folder": str(folder)}


def _fresh_folder(parent: Path, name: str) -> Path:
    """A new one: "gap", else "gap-2" and so on. An earlier finding may be the better."""
    number = 1
    while os.path.lexists(folder := parent / (name if number == 1 else f"{name}-{number}")):
        number += 1
    return made_folder(folder)
