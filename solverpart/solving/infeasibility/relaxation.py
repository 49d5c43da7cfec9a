"""A problem's limits one by one, so that some can be left out."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import UNLIMITED, Bools, Ints, distinct, ints, only_nets, row_numbers
from solverpart.model.circuit import netlist_of
from solverpart.model.contraction import restrict
from solverpart.model.instance import Instance
from solverpart.model.problems import Partition, instance_of, relations_of
from solverpart.model.relations import Kind, Relation, apart_pairs, fixed_blocks, groups_of

_RELATIONS: tuple[Kind, ...] = ("apart", "together", "fix")


class Demand(NamedTuple):
    """`kind` is a field of `Instance`, "fix", or "conflicts" for the file's pairs.

    `number` is the resource of a weight limit, or the block of a fixed element.
    """

    kind: str
    elements: Ints | None = None
    number: int = -1
    origin: str = ""


def demands_of(problem: Partition) -> list[Demand]:
    """All allowed sets make one demand: leaving one set out would tighten the problem."""
    instance, conflicts = instance_of(problem), netlist_of(problem.circuit).conflicts
    demands = []
    for kind, elements, block, origin in relations_of(problem):
        if kind == "fix":
            demands += [Demand(kind, ints([v]), block, origin) for v in elements]
        elif kind != "allowed" and len(elements) > 1:
            demands.append(Demand(kind, elements, origin=origin))
    if len(conflicts):
        demands.append(Demand("conflicts", conflicts))
    if len(instance.allowed):
        demands.append(Demand("allowed", np.arange(instance.size)))
    for r in range(len(instance.resources)):
        if instance.min_weight[:, r].any():
            demands.append(Demand("min_weight", number=r))
        if (instance.max_weight[:, r] < UNLIMITED).any():
            demands.append(Demand("max_weight", number=r))
    limits = {"max_nets": instance.max_nets, "max_pins": instance.max_pins}
    return demands + [Demand(kind) for kind, limit in limits.items() if (limit < UNLIMITED).any()]


def relaxation(whole: Instance, demands: Sequence[Demand], elements: Ints) -> Instance:
    """Only these demands, on only these elements. Any solution of the whole gives one of this.

    With fewer elements no block has more weight, nets or pins, as long as no net becomes external.
    A block could fall short of a least weight, so under one of those all elements must stay.
    """
    given = {(demand.kind, demand.number) for demand in demands}
    relations = [
        Relation(kind, named, number)
        for kind in _RELATIONS
        for given_kind, named, number, _ in demands
        if given_kind == kind and named is not None
    ]
    conflicts = [rows for kind, rows, *_ in demands if kind == "conflicts" and rows is not None]

    def by_resource(kind: str, table: Ints, absent: int) -> Ints:
        return np.where([(kind, r) in given for r in range(table.shape[1])], table, absent)

    graph = whole.graph
    if not given & {("max_nets", -1), ("max_pins", -1)}:
        graph = only_nets(graph, np.zeros(whole.net_count, dtype=np.bool_))
    relaxed = replace(
        whole,
        graph=graph,
        max_weight=by_resource("max_weight", whole.max_weight, UNLIMITED),
        min_weight=by_resource("min_weight", whole.min_weight, 0),
        max_nets=np.where(("max_nets", -1) in given, whole.max_nets, UNLIMITED),
        max_pins=np.where(("max_pins", -1) in given, whole.max_pins, UNLIMITED),
        apart=apart_pairs(relations, ints(conflicts).reshape(-1, 2), whole.size),
        allowed=whole.allowed if ("allowed", -1) in given else whole.allowed[:0],
        fixed=fixed_blocks(relations, whole.names, whole.k),
    )
    inside, part = membership(elements, whole.size), restrict(relaxed, elements)
    touched = distinct(row_numbers(graph.net_start)[inside[graph.members]])
    number = np.cumsum(inside) - 1
    groups = (number[group[inside[group]]] for group in groups_of(relations, "together"))
    return replace(
        part,
        graph=part.graph._replace(external=graph.external[touched]),
        together=tuple(group for group in groups if len(group) > 1),
    )


def membership(elements: Ints, size: int) -> Bools:
    flags = np.zeros(size, dtype=np.bool_)
    flags[elements] = True
    return flags
