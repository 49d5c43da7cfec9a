"""The two sources of a cover's columns: sets that are given, and a library's occurrences."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from solverpart.cover.heuristics.packaging import packaged
from solverpart.cover.instance import CoverInstance, evaluate_cover
from solverpart.cover.library.catalogue import catalogue_of
from solverpart.cover.occurrences import bill_of, packages_of, solution_with
from solverpart.cover.problem import Cover
from solverpart.model.arrays import Ints, ints, members_of
from solverpart.model.circuit import netlist_of
from solverpart.model.quantities import unscaled


class Structures(Protocol):
    """`gaps` tells what is missing from the columns, if anything is."""

    instance: CoverInstance
    gaps: list[str]

    def solution_with(self, blocks: list[frozenset[int]]) -> Ints | int:
        """The solution with these blocks, or the number of the first that is no structure."""

    def describe(self, solution: Ints) -> tuple[list[list[str]], dict[str, Any]]:
        """The blocks, and the result's keys: at least `chosen`."""


def _weights(problem: Cover) -> Ints:
    return next(iter(netlist_of(problem.circuit).weights.values())).values


class GivenSets:
    def __init__(self, problem: Cover) -> None:
        self._netlist = netlist_of(problem.circuit)
        self.instance = CoverInstance(
            problem.circuit.elements, self._netlist.graph, problem.mode, _weights(problem)
        )
        self.gaps: list[str] = []

    def solution_with(self, blocks: list[frozenset[int]]) -> Ints | int:
        dearest_first = np.argsort(-self.instance.cost, kind="stable").tolist()
        column = {frozenset(self._rows(number)): number for number in dearest_first}
        for index, block in enumerate(blocks):
            if block not in column:
                return index
        return self.instance.choosing(ints([column[block] for block in blocks]))

    def describe(self, solution: Ints) -> tuple[list[list[str]], dict[str, Any]]:
        netlist, chosen = self._netlist, np.flatnonzero(solution).tolist()
        blocks = [[netlist.elements[v] for v in self._rows(column)] for column in chosen]
        return blocks, {"chosen": [netlist.net_names[column] for column in chosen]}

    def _rows(self, column: int) -> list[int]:
        return list(members_of(self.instance.matrix, column).tolist())


class Occurrences:
    def __init__(self, problem: Cover, give_up: Callable[[], bool]) -> None:
        self._problem = problem
        self._catalogue = catalogue_of(
            problem.circuit, problem._entries, problem._max_occurrences, give_up
        )
        self.instance = self._catalogue.instance(
            problem.circuit.elements, problem.mode, _weights(problem)
        )
        self.gaps = self._catalogue.gaps

    def solution_with(self, blocks: list[frozenset[int]]) -> Ints | int:
        return solution_with(self._catalogue, blocks, overlap=self.instance.mode == "cover")

    def describe(self, solution: Ints) -> tuple[list[list[str]], dict[str, Any]]:
        instance, names, scale = (
            self.instance,
            self._problem.circuit.elements,
            self._problem._cost_scale,
        )
        if instance.mode == "disjoint":  # the objective does not mind how many packages are bought
            thrifty = packaged(instance, solution)
            if evaluate_cover(instance, thrifty) == evaluate_cover(instance, solution):
                solution = thrifty
        packages = packages_of(self._catalogue, solution)
        listed = [
            {
                "block": entry.block.name,
                "cost": unscaled(entry.cost, scale),
                "utilisation": len(slots) / entry.block.size,
                "slots": {entry.block.circuit.elements[own]: names[v] for own, v in slots.items()},
            }
            for entry, slots in packages
        ]
        blocks = [[names[v] for v in sorted(set(slots.values()))] for _, slots in packages]
        return blocks, {
            "chosen": [entry.block.name for entry, _ in packages],
            "packages": listed,
            "bill": bill_of(packages, scale),
        }
