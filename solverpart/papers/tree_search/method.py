"""`tree-search` for pack and split: choose the application that suits the limits."""

from contextlib import suppress

from solverpart.bounds.bit_graphs import MOST_VERTICES, graph_of_matrix
from solverpart.model.errors import OutOfTime, UnsupportedError
from solverpart.model.instance import Instance
from solverpart.papers.tree_search.graph_partition import GraphPartition
from solverpart.papers.tree_search.matrix_cover import MatrixCover
from solverpart.papers.tree_search.number_partition import NumberPartition
from solverpart.papers.tree_search.ordered_partition import OrderedPartition
from solverpart.papers.tree_search.traversal import search
from solverpart.papers.tree_search.tree import NAME, SearchTree
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.settings import Settings


def run(instance: Instance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    if instance.size > MOST_VERTICES:
        raise UnsupportedError(
            f"method {NAME} takes up to {MOST_VERTICES:,} elements, not {instance.size:,}"
        )
    with suppress(OutOfTime):
        search(_tree_for(instance, budget, best, settings), best, settings)


class _StepLimit(Budget):
    """Ends after so many polls. The search polls at each step, so this needs no clock."""

    def __init__(self, budget: Budget, steps: int) -> None:
        super().__init__()
        self._outer, self._left = budget, steps

    @property
    def expired(self) -> bool:
        self._left -= 1
        return self._left < 0 or self._outer.expired


def search_briefly(instance: Instance, budget: Budget, best: Incumbent, steps: int) -> None:
    """Search for so many steps, without the minimal groups, which would load a kernel."""
    with suppress(OutOfTime):
        limited = _StepLimit(budget, steps)
        search(_tree_for(instance, limited, best, Settings(), False), best, Settings())


def _tree_for(
    instance: Instance,
    budget: Budget,
    best: Incumbent,
    settings: Settings,
    with_groups: bool = True,
) -> SearchTree:
    if instance.k is not None:
        return OrderedPartition(instance, budget, best, settings.options.get("prune", True))
    if instance.features == {"allowed"}:
        return MatrixCover(instance.names, budget, graph_of_matrix(instance.allowed))
    if instance.features == {"max-weight"}:
        tables = instance.tables(1)
        capacity = int(tables.max_weight[0, 0])
        return NumberPartition(instance.names, budget, tables.weights[:, 0], capacity)
    return GraphPartition(instance, budget, with_groups)
