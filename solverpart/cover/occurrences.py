"""Between the solutions of a library cover and its packages: which element is in which slot."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from solverpart.cover.library.catalogue import Catalogue, Column, Entry, Kind
from solverpart.model.arrays import Ints
from solverpart.model.quantities import unscaled

_MOST_TRIES = 10_000


class Package(NamedTuple):
    """`slots` maps the block's elements that are used to the circuit's."""

    entry: Entry
    slots: dict[int, int]


def packages_of(catalogue: Catalogue, solution: Ints) -> list[Package]:
    """In cover mode, slots that a filling has to spare get second copies of other occurrences."""
    width, stock = len(catalogue.columns), _by_kind(catalogue.columns)
    waiting = _by_kind([catalogue.columns[column] for column in np.flatnonzero(solution[:width])])
    queues = {kind: iter(columns) for kind, columns in waiting.items()}
    contents = [
        [column]
        for kind, columns in waiting.items()
        if not catalogue.entries[kind.entry].is_package
        for column in columns
    ]
    for filling, count in zip(catalogue.fillings, solution[width:].tolist(), strict=True):
        for _ in range(count):
            contents.append([])
            for kind, slots in filling.items():
                held = list(islice(queues.get(kind, iter(())), slots))
                copies = (one for one in stock[kind] if all(one is not other for other in held))
                contents[-1] += [*held, *islice(copies, slots - len(held))]
    contents.sort(key=lambda columns: columns[0].kind.entry)
    return [_placed(catalogue.entries[columns[0].kind.entry], columns) for columns in contents]


def _by_kind(columns: Sequence[Column]) -> dict[Kind, list[Column]]:
    groups: dict[Kind, list[Column]] = {}
    for column in columns:
        groups.setdefault(column.kind, []).append(column)
    return groups


def _placed(entry: Entry, columns: list[Column]) -> Package:
    free, slots = [iter(part.copies) for part in entry.parts], {}
    for kind, structure, image in columns:
        copy = next(free[kind.part])
        slots.update({copy[own]: v for own, v in zip(structure.elements, image, strict=True)})
    return Package(entry, dict(sorted(slots.items())))


def bill_of(packages: list[Package], cost_scale: int) -> list[dict[str, Any]]:
    """A line for each block that is used."""
    counts = Counter(package.entry.block.name for package in packages)
    used: Counter[str] = Counter()
    for package in packages:
        used[package.entry.block.name] += len(package.slots)
    return [
        {
            "block": name,
            "count": counts[name],
            "cost": unscaled(counts[name] * entry.cost, cost_scale),
            "utilisation": used[name] / (counts[name] * entry.block.size),
            "fill": entry.block.size / (entry.block.capacity or entry.block.size),
        }
        for name, entry in {package.entry.block.name: package.entry for package in packages}.items()
    ]


def solution_with(catalogue: Catalogue, blocks: list[frozenset[int]], overlap: bool) -> Ints | int:
    """Each block as the cheapest package with just its elements; or the first that is none.

    With `overlap`, the slots of a package may share elements, and spare ones count as copies.
    """
    columns, width = catalogue.columns, len(catalogue.columns)
    holders: dict[int, list[int]] = {}
    for number, column in enumerate(columns):
        for element in column.image:
            holders.setdefault(element, []).append(number)
    fillings = list(map(Counter, catalogue.fillings))

    def splits(
        entry: int, room: frozenset[int], left: frozenset[int], slots: int
    ) -> Iterator[list[int]]:
        if not left:
            yield []
        for number in holders.get(min(left), []) if left and slots else []:
            kind, _, image = columns[number]
            if kind.entry == entry and (room if overlap else left).issuperset(image):
                for rest in splits(entry, room, left - set(image), slots - 1):
                    yield [number, *rest]

    def places(block: frozenset[int]) -> Iterator[list[int]]:
        for number, entry in sorted(enumerate(catalogue.entries), key=lambda pair: pair[1].cost):
            slots = sum(len(part.copies) for part in entry.parts)
            for split in islice(splits(number, block, block, slots), _MOST_TRIES):
                if not entry.is_package:
                    yield split
                counts = Counter(columns[column].kind for column in split)
                for index, filling in enumerate(fillings):
                    if counts <= filling if overlap else counts == filling:
                        yield [*split, width + index]

    solution = np.zeros(width + len(fillings), dtype=np.int64)
    for index, block in enumerate(blocks):
        if (place := next(places(block), None)) is None:
            return index
        solution[place] += 1
    solution[:width] = solution[:width] > 0
    return solution
