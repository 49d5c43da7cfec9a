"""The way through a problem with links or copies. `models/boards.md` and `replication.md` tell it.

The other engines know neither. They see only a relaxation, for its bounds, or the problem without
copies, for its solutions. CP-SAT and `heuristics/boards/` get the problem itself.
"""

from solverpart.bounds.counting import counting_bound
from solverpart.model.instance import Instance
from solverpart.presolve.reductions import presolve
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.method import Method
from solverpart.runtime.settings import Settings
from solverpart.solving.methods import METHODS
from solverpart.solving.relaxation import RelaxedIncumbent


def run(
    method: Method, settings: Settings, instance: Instance, budget: Budget, best: Incumbent
) -> None:
    relaxed = instance.as_partition()
    with budget.portion() as portion:
        reduced = presolve(relaxed, portion, RelaxedIncumbent(instance, relaxed, portion, best))
        if reduced and settings.options.get("f0", True):
            bound, reason = counting_bound(reduced[0])
            reduced[1].prove(bound, "counting", reason)
    if not best.settled:
        name = "cpsat" if method.name == "auto" else method.name

        METHODS[name].load(instance.kind)(instance, budget, best, settings)
