"""The two sources of a cover's columns: sets that are given, and a library's occurrences.

Each has an `instance`, and `gaps` that tell what its columns lack. `solution_with` gives the
solution with certain blocks, or the number of the first that is no structure. `describe` gives a
solution's blocks, and its keys of the result.
"""

from typing import Any

import numpy as np

from solverpart.cover.instance import CoverInstance
from solverpart.cover.occurrences import Occurrences
from solverpart.cover.problem import Cover
from solverpart.model.arrays import Ints, ints, members_of
from solverpart.model.circuit import element_numbers, netlist_of
from solverpart.runtime.driver import Blocks


class GivenSets:
    def __init__(self, problem: Cover) -> None:
        self._netlist = netlist_of(problem.circuit)
        self.instance = CoverInstance(
            problem.circuit.elements, self._netlist.graph, problem.mode, problem._weights
        )
        self.gaps: list[str] = []

    def solution_with(self, blocks: list[frozenset[int]]) -> Ints | int:
        matrix = self.instance.matrix
        dearest_first = np.argsort(-self.instance.cost, kind="stable").tolist()
        column = {
            frozenset(members_of(matrix, number).tolist()): number for number in dearest_first
        }
        for index, block in enumerate(blocks):
            if block not in column:
                return index
        return self.instance.choosing(ints([column[block] for block in blocks]))

    def describe(self, solution: Ints) -> tuple[list[list[str]], dict[str, Any]]:
        netlist, chosen = self._netlist, np.flatnonzero(solution).tolist()
        blocks = [
            [netlist.elements[v] for v in members_of(netlist.graph, column)] for column in chosen
        ]
        return blocks, {"chosen": [netlist.net_names[column] for column in chosen]}


Structures = GivenSets | Occurrences


def element_sets(problem: Cover, blocks: Blocks, what: str) -> list[frozenset[int]]:
    """The blocks that are not empty, as sets of element numbers."""
    numbered = (element_numbers(problem.circuit, block, what) for block in blocks)
    return [frozenset(block.tolist()) for block in numbered if len(block)]
