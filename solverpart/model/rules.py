"""Rules by selector: what they do to a circuit, and the limits that they add."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import Bools, distinct, ints
from solverpart.model.circuit import Circuit, circuit_of, netlist_of
from solverpart.model.errors import InputError, counted, some_of, suggestion, warn
from solverpart.model.hierarchy import module_of
from solverpart.model.netlist import DEFAULT_RESOURCE, Netlist
from solverpart.model.ports import Connection, Terminals, elements_on, ends_of
from solverpart.model.quantities import Number, Scaled, exact, scale_exactly, unscaled
from solverpart.model.relations import Kind, Relation
from solverpart.model.selectors import Selector, matching

Columns = dict[str, np.ndarray]  # by resource, the exact weight of each element
_SITE_PARTS = 1000  # a control set's sites are shared out in thousandths


class NetRule(NamedTuple):
    """A weight of None drops the nets, but `dedicated` ones are still listed where they cross."""

    glob: str
    weight: Number | None
    origin: str | None
    dedicated: bool = False


class WeightRule(NamedTuple):
    selector: Selector
    weights: Mapping[str, Number]

    def apply(self, netlist: Netlist, columns: Columns) -> None:
        chosen = self.selector.select(netlist)
        for resource, weight in self.weights.items():
            columns[resource][chosen] = weight


class WeightTable(NamedTuple):
    """Weights for each value of an attribute, which must match letter for letter."""

    attribute: str
    resources: tuple[str, ...]
    rows: Mapping[str, Mapping[str, Number]]
    origin: str

    def apply(self, netlist: Netlist, columns: Columns) -> None:
        texts = getattr(netlist, "elements" if self.attribute == "name" else f"{self.attribute}s")
        for resource in self.resources:
            column = columns[resource]
            for v, text in enumerate(texts):
                column[v] = self.rows.get(text, {}).get(resource, column[v])
        present = set(texts)
        unused = [text for text in self.rows if text not in present]
        # A library's table has many types and footprints that a design does not use.
        if unused and (self.attribute in ("name", "path") or len(unused) == len(self.rows)):
            rows = counted(len(unused), "row")
            warn(f"{self.origin}: no element has the {self.attribute} of {rows}: {some_of(unused)}")


class GroupRule(NamedTuple):
    kind: Kind
    selector: Selector
    block: int = -1
    device: str | None = None


class ModuleRule(NamedTuple):
    """Of the selected elements, those of each module down to `depth` share a block."""

    selector: Selector
    depth: int

    def groups(self, netlist: Netlist) -> Iterator[list[int]]:
        modules = defaultdict(list)
        for v in np.flatnonzero(self.selector.select(netlist)).tolist() if netlist.paths else ():
            modules[module_of(netlist.paths[v], self.depth)].append(v)
        return (elements for module, elements in modules.items() if module)


class AlongRule(NamedTuple):
    """The ends of each such connection share a block."""

    connection: Connection

    @property
    def selector(self) -> Selector:
        return self.connection.source.selector

    def groups(self, netlist: Netlist) -> Iterator[list[int]]:
        return (sources + targets for sources, targets in ends_of(netlist, self.connection))


class PairRule(NamedTuple):
    """Two ends of a connection share a site, and so the target weighs less by `saves`."""

    connection: Connection
    saves: Mapping[str, Number]

    @property
    def selector(self) -> Selector:
        return self.connection.source.selector

    def groups(self, netlist: Netlist) -> Iterator[list[int]]:
        """Pairs of source and target. An element takes each role at most once, the first first."""
        hosts: set[int] = set()
        guests: set[int] = set()
        for sources, targets in ends_of(netlist, self.connection):
            waiting = [v for v in reversed(targets) if v not in guests]
            for source in sources:
                if waiting[-1:] == [source]:  # the two cells are one element already
                    waiting.pop()
                elif waiting and source not in hosts:
                    hosts.add(source)
                    guests.add(waiting[-1])
                    yield [source, waiting.pop()]

    def apply(self, netlist: Netlist, columns: Columns) -> None:
        targets = [target for _, target in self.groups(netlist)]
        for resource, saved in self.saves.items():
            if resource not in columns:
                raise InputError(
                    f"{self.selector.origin}: nothing has a weight in {resource!r} to save"
                    + suggestion(resource, columns)
                )
            column, amount = columns[resource], exact(saved, resource)
            column[targets] = [max(exact(one, resource) - amount, 0) for one in column[targets]]


class ControlSetRule(NamedTuple):
    """Elements with the same wires on some ports fill sites of `size`, which no others may share.

    Each such set weighs its number of sites in `resource`, spread evenly over its elements.
    """

    terminals: Terminals
    size: int
    resource: str

    def apply(self, netlist: Netlist, columns: Columns) -> None:
        column = columns[self.resource]
        for elements in elements_on(netlist, self.terminals).values():
            sites = -(-len(elements) // self.size)
            each, odd = divmod(sites * _SITE_PARTS, len(elements))
            for rank, v in enumerate(elements):
                share = Fraction(each + (rank < odd), _SITE_PARTS)
                column[v] = exact(column[v], self.resource) + share


@dataclass(frozen=True)
class Rules:
    """The content of a rules file, for `Pack(circuit, rules=...)` or `Split`."""

    nets: tuple[NetRule, ...] = ()
    weights: tuple[WeightRule | WeightTable, ...] = ()
    groups: tuple[GroupRule, ...] = ()
    bonds: tuple[ModuleRule | AlongRule, ...] = ()
    pairs: tuple[PairRule, ...] = ()
    control_sets: tuple[ControlSetRule, ...] = ()
    dedicated: tuple[Terminals, ...] = ()

    def __add__(self, later: "Rules") -> "Rules":
        names = (field.name for field in fields(self))
        return Rules(**{name: getattr(self, name) + getattr(later, name) for name in names})


def with_rules(circuit: Circuit, rules: Rules) -> Circuit:
    """The circuit with its nets dropped or reweighed, and its elements weighed."""
    netlist = netlist_of(circuit)
    if rules.weights or rules.pairs or rules.control_sets:
        netlist = replace(netlist, weights=_element_weights(netlist, rules))
    if rules.nets or rules.dedicated:
        netlist = _with_net_rules(netlist, rules)
    return circuit if netlist is netlist_of(circuit) else circuit_of(netlist)


def relations_by_rule(circuit: Circuit, rules: Rules) -> list[Relation]:
    netlist, relations = netlist_of(circuit), []
    for kind, selector, block, device in rules.groups:
        elements = np.flatnonzero(selector.select(netlist))
        if len(elements) == 1 and kind in ("apart", "together") and not selector.optional:
            only = circuit.elements[elements[0]]
            warn(f"{selector.origin} has no effect: it matches only {only}")
        relations.append(Relation(kind, elements, block, selector.origin, device))
    joining: list[ModuleRule | AlongRule | PairRule] = [*rules.bonds, *rules.pairs]
    for rule in joining:
        groups = [one for group in rule.groups(netlist) if len(one := distinct(ints(group))) > 1]
        if not groups and not rule.selector.optional:
            warn(f"{rule.selector.origin} has no effect: it joins no two elements")
        relations += [Relation("together", one, origin=rule.selector.origin) for one in groups]
    return relations


def _element_weights(netlist: Netlist, rules: Rules) -> dict[str, Scaled]:
    """The rules' resources replace the default weight of 1, and join a file's own weights."""
    columns: Columns = defaultdict(lambda: np.zeros(len(netlist.elements), dtype=object))
    for resource, scaled in netlist.weights.items():
        is_own = resource != DEFAULT_RESOURCE or (scaled.values != scaled.scale).any()
        if is_own or netlist.capacity is not None or not rules.weights:
            columns[resource] = _true_values(scaled)
    for rule in rules.weights:
        rule.apply(netlist, columns)
    weightless = np.flatnonzero(~np.any([one.values for one in _scaled(netlist, columns)], axis=0))
    if rules.weights and len(weightless):
        kinds = dict.fromkeys(netlist.types[v] for v in weightless) if netlist.types else {}
        names = [netlist.elements[v] for v in weightless]
        listed = f"those of type {some_of(kinds)}" if kinds and all(kinds) else some_of(names)
        warn(f"the rules leave {len(names)} of the elements with no weight: {listed}")
    for pairs in rules.pairs:
        pairs.apply(netlist, columns)
    for control_sets in rules.control_sets:
        control_sets.apply(netlist, columns)
    return dict(zip(columns, _scaled(netlist, columns), strict=True))


def _scaled(netlist: Netlist, columns: Columns) -> list[Scaled]:
    return [
        scale_exactly(column.tolist(), lambda v: f"the weight of {netlist.elements[v]}")
        for column in columns.values()
    ]


def _with_net_rules(netlist: Netlist, rules: Rules) -> Netlist:
    ignored = np.zeros(len(netlist.net_names), dtype=np.bool_)
    dedicated = _on_dedicated_ports(netlist, rules.dedicated)
    weights = _true_values(Scaled(netlist.graph.net_weight, netlist.net_scale))
    for glob, weight, origin, is_dedicated in rules.nets:
        chosen = matching([glob], netlist.net_names, "net", origin)
        if weight is not None:
            weights[chosen] = weight
        elif is_dedicated:
            dedicated |= chosen
        else:
            ignored |= chosen
    values, scale = scale_exactly(
        weights.tolist(), lambda net: f"the weight of net {netlist.net_names[net]}"
    )
    weighed = replace(netlist, graph=netlist.graph._replace(net_weight=values), net_scale=scale)
    changed = weighed.with_nets(~ignored)
    was_on, is_on = (np.diff(one.graph.element_start) > 0 for one in (netlist, changed))
    if (stranded := was_on & ~is_on).any():
        names = some_of(netlist.elements[v] for v in np.flatnonzero(stranded))
        warn(f"without the ignored nets, these elements are on no net: {names}")
    if not (dedicated := dedicated[~ignored]).any():
        return changed
    aside = replace(changed.with_nets(dedicated), design=None, literal=None, nodes={})
    return replace(changed.with_nets(~dedicated), dedicated=aside)


def _on_dedicated_ports(netlist: Netlist, rules: tuple[Terminals, ...]) -> Bools:
    wires = {wire for rule in rules for row in elements_on(netlist, rule) for wire in row}
    known = netlist.design.wires if netlist.design else ()
    names = {known[wire] for wire in wires if wire >= 0}
    return np.array([name in names for name in netlist.net_names], dtype=np.bool_)


def _true_values(scaled: Scaled) -> np.ndarray:
    return np.array([unscaled(value, scaled.scale) for value in scaled.values.tolist()], object)
