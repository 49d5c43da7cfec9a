"""A node of a catalogue's tree: the item types, and a row for the count of each type of device.

A column holds one *token* after its items, which tells its device. For a mix n of N devices, the
tokens have the demands n and all columns cost 1. The LP's value is then above N exactly if the mix
cannot cover the items, so the search for plain packs decides a mix as it stands.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solverpart.exact.branch_and_price.blocks import (
    Blocks,
    blocks_from,
    blocks_of_entries,
    joined,
)
from solverpart.exact.branch_and_price.fitting import counts_pins, fitting
from solverpart.exact.branch_and_price.node import Node
from solverpart.exact.branch_and_price.uncrossing import uncross
from solverpart.model.arrays import Bools, Floats, Ints, blocks_of, ints, row_numbers, starts_of
from solverpart.model.contraction import with_lean_nets

_LEAST_COST = 1e-3  # of the dearest device, in the LP. Bounds use the true costs.


@dataclass(frozen=True, eq=False, kw_only=True)
class MixNode(Node):
    """`demand` is that of the `items`, and then of the tokens. Only the devices of `mix` are used.

    `costs` are those of each device's columns in the LP, and at most 1.
    """

    items: Node
    mix: Ints
    costs: Floats

    @cached_property
    def by_device(self) -> dict[int, Node]:
        """The items as a plain pack, for each type in the mix."""
        return {
            kind: replace(self.items, instance=with_lean_nets(self.instance.of_type(kind)))
            for kind in np.flatnonzero(self.mix).tolist()
        }

    @cached_property
    def most(self) -> Ints:
        return np.append(self.items.most, np.ones_like(self.mix))

    def costs_of(self, blocks: Blocks) -> Floats:
        return self.costs[self.devices_of(blocks)]

    def devices_of(self, columns: Blocks) -> Ints:
        return columns.members[columns.start[1:] - 1] - self.size

    def items_of(self, columns: Blocks) -> Blocks:
        is_item = columns.members < self.size
        return Blocks(starts_of(is_item)[columns.start], columns.members[is_item])

    def with_tokens(self, blocks: Blocks, devices: Ints) -> Blocks:
        numbers = np.append(row_numbers(blocks.start), np.arange(blocks.total))
        return blocks_of_entries(
            numbers, np.append(blocks.members, self.size + devices), blocks.total
        )

    def columns_for(self, blocks: Blocks) -> Blocks:
        """A column for each block and each device that holds it."""
        parts = []
        for kind, node in self.by_device.items():
            held = blocks.where(fitting(node.instance, blocks))
            parts.append(self.with_tokens(held, np.full(held.total, kind)))
        return joined(*parts)

    def feasible_blocks(self, assignment: Ints) -> Blocks:
        return self.columns_for(blocks_from([self.type_of[b] for b in blocks_of(assignment)]))

    def fitting(self, blocks: Blocks) -> Bools:
        devices, items = self.devices_of(blocks), self.items_of(blocks)
        fits = np.zeros(blocks.total, dtype=np.bool_)
        for kind, node in self.by_device.items():
            fits[devices == kind] = fitting(node.instance, items.where(devices == kind))
        return fits

    def solution(self, cover: Sequence[Ints]) -> Ints:
        blocks = [column[:-1] for column in cover]
        if not counts_pins(self.instance):
            return self.items.solution(blocks)
        instances = [self.by_device[column[-1] - self.size].instance for column in cover]
        return ints(uncross(self.instance, blocks, instances)[self.type_of])

    def apart(self, first: int, second: int) -> "MixNode":
        return self._over(self.items.apart(first, second))

    def together(self, first: int, second: int) -> tuple["MixNode", Ints, int]:
        items, label, merged = self.items.together(first, second)
        return self._over(items), np.append(label, items.size + np.arange(len(self.mix))), merged

    def _over(self, items: Node) -> "MixNode":
        return _node(items, self.demand[self.size :], self.mix, self.costs)


def priced_node(items: Node, supply: Ints) -> MixNode:
    """The root: any number of each device that is in supply, at its cost."""
    cost = items.instance.types.cost * (supply > 0)
    costs = np.maximum(cost / max(cost.max(), 1), _LEAST_COST)
    return _node(items, np.zeros_like(supply), supply, costs)


def mix_node(items: Node, mix: Ints) -> MixNode:
    """The node that asks whether these devices suffice.

    A type that could stand in for all others in the mix needs no row. Without it, the LP's value
    falls below N where there is room to spare, and its duals still tell the elements apart.
    """
    tokens = mix.copy()
    stands_in = items.instance.fits_within[mix > 0].all(axis=0) & (mix > 0)
    tokens[np.flatnonzero(stands_in)[:1]] = 0
    return _node(items, tokens, mix, np.ones(len(mix)))


def _node(items: Node, tokens: Ints, mix: Ints, costs: Floats) -> MixNode:
    return MixNode(
        items.instance,
        np.append(items.demand, tokens),
        items.self_apart,
        items.type_of,
        items.copy,
        items.decisions,
        items=items,
        mix=mix,
        costs=costs,
    )
