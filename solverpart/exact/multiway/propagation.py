"""What is decided at a node of the search, and what follows from it without any bound."""

from typing import NamedTuple

import numpy as np

from solverpart.exact.multiway.model import Model
from solverpart.model.arrays import Ints
from solverpart.runtime.kernel import inlined, subroutine


class Facts(NamedTuple):
    """A row for each block. A cell holds the depth at which its fact was set, or 0.

    `barred`: the element is not in the block. `touched`: the net has an element in the block,
    perhaps one still to be chosen. `broken`: the net does not lie wholly in the block.
    The three are views of `cells`.
    """

    cells: Ints
    barred: Ints
    touched: Ints
    broken: Ints


class Summary(NamedTuple):
    """Counts of the facts. An element is free, and has `home` -1, while it has several blocks."""

    home: Ints
    load: Ints  # block x resource
    prospect: Ints  # block x resource: the weight of the free elements that it may take
    spread: Ints  # the number of blocks that each net is known to touch
    hosts: Ints  # the number of blocks that could hold it whole; 0 means that it is cut
    loose: Ints  # the number of its free elements
    twin: Ints  # for each block, the first that has the same limits and facts
    scratch: Ints


def facts_in(cells: Ints, k: int, size: int) -> Facts:
    touched, broken = cells[k * size :].reshape(2, k, (len(cells) // k - size) // 2)
    return Facts(cells, cells[: k * size].reshape(k, size), touched, broken)


def empty_summary(model: Model) -> Summary:
    size, net_count = len(model.weight), len(model.graph.net_weight)
    shape = model.tables.max_weight.shape
    shapes = (size, shape, shape, net_count, net_count, net_count, shape[0])
    scratch = max(size, model.group_room.shape[1])
    return Summary(*(np.zeros(one, dtype=np.int64) for one in (*shapes, scratch)))


@inlined
def record(fact: Ints, block: int, index: int, depth: int) -> bool:
    """Set a fact. Returns whether it is new."""
    if fact[block, index]:
        return False
    fact[block, index] = depth
    return True


@subroutine
def place(facts: Facts, element: int, block: int, depth: int) -> None:
    for other in range(len(facts.barred)):
        if other != block:
            record(facts.barred, other, element, depth)


@subroutine
def settle(model: Model, facts: Facts, summary: Summary, depth: int) -> bool:
    """Add the facts that the limits imply, and summarise. False if the limits cannot hold."""
    while True:
        if not _weigh(model, facts, summary):
            return False
        if not _bar_misfits(model, facts, summary, depth):
            break
    _mark_nets(model, facts, summary, depth)
    return _groups_fit(model, facts, summary)


@inlined
def _weigh(model: Model, facts: Facts, summary: Summary) -> bool:
    tables, barred, home, options = model.tables, facts.barred, summary.home, summary.scratch
    k, size = barred.shape
    for element in range(size):
        options[element] = home[element] = 0
    for block in range(k):
        for element in range(size):
            may = barred[block, element] == 0
            options[element] += may
            home[element] += may * block
    for element in range(size):
        if options[element] == 0:
            return False
        home[element] = home[element] if options[element] == 1 else -1
    for block in range(k):
        for resource in range(tables.weights.shape[1]):
            load = most = 0
            for element in range(size):
                load += tables.weights[element, resource] * (home[element] == block)
                most += tables.weights[element, resource] * (barred[block, element] == 0)
            summary.load[block, resource], summary.prospect[block, resource] = load, most - load
            if load > tables.max_weight[block, resource]:
                return False
            if most < tables.min_weight[block, resource]:
                return False
    return True


@inlined
def _bar_misfits(model: Model, facts: Facts, summary: Summary, depth: int) -> bool:
    """Keep elements out of blocks that are too full, hold a conflicting, or are in other allowed
    sets."""
    tables, barred, home = model.tables, facts.barred, summary.home
    k, size = barred.shape
    changed = False
    for block in range(k):
        for resource in range(tables.weights.shape[1]):
            room = tables.max_weight[block, resource] - summary.load[block, resource]
            for element in range(size):
                if tables.weights[element, resource] > room and home[element] < 0:
                    changed |= record(barred, block, element, depth)
    for element in range(size if len(tables.conflicts) else 0):
        if home[element] >= 0:
            for entry in range(tables.conflict_start[element], tables.conflict_start[element + 1]):
                changed |= record(barred, home[element], tables.conflicts[entry], depth)
    welcome = summary.scratch
    for block in range(k if tables.forbidden.shape[1] else 0):
        for element in range(size):
            welcome[element] = 0
        for allowed_set in range(tables.forbidden.shape[1]):
            misfits = 0
            for element in range(size):
                misfits += tables.forbidden[element, allowed_set] * (home[element] == block)
            for element in range(0 if misfits else size):
                welcome[element] |= 1 - tables.forbidden[element, allowed_set]
        for element in range(size):
            if not welcome[element]:
                changed |= record(barred, block, element, depth)
    return changed


@inlined
def _mark_nets(model: Model, facts: Facts, summary: Summary, depth: int) -> None:
    graph, home, k = model.graph, summary.home, len(facts.barred)
    for block in range(k):
        for element in range(len(home)):
            if facts.barred[block, element] == depth:
                for pin in range(graph.element_start[element], graph.element_start[element + 1]):
                    record(facts.broken, block, graph.nets[pin], depth)
                    if home[element] >= 0:
                        record(facts.touched, home[element], graph.nets[pin], depth)
    for net in range(len(graph.net_weight)):
        loose = weight = spread = hosts = 0
        for pin in range(graph.net_start[net], graph.net_start[net + 1]):
            free = home[graph.members[pin]] < 0
            loose += free
            weight += free * model.weight[graph.members[pin]]
        for block in range(k):
            spread += facts.touched[block, net] > 0
        for block in range(k):
            if not facts.broken[block, net]:
                room = model.tables.max_weight[block, model.main] - summary.load[block, model.main]
                if weight > room or spread > (facts.touched[block, net] > 0):
                    facts.broken[block, net] = depth
                else:
                    hosts += 1
        summary.loose[net], summary.spread[net], summary.hosts[net] = loose, spread, hosts


@inlined
def _groups_fit(model: Model, facts: Facts, summary: Summary) -> bool:
    """Hall's condition: each group of blocks has room for the elements confined to it."""
    confined, groups = summary.scratch, model.group_room.shape[1]
    k, size = facts.barred.shape
    for resource in range(len(model.group_room)):
        for group in range(groups):
            confined[group] = 0
        for element in range(size):
            group = 0
            for block in range(k):
                group |= (facts.barred[block, element] == 0) << block
            confined[group] += model.tables.weights[element, resource]
        for block in range(k):
            for group in range(groups):
                if group >> block & 1:
                    confined[group] += confined[group ^ (1 << block)]
        for group in range(groups):
            if confined[group] > model.group_room[resource, group]:
                return False
    return True


@subroutine
def find_twins(model: Model, facts: Facts, twin: Ints) -> None:
    for block in range(len(twin)):
        twin[block] = block
        for first in range(block):
            if (
                twin[first] == first
                and model.kind[first] == model.kind[block]
                and _alike(facts.barred, first, block)
                and _alike(facts.touched, first, block)
                and _alike(facts.broken, first, block)
            ):
                twin[block] = first
                break


@subroutine
def _alike(fact: Ints, first: int, second: int) -> bool:
    index = 0
    while index < fact.shape[1] and (fact[first, index] > 0) == (fact[second, index] > 0):
        index += 1
    return bool(index == fact.shape[1])
