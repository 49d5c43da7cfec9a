"""A circuit in which groups are contracted as they are found, for the paper's two algorithms."""

from collections.abc import Collection, Sequence

from solverpart.model.arrays import Hypergraph, ints, members_of
from solverpart.papers.minimal_groups.group import Group
from solverpart.papers.tracing import braced


class Contracted:
    """A current element goes by the first of the original ones that it stands for."""

    def __init__(self, graph: Hypergraph, names: Sequence[str]) -> None:
        self.names = names
        self.weight: list[int] = graph.net_weight.tolist()
        self.external: list[bool] = graph.external.tolist()
        self.parts = {element: [element] for element in range(len(graph.element_start) - 1)}
        self.nets: dict[int, set[int]] = {element: set() for element in self.parts}
        self.members: dict[int, set[int]] = {}
        for net, weight in enumerate(self.weight):
            members = set(members_of(graph, net).tolist())
            if weight and (len(members) > 1 or self.external[net]):
                self.members[net] = members
                for element in members:
                    self.nets[element].add(net)

    def leaving(self, elements: Collection[int]) -> set[int]:
        """The nets that are pins of these elements as a group."""
        touched = set[int]().union(*(self.nets[element] for element in elements))
        return {
            net for net in touched if self.external[net] or not self.members[net].issubset(elements)
        }

    def weigh(self, nets: Collection[int]) -> int:
        return sum(self.weight[net] for net in nets)

    def pins(self, elements: Collection[int]) -> int:
        return self.weigh(self.leaving(elements))

    def contract(self, elements: Collection[int], quasi: bool = False) -> Group:
        leaving, merged = self.leaving(elements), min(elements)
        for net in set[int]().union(*(self.nets.pop(element) for element in elements)):
            rest = self.members.pop(net).difference(elements)
            if net in leaving:
                self.members[net] = rest | {merged}
        self.nets[merged] = leaving
        self.parts[merged] = [v for element in elements for v in self.parts.pop(element)]
        return Group(ints(self.parts[merged]), self.weigh(leaving), quasi)

    def spelled(self, elements: Collection[int]) -> str:
        originals = sorted(v for element in elements for v in self.parts[element])
        return braced(self.names[v] for v in originals)
