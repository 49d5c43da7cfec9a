"""Running CP-SAT under a budget."""

import math
import threading
from collections.abc import Callable

from ortools.sat.python import cp_model

from solverpart.exact.compact.cpsat.parameters import Parameters
from solverpart.model.arrays import UNLIMITED, ints
from solverpart.model.program import Listener
from solverpart.runtime.budget import Budget

_POLL_SECONDS = 0.02
_MOST_WORKERS = 8  # OR-Tools issue 5295: a false "infeasible" with ten or more


class _Relay(cp_model.CpSolverSolutionCallback):
    """Passes reports on. An exception may not cross the solver's threads, so it is kept."""

    def __init__(self, listener: Listener) -> None:
        super().__init__()
        self._listener = listener
        self.failure: Exception | None = None

    def on_solution_callback(self) -> None:
        self._guarded(lambda: self._listener.solution(ints(list(self.response_proto.solution))))

    def on_bound(self, bound: float) -> None:
        if math.isfinite(bound):
            self._guarded(lambda: self._listener.bound(math.floor(bound + 0.01)))

    def _guarded(self, report: Callable[[], object]) -> None:
        try:
            report()
        except Exception as failure:
            self.failure = failure


def solve_model(
    model: cp_model.CpModel,
    budget: Budget,
    listener: Listener,
    parameters: Parameters,
    obsolete: Callable[[], bool] = lambda: False,
) -> float:
    """Search until done, out of budget or `obsolete`. Returns the deterministic time used."""
    solver, relay = _solver(budget, parameters), _Relay(listener)
    if model.has_objective():
        solver.best_bound_callback = relay.on_bound
    finished = threading.Event()

    def watch() -> None:
        # A stop that comes before the search has begun is lost, so it is sent again and again.
        while not finished.wait(_POLL_SECONDS):
            if budget.expired or relay.failure or obsolete():
                solver.stop_search()

    threading.Thread(target=watch, daemon=True).start()
    try:
        status = solver.solve(model, relay)
    finally:
        finished.set()
    if relay.failure:
        raise relay.failure
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {solver.solution_info()}")
    if status == cp_model.INFEASIBLE:
        listener.bound(UNLIMITED)
    elif status != cp_model.UNKNOWN:
        listener.solution(ints(list(solver.response_proto.solution)))
        listener.bound(solver.response_proto.inner_objective_lower_bound)
    return solver.deterministic_time


def _solver(budget: Budget, parameters: Parameters) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    settings = {
        "num_workers": min(budget.workers, _MOST_WORKERS),
        "random_seed": budget.seed % 2**31,
        "catch_sigint_signal": False,  # it would not give Python its handler back
        "presolve_inclusion_work_limit": 0,  # OR-Tools issue 5293: a false "optimal"
        **parameters,
    }
    for name, value in settings.items():
        if isinstance(value, list):
            getattr(solver.parameters, name).extend(value)
        else:
            setattr(solver.parameters, name, value)
    return solver
