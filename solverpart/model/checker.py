"""The one checker. It recounts a partition from nothing but the problem."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from solverpart.model.arrays import Bools, Ints, blocks_of, distinct, row_numbers, sums_by
from solverpart.model.circuit import names_in
from solverpart.model.errors import some_of
from solverpart.model.instance import Instance
from solverpart.model.problems import Partition, instance_of
from solverpart.model.quantities import unscaled


class Tally(NamedTuple):
    """What each block uses, which nets are cut, and the objective; all scaled."""

    weights: Ints
    nets: Ints
    pins: Ints
    is_cut: Bools
    objective: int


@dataclass(frozen=True)
class Check:
    """The verdict on a solution. `objective` is None if it is not even a partition."""

    valid: bool
    objective: int | float | None
    violations: list[str]

    def __bool__(self) -> bool:
        return self.valid


def check(problem: Partition, blocks: Iterable[Iterable[Any]]) -> Check:
    """Recount blocks (lists of element names), and name each limit that they break."""
    instance = instance_of(problem)
    assignment, flaws = assignment_of(instance, blocks)
    if flaws:
        return Check(False, None, flaws)
    counted = tally(instance, assignment)
    broken = list(violations(instance, assignment, counted))
    return Check(not broken, unscaled(counted.objective, objective_scale(instance)), broken)


def evaluate(instance: Instance, assignment: Ints) -> int | None:
    """The objective of a valid solution; None for anything else."""
    if assignment.shape != (instance.size,) or assignment.min() < 0:
        return None
    if instance.k is not None and assignment.max() >= instance.k:
        return None
    counted = tally(instance, assignment)
    return None if any(violations(instance, assignment, counted)) else counted.objective


def objective_scale(instance: Instance) -> int:
    return 1 if instance.k is None else instance.net_scale


def assignment_of(instance: Instance, blocks: Iterable[Iterable[Any]]) -> tuple[Ints, list[str]]:
    """Each element's block (or -1), and the ways in which the blocks are not a partition."""
    index = {name: number for number, name in enumerate(instance.names)}
    listed = [names_in(block, "a block") for block in blocks]
    assignment = np.full(instance.size, -1, dtype=np.int64)
    for number, block in enumerate(listed):
        assignment[[index[name] for name in block if name in index]] = number
    return assignment, partition_flaws(index, listed, instance.k)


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


def tally(instance: Instance, assignment: Ints) -> Tally:
    graph, count = instance.graph, instance.k or int(assignment.max()) + 1
    touches = distinct(row_numbers(graph.net_start) * count + assignment[graph.members])
    net, block = np.divmod(touches, count)
    spread = np.bincount(net, minlength=instance.net_count)
    is_cut = spread > 1
    pins = sums_by(block, (graph.net_weight * (is_cut | graph.external))[net], count)
    objective = {
        "blocks": np.count_nonzero(np.bincount(assignment)),
        "cut": graph.net_weight[is_cut].sum(),
        "km1": (graph.net_weight * (spread - 1)).sum(),
        "pins": pins.sum(),
        "max-pins": pins.max(),
    }[instance.objective]
    weights = sums_by(assignment, instance.weights, count)
    nets = sums_by(block, graph.net_weight[net], count)
    return Tally(weights, nets, pins, is_cut, int(objective))


def violations(instance: Instance, assignment: Ints, counted: Tally) -> Iterator[str]:
    yield from _exceeded_limits(instance, counted)
    names = instance.names
    for a, b in instance.apart[
        assignment[instance.apart[:, 0]] == assignment[instance.apart[:, 1]]
    ]:
        yield f"{names[a]} and {names[b]} must be apart, but share block {assignment[a]}"
    for group in instance.together:
        if len(spread := distinct(assignment[group])) > 1:
            listed = some_of(names[v] for v in group)
            yield f"{listed} must be together, but lie in blocks {some_of(map(str, spread))}"
    if len(instance.allowed):
        for number, block in enumerate(blocks_of(assignment)):
            if not instance.allowed[:, block].all(axis=1).any():
                yield f"block {number} is inside no allowed set"
    for v in np.flatnonzero((instance.fixed >= 0) & (instance.fixed != assignment)):
        yield f"{names[v]} is fixed to block {instance.fixed[v]}, but lies in block {assignment[v]}"


def _exceeded_limits(instance: Instance, counted: Tally) -> Iterator[str]:
    nothing = np.zeros(1, dtype=np.int64)
    measures = [
        (name, counted.weights[:, r], instance.min_weight[:, r], instance.max_weight[:, r], scale)
        for r, (name, scale) in enumerate(zip(instance.resources, instance.scales, strict=True))
    ]
    measures.append(("nets", counted.nets, nothing, instance.max_nets, instance.net_scale))
    measures.append(("pins", counted.pins, nothing, instance.max_pins, instance.net_scale))
    for name, used, least, most, scale in measures:
        for broken, limit, words in [
            (used > most, most, "over the limit of"),
            (used < least, least, "under the least allowed,"),
        ]:
            for block in np.flatnonzero(broken):
                amount, bound = used[block], limit[block % len(limit)]
                yield (
                    f"block {block} has {name} {unscaled(amount, scale)}, "
                    f"{words} {unscaled(bound, scale)}"
                )
