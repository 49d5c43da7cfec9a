"""A node of the branching tree: a pack problem of its own, over kinds of elements."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solverpart.exact.branch_and_price.blocks import Blocks, blocks_from, blocks_of_entries, joined
from solverpart.exact.branch_and_price.fitting import counts_pins, fitting, most_copies
from solverpart.exact.branch_and_price.uncrossing import uncross
from solverpart.model.arrays import (
    Bools,
    Ints,
    blocks_of,
    hypergraph,
    ints,
    renumbered,
    row_numbers,
    starts_of,
)
from solverpart.model.constraints.allowed import Allowed
from solverpart.model.constraints.apart import Apart
from solverpart.model.contraction import contract, representatives, restrict
from solverpart.model.instance import Instance

MOST_KINDS = 1500  # for a dense basis; only the simplex master handles a demand above 1


class Decision(NamedTuple):
    """Some block holds a copy of each of two kinds, or none does. The kinds may be the same one.

    Each kind is named by an element of the root instance that is in it at that point.
    """

    together: bool
    first: int
    second: int


@dataclass(frozen=True, eq=False)
class Node:
    """`instance` has an element for each kind, and `demand` copies of it must be packed.

    Copies are interchangeable; only a kind on no net has several. Element v of the root instance
    is part of copy `copy[v]` of `kind[v]`. The copies of a `solo` kind may not share a block.
    """

    instance: Instance
    demand: Ints
    solo: Bools
    kind: Ints
    copy: Ints
    decisions: tuple[Decision, ...] = ()

    @cached_property
    def most(self) -> Ints:
        """How many copies of each kind one block may hold, weights aside."""
        return np.where(self.solo, np.minimum(self.demand, 1), self.demand)

    def feasible_blocks(self, assignment: Ints) -> Blocks:
        """For a root node: those blocks of any assignment that meet the limits."""
        blocks = blocks_from([self.kind[block] for block in blocks_of(assignment)])
        return blocks.where(fitting(self.instance, blocks))

    def solution(self, cover: Sequence[Ints]) -> Ints:
        """The root's assignment for feasible blocks that meet the demand; -1 where they do not."""
        if counts_pins(self.instance):
            return ints(uncross(self.instance, cover)[self.kind])
        blocks = blocks_from(cover)
        holders = blocks_of_entries(blocks.members, row_numbers(blocks.start), len(self.demand))
        places = holders.start[self.kind] + self.copy
        reached = places < holders.start[self.kind + 1]
        return np.append(holders.members, -1)[np.where(reached, places, -1)]

    def name_of(self, kind: int) -> int:
        return int(np.argmax(self.kind == kind))

    def apart(self, first: int, second: int) -> "Node":
        decisions = (*self.decisions, Decision(False, self.name_of(first), self.name_of(second)))
        if first == second:
            solo = self.solo | (np.arange(len(self.solo)) == first)
            return replace(self, solo=solo, decisions=decisions)
        pairs = np.vstack([self.instance.apart, sorted((first, second))])
        return replace(self, instance=self.instance.having(Apart(pairs)), decisions=decisions)

    def together(self, first: int, second: int) -> tuple["Node", Ints, int]:
        """Merge a copy of each. Also gives each kind's new number, and that of the merged kind."""
        decisions = (*self.decisions, Decision(True, self.name_of(first), self.name_of(second)))
        node, first = self._with_single(first)
        node, second = node._with_single(second)
        label = np.arange(len(node.demand))
        label[second] = first
        label = renumbered(label)
        kept = representatives(label)
        merged = Node(
            contract(node.instance, label),
            node.demand[kept],
            node.solo[kept],
            label[node.kind],
            node.copy,
            decisions,
        )
        return merged, label[: len(self.demand)], int(label[first])

    def _with_single(self, kind: int) -> tuple["Node", int]:
        """Make the last copy of a kind a kind of its own, unless it is the only one."""
        if self.demand[kind] == 1:
            return self, kind
        instance, clone = self.instance, len(self.demand)
        sources = np.append(np.arange(clone), kind)
        start, conflicts = instance.conflicts
        conflicts = np.append(
            conflicts[start[kind] : start[kind + 1]], ints([kind] * self.solo[kind].item())
        )
        nothing = ints([])
        larger = replace(
            instance,
            names=(*instance.names, instance.names[kind]),
            graph=hypergraph(clone + 1, nothing, nothing, nothing, nothing),
            weights=instance.weights[sources],
        ).having(
            Apart(
                np.vstack(
                    [instance.apart, np.column_stack([conflicts, np.full_like(conflicts, clone)])]
                )
            ),
            Allowed(instance.allowed[:, sources]),
        )
        demand = np.append(self.demand, 1)
        demand[kind] -= 1
        moved = (self.kind == kind) & (self.copy == demand[kind])
        kinds, copies = np.where(moved, clone, self.kind), np.where(moved, 0, self.copy)
        return Node(larger, demand, self.solo[sources], kinds, copies), clone


def root_node(instance: Instance) -> Node:
    """Without nets, elements of equal weights, conflicts and allowed sets become one kind."""
    kind = np.arange(instance.size)
    if not instance.net_count and "max-weight" in instance.features:
        conflicts = Blocks(*instance.conflicts)
        traits = np.column_stack([instance.weights[:, instance.limited], instance.allowed.T])
        seen: dict[tuple[bytes, bytes], int] = {}
        twins = [
            seen.setdefault((row.tobytes(), conflicts.block(element).tobytes()), len(seen))
            for element, row in enumerate(traits)
        ]
        firsts = representatives(ints(twins))
        copies = np.minimum(np.bincount(twins), most_copies(instance)[firsts]).sum()
        if len(seen) < instance.size and len(seen) <= MOST_KINDS and copies <= 2 * MOST_KINDS:
            kind, instance = ints(twins), restrict(instance, firsts)
    demand = np.bincount(kind)
    copy = np.argsort(np.argsort(kind, kind="stable")) - starts_of(demand)[kind]
    return Node(instance, demand, np.zeros(len(demand), dtype=np.bool_), kind, copy)


def carried_apart(child: Node, blocks: Blocks, first: int, second: int) -> tuple[Blocks, Ints]:
    """The parent's blocks as far as they suit the child, and the number of each one's source.

    A block that holds both kinds gives two: one without either.
    """
    if first == second:
        return blocks.clipped(child.most), np.arange(blocks.total)
    both = _holding(blocks, first) & _holding(blocks, second)
    crossed = blocks.where(both)
    halves = joined(*(crossed.only_entries(crossed.members != kind) for kind in (first, second)))
    fits = fitting(child.instance, halves)
    sources = np.append(np.flatnonzero(~both), np.tile(np.flatnonzero(both), 2)[fits])
    return joined(blocks.where(~both), halves.where(fits)), sources


def carried_together(
    child: Node, blocks: Blocks, pair: tuple[int, int], label: Ints, merged: int
) -> tuple[Blocks, Ints]:
    """As `carried_apart`. A block that holds either kind gives one with the pair, one without."""
    touched = _holding(blocks, pair[0]) | _holding(blocks, pair[1])
    blocks = Blocks(blocks.start, label[blocks.members])
    changed = blocks.where(touched)
    changed = changed.only_entries(changed.members != merged)
    taken = np.bincount(label[list(pair)], minlength=len(child.demand))
    rest = changed.only_entries(changed.copy_numbers() >= taken[changed.members])
    numbers = np.append(row_numbers(rest.start), np.arange(rest.total))
    grown = blocks_of_entries(numbers, np.append(rest.members, [merged] * rest.total), rest.total)
    variants = joined(grown, changed).clipped(child.most)
    fits = fitting(child.instance, variants)
    sources = np.append(np.flatnonzero(~touched), np.tile(np.flatnonzero(touched), 2)[fits])
    return joined(blocks.where(~touched), variants.where(fits)), sources


def _holding(blocks: Blocks, kind: int) -> Bools:
    holding = np.zeros(blocks.total, dtype=np.bool_)
    holding[np.searchsorted(blocks.start, np.flatnonzero(blocks.members == kind), "right") - 1] = (
        True
    )
    return holding
