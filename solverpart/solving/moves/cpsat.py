"""CP-SAT on the model of moves: on all of it for a proof, and on neighbourhoods for solutions."""

from contextlib import suppress
from copy import copy

import numpy as np

from solverpart.exact.compact.cpsat import parameters as cpsat
from solverpart.exact.compact.moves import MovesModel
from solverpart.model.arrays import Bools, Ints, members_of, nets_of
from solverpart.model.errors import OutOfTime, UnsupportedError
from solverpart.model.instance import Instance
from solverpart.model.moves import Homes
from solverpart.model.program import Listener, Program
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps
from solverpart.solving.plans import parameters as p

PROOF, NEIGHBOURHOODS = "moves-cpsat", "moves-lns"
_STREAM = 731
_LARGEST_NET_FOLLOWED = 30


def proof(instance: Instance, homes: Homes, count: int, budget: Budget, best: Incumbent) -> Steps:
    """Search below the incumbent by cores, with more time in each round."""
    with suppress(OutOfTime, UnsupportedError):
        model, allowance = MovesModel(instance, homes, count, budget), cpsat.FIRST_ROUND
        while not best.settled:
            cutoff = best.cutoff
            listener = Listener(
                lambda values: best.offer(model.assignment(values), PROOF),
                lambda bound, cutoff=cutoff: best.prove(min(bound, cutoff), PROOF),  # type: ignore[misc]
            )
            yield _solve(model.program, cutoff, allowance, listener, budget)
            allowance *= cpsat.GROWTH


def neighbourhoods(
    instance: Instance, homes: Homes, count: int, budget: Budget, best: Incumbent
) -> Steps:
    """Free some moved elements and those near them. A solved region makes the next one larger."""
    generator, size = budget.generator(_STREAM), float(p.MOVES_REGION)
    with suppress(OutOfTime, UnsupportedError):
        model = MovesModel(instance, homes, count, budget)
        while best.solution is not None and not best.settled and size < instance.size:
            solution, cutoff = best.solution, best.cutoff
            moved = homes.elements[homes.moved(instance, solution)]
            if not len(moved):  # another worker has just got there
                return
            is_free = _region(instance, generator.permutation(moved), int(size), generator)
            columns = model.columns_of(solution)
            program = copy(model.program)
            held = [[model.place[v][columns[v]]] for v in np.flatnonzero(~is_free)]
            program.clauses, bounds = program.clauses + held, [0]
            listener = Listener(
                lambda values: best.offer(model.assignment(values), NEIGHBOURHOODS), bounds.append
            )
            yield _solve(program, cutoff, p.MOVES_REGION_SECONDS, listener, budget)
            size = size * 1.3 if max(bounds) >= best.cutoff else max(size / 1.5, 8)


def _region(instance: Instance, moved: Ints, size: int, generator: np.random.Generator) -> Bools:
    """Half of it at most are moved elements. The rest is found by random steps along nets."""
    graph, region = instance.graph, moved[: size // 2].tolist()
    for draw, net_draw, member_draw in generator.integers(1 << 30, size=(3 * size, 3)).tolist():
        if len(nets := nets_of(graph, region[draw % len(region)])):
            members = members_of(graph, nets[net_draw % len(nets)])
            if len(members) <= _LARGEST_NET_FOLLOWED:
                region.append(members[member_draw % len(members)])
    region += generator.integers(instance.size, size=size).tolist()
    is_free = np.zeros(instance.size, dtype=np.bool_)
    is_free[list(dict.fromkeys(region))[:size]] = True
    return is_free


def _solve(
    program: Program, cutoff: int, allowance: float, listener: Listener, budget: Budget
) -> float:
    from solverpart.exact.compact.cpsat.runner import solve_model
    from solverpart.exact.compact.cpsat.translation import to_cpsat

    program.cap = cutoff - 1
    parameters = {**p.MOVES_SEARCH, "num_workers": 1, "max_deterministic_time": allowance}
    spent = solve_model(to_cpsat(program), budget, listener, parameters)
    return spent + cpsat.SECONDS_A_CLAUSE * len(program.clauses)
