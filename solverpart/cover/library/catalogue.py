"""All occurrences of a library's structures in a circuit, as the columns of a covering problem.

A block of several independent parts is a package. Its parts are matched one by one, and the model
counts how many packages they fill: four gates are never listed as a set of four.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

import numpy as np

from solverpart.cover.instance import CoverInstance, Mode, Packages, matrix_of
from solverpart.cover.library.blocks import Block
from solverpart.cover.library.matching import Image, occurrences
from solverpart.cover.library.substructures import (
    MAX_SUBSTRUCTURES,
    Part,
    Substructure,
    substructures,
)
from solverpart.cover.library.wiring import Wiring
from solverpart.model.arrays import Ints, flatten, ints, renumbered

MAX_FILLINGS = 2000  # of one block


class Entry(NamedTuple):
    """A block with its wiring and parts, its scaled cost, and the fewest elements to be used."""

    block: Block
    wiring: Wiring
    parts: list[Part]
    cost: int
    least: int

    @property
    def is_package(self) -> bool:
        return sum(len(part.copies) for part in self.parts) > 1


class Kind(NamedTuple):
    """Occurrences of one size in one part of one entry: any of them fits where another does."""

    entry: int
    part: int
    elements: int


class Column(NamedTuple):
    kind: Kind
    structure: Substructure
    image: Image

    @property
    def elements(self) -> Image:
        return self.image[: self.kind.elements]


@dataclass
class Catalogue:
    """The columns and fillings. `gaps` tells in words what was left out, if anything was."""

    entries: Sequence[Entry]
    columns: list[Column] = field(default_factory=list)
    fillings: list[dict[Kind, int]] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)

    def instance(self, names: tuple[str, ...], mode: Mode, weights: Ints) -> CoverInstance:
        housed = dict.fromkeys(kind for filling in self.fillings for kind in filling)
        kinds = {kind: number for number, kind in enumerate(housed)}
        counts = np.zeros((len(self.fillings), len(kinds)), dtype=np.int64)
        for row, filling in zip(counts, self.fillings, strict=True):
            row[[kinds[kind] for kind in filling]] = list(filling.values())
        kind = ints([kinds.get(column.kind, -1) for column in self.columns])
        cost = ints([self.entries[column.kind.entry].cost for column in self.columns])
        cost[kind >= 0] = 0  # its package pays
        matrix = matrix_of(
            len(weights), *flatten([column.elements for column in self.columns]), cost
        )
        prices = ints([self.entries[next(iter(filling)).entry].cost for filling in self.fillings])
        structure = renumbered(ints([id(column.structure) for column in self.columns]))
        packages = Packages(kind, prices, counts)
        return CoverInstance(names, matrix, mode, weights, packages, structure)


def catalogue_of(
    wiring: Wiring, entries: Sequence[Entry], most: int, give_up: Callable[[], bool]
) -> Catalogue:
    """Match every structure, the small ones first.

    Beyond `most` occurrences, each adds only a disjoint set of its own, so that a list that is cut
    short still reaches all over the circuit.
    """
    catalogue = Catalogue(entries)
    found: dict[Kind, dict[frozenset[int], Column]] = {}
    room = most
    for kind, structure in sorted(structures_of(catalogue), key=lambda pair: pair[0].elements):
        columns, name = found.setdefault(kind, {}), entries[kind.entry].block.name
        for image in occurrences(structure.wiring, wiring, give_up) if room >= 0 else ():
            if (elements := frozenset(image[: kind.elements])) not in columns:
                if (room := room - 1) < 0:
                    catalogue.gaps.append(f"block {name} takes the occurrences over {most:,}")
                    break
                columns[elements] = Column(kind, structure, image)
        for image in occurrences(structure.wiring, wiring, give_up, True) if room < 0 else ():
            columns.setdefault(frozenset(image[: kind.elements]), Column(kind, structure, image))
        if give_up():
            catalogue.gaps.append(f"the time for matching ran out at block {name}")
            break
    for number, entry in enumerate(entries):
        stock = {kind: len(found[kind]) for kind in found if kind.entry == number and found[kind]}
        fillings = _fillings(entry, stock) if entry.is_package else iter(())
        catalogue.fillings += islice(fillings, MAX_FILLINGS)
        if next(fillings, None):
            catalogue.gaps.append(f"{entry.block.name} can be filled in over {MAX_FILLINGS} ways")
    housed = {kind for filling in catalogue.fillings for kind in filling}
    for kind, columns in found.items():
        if kind in housed or not entries[kind.entry].is_package:
            catalogue.columns += columns.values()
    return catalogue


def structures_of(catalogue: Catalogue) -> Iterator[tuple[Kind, Substructure]]:
    for number, (block, _, parts, _, least) in enumerate(catalogue.entries):
        unused = block.size - least  # at most
        for index, part in enumerate(parts):
            listed, complete = substructures(part.wiring, block, part.wiring.size - unused)
            if not complete:
                catalogue.gaps.append(f"{block.name} has over {MAX_SUBSTRUCTURES} substructures")
            yield from ((Kind(number, index, one.wiring.size), one) for one in listed)


def _fillings(entry: Entry, stock: dict[Kind, int]) -> Iterator[dict[Kind, int]]:
    """The counts of each kind that fit the slots and use enough of the block, fullest first."""
    kinds = sorted(stock, key=lambda kind: -kind.elements)

    def extend(
        filling: dict[Kind, int], rest: list[Kind], slots: list[int], need: int
    ) -> Iterator[dict[Kind, int]]:
        largest = {kind.part: kind.elements for kind in reversed(rest)}
        if sum(slots[part] * elements for part, elements in largest.items()) < need:
            return
        if not rest:
            yield filling
            return
        kind = rest[0]
        for count in range(min(slots[kind.part], stock[kind]), -1, -1):
            left = [free - count * (part == kind.part) for part, free in enumerate(slots)]
            fuller = {**filling, kind: count} if count else filling
            yield from extend(fuller, rest[1:], left, need - count * kind.elements)

    return extend({}, kinds, [len(part.copies) for part in entry.parts], entry.least)
