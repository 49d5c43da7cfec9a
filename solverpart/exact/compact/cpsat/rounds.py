"""CP-SAT as a subsolver. It cannot pause, so it restarts with geometrically growing time limits."""

from collections.abc import Callable

from solverpart.bounds.bit_graphs import MOST_VERTICES, everyone
from solverpart.bounds.cliques import searched_clique
from solverpart.bounds.mycielski import mycielski_bound
from solverpart.exact.compact.assignment import AssignmentModel
from solverpart.exact.compact.cpsat import parameters as p
from solverpart.exact.compact.cpsat.colouring import ColouringModel, ConflictGraph
from solverpart.exact.compact.reference import block_count, horizon_of, listener_for
from solverpart.model.errors import UnsupportedError
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps

Model = AssignmentModel | ColouringModel


def rounds(instance: Instance, budget: Budget, best: Incumbent) -> Steps:
    if instance.k is not None:
        yield from _split_rounds(instance, instance.k, budget, best)
        return
    if instance.is_catalogue:
        yield from _catalogue_rounds(instance, budget, best)
        return
    best.prove(len(searched_clique(instance, p.BOUND_CLIQUE_EFFORT)), "clique")
    yield p.SECONDS_A_BOUND
    conflicts = ConflictGraph(instance) if is_colouring(instance) else None
    if conflicts:
        best.prove(mycielski_bound(conflicts.graph, everyone(conflicts.graph), budget), "mycielski")
        yield p.SECONDS_A_BOUND

    def build(count: int) -> Model:
        if conflicts:
            return ColouringModel(conflicts, count, budget)
        return AssignmentModel(instance, count, floor=best.bound, budget=budget)

    yield from _pack_rounds(instance, budget, best, build)


def is_colouring(instance: Instance) -> bool:
    return instance.features == {"apart"} and instance.size <= MOST_VERTICES


def _split_rounds(instance: Instance, k: int, budget: Budget, best: Incumbent) -> Steps:
    """Search below the incumbent's objective, with more time in each round."""
    model = AssignmentModel(instance, k, budget=budget)
    allowance = p.FIRST_ROUND
    while (bound := best.bound) < (cutoff := best.cutoff) and not budget.expired:
        # A floor would hide from a core-guided search the cores that raise its bound.
        model.program.floor = bound if instance.objective == "max-pins" else 0
        yield _ask(instance, model, cutoff, allowance, budget, best)
        allowance *= p.GROWTH


def _catalogue_rounds(instance: Instance, budget: Budget, best: Incumbent) -> Steps:
    """Search below the incumbent's cost, on as many blocks as that pays for."""
    allowance = p.FIRST_ROUND
    while not best.settled and not budget.expired:
        count = block_count(instance, best)
        model = AssignmentModel(instance, count, floor=best.bound, budget=budget)
        horizon = min(horizon_of(instance, count), best.cutoff)
        yield _ask(instance, model, horizon, allowance, budget, best)
        allowance *= p.GROWTH if best.bound < horizon <= best.cutoff else 1


def _pack_rounds(
    instance: Instance, budget: Budget, best: Incumbent, build: Callable[[int], Model]
) -> Steps:
    """Ask whether as many blocks as the bound suffice: either answer is progress.

    When that stalls, ask briefly for one block fewer than the incumbent; then allow more time.
    """
    allowance = p.FIRST_ROUND
    while not best.settled and not budget.expired:
        low = max(best.bound, 1)
        yield _ask(instance, build(low), low + 1, allowance, budget, best)
        if best.bound > low:
            continue
        while low < (high := min(block_count(instance, best), best.cutoff - 1)) >= best.bound:
            try:
                model = build(high)
            except UnsupportedError:
                break
            yield _ask(instance, model, high + 1, allowance / p.GROWTH, budget, best)
            if best.cutoff > high:
                break
        allowance *= p.GROWTH


def _ask(
    instance: Instance,
    model: Model,
    horizon: int,
    allowance: float,
    budget: Budget,
    best: Incumbent,
) -> float:
    """Search below the horizon. Returns the deterministic time spent."""
    from solverpart.exact.compact.cpsat.runner import solve_model
    from solverpart.exact.compact.cpsat.translation import to_cpsat

    def answered_elsewhere() -> bool:
        return instance.k is None and not best.bound < horizon <= best.cutoff

    program = model.program
    program.cap = horizon - 1
    if program.floor > program.cap:
        return 0.0
    parameters = {**p.searches(instance, 1), "num_workers": 1, "max_deterministic_time": allowance}
    listener = listener_for(best, "cpsat", model.assignment, horizon)
    spent = solve_model(to_cpsat(program), budget, listener, parameters, answered_elsewhere)
    return spent + p.SECONDS_A_CLAUSE * len(program.clauses)
