"""`check` for covers."""

import numpy as np

from solverpart.cover.instance import evaluate_cover
from solverpart.cover.occurrences import Occurrences
from solverpart.cover.problem import Cover
from solverpart.cover.structures import GivenSets, element_sets
from solverpart.model.checker import Check
from solverpart.model.errors import InputError, some_of
from solverpart.runtime.driver import Blocks


def check_cover(problem: Cover, blocks: Blocks) -> Check:
    """Recount a cover. Each block counts as the cheapest structure that holds just its elements."""
    names = problem.circuit.elements
    try:
        sets = element_sets(problem, blocks, "a block")
    except InputError as error:
        return Check(False, None, [error.cause])
    structures = Occurrences(problem, lambda: False) if problem._entries else GivenSets(problem)
    solution = structures.solution_with(sets)
    if isinstance(solution, int):
        held = some_of(names[v] for v in sorted(sets[solution]))
        return Check(False, None, [f"no structure holds just these: {held}", *structures.gaps])
    times = np.bincount([v for block in sets for v in block], minlength=len(names))
    faults = {
        "elements in no block": (times == 0) & (problem.mode != "disjoint"),
        "elements in several blocks": (times > 1) & (problem.mode != "cover"),
    }
    broken = [
        f"{fault}: {some_of(names[v] for v in np.flatnonzero(where))}"
        for fault, where in faults.items()
        if where.any()
    ]
    objective = None if broken else evaluate_cover(structures.instance, solution)
    return Check(objective is not None, objective and problem._shown(objective), broken)
