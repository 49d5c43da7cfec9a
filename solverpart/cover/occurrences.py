"""A library's occurrences as the columns of a cover, and a solution as filled packages."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from solverpart.cover.heuristics.packaging import packaged
from solverpart.cover.instance import evaluate_cover
from solverpart.cover.library.catalogue import Catalogue, Column, Entry, Kind, catalogue_of
from solverpart.cover.library.matching import completed
from solverpart.cover.library.pins import pin_records
from solverpart.cover.library.tracing import library_trace
from solverpart.cover.library.wiring import Wiring
from solverpart.cover.problem import Cover
from solverpart.model.arrays import Ints
from solverpart.model.quantities import unscaled

_Set = frozenset[int]
_MOST_TRIES = 10_000  # of the ways to split one block among the slots of a package


class Package(NamedTuple):
    """A block in use. `slots` maps its elements that are used to the circuit's.

    `nets` does so for its nets, or gives the constant at which one must be.
    """

    entry: Entry
    slots: dict[int, int]
    nets: dict[int, int]


class Occurrences:
    def __init__(self, problem: Cover, give_up: Callable[[], bool]) -> None:
        circuit = self._circuit = problem._wiring
        self._names, self._scale = problem.circuit.elements, problem._cost_scale
        self._catalogue = catalogue_of(circuit, problem._entries, problem._max_occurrences, give_up)
        self.instance = self._catalogue.instance(self._names, problem.mode, problem._weights)
        self.gaps = self._catalogue.gaps

    def tell(self, trace: Callable[[str], None]) -> None:
        for line in library_trace(self._catalogue):
            trace(line)

    def solution_with(self, blocks: list[_Set]) -> Ints | int:
        """Put each block into the cheapest package with just its elements.

        In cover mode, the slots of a package may share elements, and spare ones count as copies.
        """
        catalogue, overlap = self._catalogue, self.instance.mode == "cover"
        columns, width = catalogue.columns, len(catalogue.columns)
        holders: dict[int, list[int]] = {}
        for number, column in enumerate(columns):
            for element in column.elements:
                holders.setdefault(element, []).append(number)
        fillings = list(map(Counter, catalogue.fillings))

        def splits(entry: int, room: _Set, left: _Set, slots: int) -> Iterator[list[int]]:
            if not left:
                yield []
            for number in holders.get(min(left), []) if left and slots else []:
                kind, image = columns[number].kind, columns[number].elements
                if kind.entry == entry and (room if overlap else left).issuperset(image):
                    for rest in splits(entry, room, left - set(image), slots - 1):
                        yield [number, *rest]

        def places(block: _Set) -> Iterator[list[int]]:
            for number, entry in sorted(
                enumerate(catalogue.entries), key=lambda pair: pair[1].cost
            ):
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

    def describe(self, solution: Ints) -> tuple[list[list[str]], dict[str, Any]]:
        instance, names, scale = self.instance, self._names, self._scale
        if instance.mode == "disjoint":  # the objective does not mind how many packages are bought
            thrifty = packaged(instance, solution)
            if evaluate_cover(instance, thrifty) == evaluate_cover(instance, solution):
                solution = thrifty
        packages = [
            _placed(self._catalogue.entries[columns[0].kind.entry], columns, self._circuit)
            for columns in _contents(self._catalogue, solution)
        ]
        listed = [
            {
                "block": entry.block.name,
                "cost": unscaled(entry.cost, scale),
                "utilisation": len(slots) / entry.block.size,
                "slots": {entry.block.circuit.elements[own]: names[v] for own, v in slots.items()},
                **({"footprint": entry.block.footprint} if entry.block.footprint else {}),
                "pins": pin_records(entry.block, entry.wiring, nets, self._circuit),
            }
            for entry, slots, nets in packages
        ]
        blocks = [[names[v] for v in sorted(set(slots.values()))] for _, slots, _ in packages]
        chosen = [package.entry.block.name for package in packages]
        return blocks, {"chosen": chosen, "packages": listed, "bill": _bill(packages, scale)}


def _contents(catalogue: Catalogue, solution: Ints) -> list[list[Column]]:
    """Fill the packages. In cover mode, spare slots get second copies of other occurrences."""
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
    return sorted(contents, key=lambda columns: columns[0].kind.entry)


def _by_kind(columns: Sequence[Column]) -> dict[Kind, list[Column]]:
    groups: dict[Kind, list[Column]] = {}
    for column in columns:
        groups.setdefault(column.kind, []).append(column)
    return groups


def _placed(entry: Entry, columns: list[Column], circuit: Wiring) -> Package:
    free = [iter(part.copies) for part in entry.parts]
    found: dict[int, int] = {}
    for kind, structure, image in columns:
        copy = next(free[kind.part])
        pairs = zip(structure.nodes, completed(structure.wiring, circuit, image), strict=True)
        found |= {copy[own]: node for own, node in [*pairs, *structure.ties.items()]}
    nets = {own: node for own, node in found.items() if own >= entry.wiring.size}
    return Package(entry, {own: found[own] for own in sorted(found.keys() - nets.keys())}, nets)


def _bill(packages: list[Package], cost_scale: int) -> list[dict[str, Any]]:
    """The bill of materials: a line for each block that is used."""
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
