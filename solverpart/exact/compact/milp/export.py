"""A problem's integer program as an LP or MPS file, for any solver."""

import json
import os
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from solverpart.exact.compact.assignment import AssignmentModel, refuse_second_objective
from solverpart.exact.compact.milp.linear import to_pulp
from solverpart.exact.compact.reference import blocks_within
from solverpart.model.checker import evaluate, objective_scale
from solverpart.model.contraction import classes, contract, with_lean_nets
from solverpart.model.errors import InputError
from solverpart.model.files import write_atomically
from solverpart.model.instance import KERNEL_LIMITS, Instance
from solverpart.model.problems import Partition, instance_of
from solverpart.model.program import Program
from solverpart.runtime.budget import Budget

_COMMENT_MARKS = {".lp": "\\", ".mps": "*"}
_LONGEST_NAME = 200  # readers limit the length of a line


def export_model(problem: Partition, path: str | os.PathLike[str]) -> None:
    """Write the model, as LP or MPS by the suffix. Its optimum is the problem's."""
    suffix = Path(path).suffix.lower()
    if suffix not in _COMMENT_MARKS:
        raise InputError("the name of a model file must end in .lp or .mps", path)
    refuse_second_objective(problem)
    instance = with_lean_nets(instance_of(problem))
    count = instance.k or _enough_blocks(instance)
    model = AssignmentModel(instance, count, advice="take a smaller circuit")
    goal = "cost" if instance.is_catalogue else instance.objective
    legend = [f"{instance.kind}, least {goal}: x_V_B is 1 if element V is in block B"]
    if instance.copiable is not None:
        legend.append("holds_V_B is 1 if element V or a copy of it is in block B")
    for kind, name in enumerate(instance.types.names if instance.is_catalogue else ()):
        legend.append(f"device_B_{kind} is 1 if block B is {json.dumps(name)[:_LONGEST_NAME]}")
    for v, name in enumerate(instance.names):  # quoted and in ASCII, so that none ends its comment
        legend.append(f"element {v}: {json.dumps(name)[:_LONGEST_NAME]}")
    write_atomically(path, _text(model.program, suffix, legend, objective_scale(instance)))


def _enough_blocks(instance: Instance) -> int:
    """As many blocks as the best greedy solution's cost pays for, or else one for each element."""
    from solverpart.heuristics.greedy import greedy_assignment  # loads Numba

    label = classes(instance.size, instance.together)
    if (label[instance.apart[:, 0]] == label[instance.apart[:, 1]]).any():
        return 1
    known = contract(replace(instance, copiable=None).relaxed_to(KERNEL_LIMITS), label)
    packs = (greedy_assignment(known.of_type(t), Budget()) for t in range(len(known.types.cost)))
    costs = [cost for pack in packs if (cost := evaluate(instance, pack[label])) is not None]
    return blocks_within(instance, min(costs)) if costs else instance.size


def _text(program: Program, suffix: str, legend: list[str], scale: int) -> str:
    problem, _ = to_pulp(program, scale)
    with TemporaryDirectory(prefix="solverpart-") as folder:
        draft = Path(folder, "model")
        (problem.writeLP if suffix == ".lp" else problem.writeMPS)(str(draft))
        first, rest = draft.read_text().split("\n", 1)
    comments = "".join(f"{_COMMENT_MARKS[suffix]} {line}\n" for line in legend)
    return f"{first}\n{comments}{rest}"
