"""The one checker. It recounts a partition from nothing but the problem."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from solverpart.model.arrays import Ints, distinct, ints
from solverpart.model.catalogue import overdrawn
from solverpart.model.circuit import names_in
from solverpart.model.constraints.base import Violation
from solverpart.model.copies import copies_in, copies_of, with_copies
from solverpart.model.errors import some_of, warn
from solverpart.model.instance import Instance
from solverpart.model.problems import Partition, homes_in, instance_of
from solverpart.model.quantities import unscaled
from solverpart.model.tally import Tally


@dataclass(frozen=True)
class Check:
    """The verdict on a solution. `objective` is None if it is not even a partition.

    `then` is the value of the second objective, if there is one.
    """

    valid: bool
    objective: int | float | None
    violations: list[str]
    then: int | float | None = None

    def __bool__(self) -> bool:
        return self.valid


def check(
    problem: Partition, blocks: Iterable[Iterable[Any]], devices: Sequence[str] | None = None
) -> Check:
    """Recount blocks (lists of element names), and name each limit that they break.

    With a catalogue, `devices` has each block's. Without them, the blocks get the cheapest.
    """
    instance = instance_of(problem)
    assignment, flaws = assignment_of(instance, blocks)
    if flaws := flaws or _device_flaws(instance, assignment, devices):
        return Check(False, None, flaws)
    tally = Tally(instance, assignment, types_named(instance, devices))
    broken = [violation.text for violation in violations(tally)]
    then = _second_objective(problem, tally)
    return Check(not broken, unscaled(tally.objective, objective_scale(instance)), broken, then)


def types_named(instance: Instance, devices: Sequence[str] | None) -> Ints | None:
    """The types of a catalogue that have these names. An empty block may have none, as ""."""
    if devices is None or not instance.is_catalogue:
        return None
    return ints([instance.types.names.index(name) if name else 0 for name in devices])


def _device_flaws(instance: Instance, assignment: Ints, devices: Sequence[str] | None) -> list[str]:
    if devices is None:
        return []
    if not instance.is_catalogue:
        board = instance.types.names
        return [
            f"block {block} is on {name}, but that is block {board.index(name)} of the board"
            for block, name in enumerate(devices)
            if name in board and board.index(name) != block
        ]
    bare = [b for b in distinct(assignment).tolist() if b >= len(devices) or not devices[b]]
    faults = {
        "unknown devices": sorted(set(filter(None, devices)) - set(instance.types.names)),
        "blocks with no device": list(map(str, bare)),
    }
    return [f"{fault}: {some_of(ones)}" for fault, ones in faults.items() if ones]


def _second_objective(problem: Partition, tally: Tally) -> int | float | None:
    if problem.then != "moves":
        return problem.then and unscaled(tally.value(problem.then), tally.instance.net_scale)
    if (homes := homes_in(problem)) is None:
        warn("the moves are not counted, as there is no start")
        return None
    return len(homes.moved(tally.instance, tally.assignment))


def evaluate(instance: Instance, assignment: Ints) -> int | None:
    """The objective of a valid solution; None for anything else."""
    if not is_assignment(instance, assignment):
        return None
    tally = Tally(instance, assignment)
    return None if any(violations(tally)) else tally.objective


def is_assignment(instance: Instance, assignment: Ints) -> bool:
    """Whether it puts each element into a block that exists, and any copies into other such."""
    if instance.copiable is not None and assignment.ndim == 1 and len(assignment) > instance.size:
        homes, (elements, blocks) = (
            assignment[: instance.size],
            copies_of(assignment, instance.size),
        )
        exist = np.isin(blocks, homes if instance.k is None else np.arange(instance.k)).all()
        differ = len(distinct(assignment[instance.size :])) == len(elements)
        is_sound = bool(exist and differ and (homes[elements] != blocks).all())
        return is_sound and is_assignment(instance, homes)
    if assignment.shape != (instance.size,) or assignment.min() < 0:
        return False
    return instance.k is None or int(assignment.max()) < instance.k


def objective_scale(instance: Instance) -> int:
    return instance.types.cost_scale if instance.k is None else instance.net_scale


def assignment_of(instance: Instance, blocks: Iterable[Iterable[Any]]) -> tuple[Ints, list[str]]:
    """Each element's block (or -1), and the ways in which the blocks are not a partition."""
    index = {name: number for number, name in enumerate(instance.names)}
    listed = [names_in(block, "a block") for block in blocks]
    assignment = np.full(instance.size, -1, dtype=np.int64)
    for number, block in enumerate(listed):
        assignment[[index[name] for name in block if name in index]] = number
    flaws = partition_flaws(index, listed, instance.k)
    copies = [names_in(block, "a block's copies") for block in copies_in(blocks)]
    if not any(copies) or (flaws := flaws or _copy_flaws(instance, index, listed, copies)):
        return assignment, flaws
    pairs = ints([(index[name], number) for number, names in enumerate(copies) for name in names])
    return with_copies(assignment, *pairs.T), []


def _copy_flaws(
    instance: Instance, elements: Collection[str], blocks: list[list[str]], copies: list[list[str]]
) -> list[str]:
    if instance.copiable is None:
        return ["there are copies, but replication is not allowed; see --replicate"]
    flaws = []
    for number, names in enumerate(copies):
        own = blocks[number] if number < len(blocks) else []
        if names and (number >= instance.k if instance.k else not own):
            lack = "does not exist" if instance.k else "no element of its own"
            flaws.append(f"block {number} has copies, but {lack}")
        if unknown := [name for name in names if name not in elements]:
            flaws.append(f"copies of unknown elements: {some_of(unknown)}")
        if twice := [name for name, times in Counter(own + names).items() if times > 1]:
            flaws.append(f"elements that are twice in block {number}: {some_of(twice)}")
    return flaws


def partition_flaws(
    elements: Collection[Any], blocks: Sequence[Sequence[Any]], k: int | None
) -> list[str]:
    """`elements` should answer `in` quickly."""
    seen = Counter(one for block in blocks for one in block)
    faults = {
        "unknown elements": [one for one in seen if one not in elements],
        "elements listed more than once": [one for one, times in seen.items() if times > 1],
        "elements in no block": [one for one in elements if one not in seen],
    }
    flaws = [f"{fault}: {some_of(map(str, ones))}" for fault, ones in faults.items() if ones]
    if k is not None and any(blocks[k:]):
        flaws.append(f"there are {len(blocks)} blocks, but k is {k}")
    return flaws


def violations(tally: Tally) -> Iterator[Violation]:
    instance = tally.instance
    if instance.copiable is not None:
        elements, blocks = copies_of(tally.solution, instance.size)
        for copy in np.flatnonzero(~instance.copiable[elements]):
            name = instance.names[elements[copy]]
            yield Violation(f"{name} must stay single, but has a copy in block {blocks[copy]}")
    for limit in instance.constraints:
        yield from limit.violations(tally)
    if instance.is_catalogue:
        yield from overdrawn(tally)
