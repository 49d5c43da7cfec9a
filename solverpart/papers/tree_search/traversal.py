"""The tree-search paper's reduced traversal: branch and bound on one whole block at a time.

A node is a remainder Y, and its branches are the blocks ψ(φ(Y)). The traversal is depth first, and
leaves a node as soon as F(path) + F0(Y) reaches the cost of the best partition R. So when it has
left the root, R is optimal; and if there is no R, there is no partition. Unlike the paper, it also
skips a remainder that it has searched at no greater cost.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple

from solverpart.model.errors import OutOfTime
from solverpart.papers.tree_search.tree import NAME, Node, SearchTree
from solverpart.runtime.budget import require_time
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.settings import Settings

_MOST_TOLD = 12
_MOST_REMEMBERED_BITS = 1 << 30
_BITS_PER_ENTRY = 1600  # of a dict, beside the key's own


class _Level(NamedTuple):
    node: Node
    estimate: int  # no leaf below costs less
    branches: Iterator[int]


def search(tree: SearchTree, best: Incumbent, settings: Settings) -> None:
    """Offer each better partition to `best`, and prove it optimal if the traversal ends."""
    traversal = _Traversal(tree, best, settings)
    with suppress(OutOfTime):
        traversal.run()
    best.count("nodes", traversal.nodes)


class _Traversal:
    def __init__(self, tree: SearchTree, best: Incumbent, settings: Settings) -> None:
        self.tree, self.best, self.trace = tree, best, settings.trace
        options = settings.options
        self.reduces = options.get("reduce", True)
        self.prunes = options.get("prune", True) and tree.monotone
        self.remembers = options.get("remember", True) and tree.memoryless
        self.stops_at_first, self.top_level = options.get("first", False), options.get("level", 1)
        self.path: list[_Level] = []
        self.cheapest_visit: dict[tuple[int, int], int] = {}
        self.room = _MOST_REMEMBERED_BITS // (_BITS_PER_ENTRY + len(tree.names))
        self.nodes = 0

    def run(self) -> None:
        tree, best, path = self.tree, self.best, self.path
        root = Node((1 << len(tree.names)) - 1, (), 0)
        least = tree.bound(root.remainder) if self.prunes and root.remainder else 0
        best.prove(least, tree.bound_by)
        self._tell(f"{tree.title}; F(R0) = {self._best_cost()}, F0(X) = {self._shown(least)}")
        if not best.settled:
            self._enter(root, least)
        while path and not best.settled:
            require_time(tree.budget)
            node, estimate, branches = path[-1]
            block = next(branches, None) if estimate < best.cutoff else None
            if block is None:
                if 1 < len(path) == self.top_level:
                    self._tell(f"stop: no way back above level {self.top_level}")
                    return
                path.pop()
            elif self._branch(node, block) and self.stops_at_first and not best.settled:
                self._tell("stop at the first solution")
                return
        if best.settled and not best.infeasible:
            self._tell(f"F(R) = {self._best_cost()} meets the lower bound: R is optimal")
            return
        verdict = "there is no partition" if best.objective is None else "R is optimal"
        self._tell(f"the tree is exhausted: {verdict}")
        best.prove(best.cutoff, tree.bound_by)

    def _branch(self, parent: Node, block: int) -> bool:
        """Take the block. Returns whether that completes a better partition."""
        tree, best = self.tree, self.best
        self.nodes += 1
        node = Node(parent.remainder & ~block, (*parent.blocks, block), tree.cost(parent, block))
        if not node.remainder:
            better = node.cost < best.cutoff and best.offer(tree.solution(node.blocks), NAME)
            if self.trace:
                verdict = "it becomes R" if better else "no better than R"
                self._tell_branch(block, f"a leaf with F = {self._shown(node.cost)}; {verdict}")
            return better
        estimate = node.cost + tree.bound(node.remainder) if self.prunes else 0
        if estimate >= best.cutoff:
            if self.trace:
                terms = f"{self._shown(node.cost)} + {self._shown(estimate - node.cost)}"
                self._tell_branch(block, f"F + F0(Y) = {terms} ≥ F(R) = {self._best_cost()}; back")
        elif self.remembers and self._seen(node):
            self._tell_branch(block, "this Y was searched at no greater cost; back")
        else:
            self._tell_branch(block, "")
            self._enter(node, estimate)
        return False

    def _seen(self, node: Node) -> bool:
        key = (node.remainder, len(node.blocks) if self.tree.k else 0)
        if key in self.cheapest_visit and self.cheapest_visit[key] <= node.cost:
            return True
        if len(self.cheapest_visit) >= self.room:
            self.cheapest_visit.clear()
        self.cheapest_visit[key] = node.cost
        return False

    def _enter(self, node: Node, estimate: int) -> None:
        tree = self.tree
        if self.trace:
            self._tell(f"level {len(self.path) + 1}: Y = {tree.spelled(node.remainder)}")
        blocks = self._told("φ", tree.candidates(node))
        if self.reduces:
            blocks = self._told("ψ", tree.reduce(node, blocks))
        self.path.append(_Level(node, estimate, iter(blocks)))

    def _told(self, symbol: str, blocks: Iterable[int]) -> Iterable[int]:
        if not self.trace:
            return blocks
        rest = iter(blocks)
        first = list(islice(rest, _MOST_TOLD + 1))
        listed = " ".join(map(self.tree.spelled, first[:_MOST_TOLD])) or "none"
        self._tell(f"  {symbol}: {listed}{' ...' if len(first) > _MOST_TOLD else ''}")
        return chain(first, rest)

    def _tell_branch(self, block: int, outcome: str) -> None:
        if self.trace:
            self._tell(": ".join(filter(None, [f"take {self.tree.spelled(block)}", outcome])))

    def _tell(self, line: str) -> None:
        if self.trace:
            self.trace("  " * min(len(self.path), _MOST_TOLD) + line)

    def _best_cost(self) -> str:
        return "∞" if self.best.objective is None else self._shown(self.best.objective)

    def _shown(self, cost: int) -> str:
        return str(self.tree.shown(cost))
