"""The paper's first application, set covering: cover a matrix's columns with the fewest rows."""

from collections.abc import Iterable, Sequence

from solverpart.bounds.bit_graphs import members
from solverpart.papers.tree_search.tree import Node, SearchTree
from solverpart.runtime.budget import Budget


class MatrixCover(SearchTree):
    """The elements are the columns, and a block is a subset of some row.

    With `costs`, a block costs what the cheapest row that holds it does. The paper has unit costs.
    """

    title = "matrix cover"

    def __init__(
        self,
        names: Sequence[str],
        budget: Budget,
        rows: Sequence[int],
        costs: Sequence[int] | None = None,
    ) -> None:
        super().__init__(names, budget)
        self.rows, self.costs = rows, [1] * len(rows) if costs is None else costs
        self._rows_of: list[list[int]] = [[] for _ in names]
        for row in sorted(range(len(rows)), key=self.costs.__getitem__):
            for column in members(rows[row]):
                self._rows_of[column].append(row)

    def cheapest_row(self, block: int) -> int:
        rows = self._rows_of[next(members(block))]
        return next(row for row in rows if not block & ~self.rows[row])

    def candidates(self, node: Node) -> Iterable[int]:
        """The rows that hold the first column of Y, cut down to Y; cheapest per column first."""
        prices: dict[int, int] = {}
        for row in self._rows_of[next(members(node.remainder))]:
            prices.setdefault(self.rows[row] & node.remainder, self.costs[row])
        return sorted(prices, key=lambda block: prices[block] / block.bit_count())

    def reduce(self, node: Node, candidates: Iterable[int]) -> Iterable[int]:
        """The maximal ones: those inside no other that costs no more."""
        prices = {block: self.costs[self.cheapest_row(block)] for block in candidates}
        return self.undominated(prices, lambda a, b: not b & ~a and prices[a] <= prices[b])

    def cost(self, node: Node, block: int) -> int:
        return node.cost + self.costs[self.cheapest_row(block)]

    def bound(self, remainder: int) -> int:
        """Charge every column the least cost per column of any row."""
        columns = remainder.bit_count()
        held = ((row & remainder).bit_count() for row in self.rows)
        offers = zip(self.costs, held, strict=True)
        return min((-(-columns * cost // count) for cost, count in offers if count), default=0)
