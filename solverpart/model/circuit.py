"""A circuit: named elements and the nets that join them."""

import numbers
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from solverpart.model.arrays import (
    Ints,
    flatten,
    hypergraph,
    ints,
    row_numbers,
    sums_by,
)
from solverpart.model.errors import InputError, some_of, suggestion, warn
from solverpart.model.netlist import DEFAULT_RESOURCE, Netlist
from solverpart.model.quantities import Number, Scaled, scale_exactly, unscaled

if TYPE_CHECKING:
    import networkx as nx


class Circuit:
    """Elements and nets. It does not change once built.

    >>> import solverpart as sp
    >>> circuit = sp.Circuit(nets={"n1": ["a", "b"], "n2": ["b", "c"]}, external=["n1"])
    >>> circuit.pins(["a", "b"])
    2

    `nets` maps names to elements; a plain list of nets is named "1", "2", ... `weights` maps an
    element to a number (default 1), or to a number for each resource (default 0). `elements` fixes
    the order and may add elements that are on no net. All names are turned into text, and `nodes`
    keeps the elements as they were given. Weights are exact, or else rounded to so many `decimals`.
    """

    def __init__(
        self,
        nets: Mapping[Any, Iterable[Any]] | Iterable[Iterable[Any]] = (),
        weights: Mapping[Any, Number | Mapping[str, Number]] | None = None,
        external: Iterable[Any] = (),
        *,
        elements: Iterable[Any] | None = None,
        net_weights: Mapping[Any, Number] | None = None,
        drivers: Mapping[Any, Any] | None = None,
        types: Mapping[Any, str] | None = None,
        footprints: Mapping[Any, str] | None = None,
        paths: Mapping[Any, str] | None = None,
        name: str = "",
        decimals: int | None = None,
    ) -> None:
        _refuse_matrix(nets)
        nodes: dict[str, Hashable] = {}
        pairs = nets.items() if isinstance(nets, Mapping) else enumerate(nets, 1)
        members: dict[str, list[str]] = {}
        for net, on in pairs:
            if str(net) in members:
                raise InputError(f"net {str(net)!r} is listed twice")
            members[str(net)] = names_in(on, f"net {net}", nodes)
        given = _by_name(weights)
        if elements is None:
            names_in(() if weights is None else weights.keys(), "weights", nodes)
            names = list(dict.fromkeys([*(v for on in members.values() for v in on), *given]))
        else:
            names = names_in(elements, "elements", nodes)
        index = {element: number for number, element in enumerate(names)}
        if len(index) < len(names):
            raise InputError(f"element {Counter(names).most_common(1)[0][0]!r} is listed twice")
        net_index = {net: number for number, net in enumerate(members)}

        rows = [numbers_of(on, index, f"net {net}") for net, on in members.items()]
        flags = np.zeros(len(rows), dtype=np.bool_)
        flags[numbers_of(names_in(external, "external"), net_index, "external", "net")] = True
        net_weight, net_scale = scaled_weights(
            _column(net_weights, net_index, 1, "net_weights", "net"),
            lambda net: f"the weight of net {list(members)[net]}",
            decimals,
        )
        driver = _drivers(drivers, members, index) if drivers else None
        graph = hypergraph(len(names), *flatten(rows), net_weight, flags, driver)
        if len(graph.members) < sum(map(len, rows)):
            repeating = (net for net, on in members.items() if len(set(on)) < len(on))
            warn(f"an element counts once on a net, but is repeated on: {some_of(repeating)}")

        def texts(values: Mapping[Any, str] | None, what: str) -> tuple[str, ...]:
            return tuple(map(str, _column(values, index, "", what))) if values else ()

        netlist = Netlist(
            elements=tuple(names),
            net_names=tuple(members),
            graph=graph,
            weights=_resources(given, index, decimals),
            net_scale=net_scale,
            types=texts(types, "types"),
            footprints=texts(footprints, "footprints"),
            paths=texts(paths, "paths"),
            name=name,
            nodes={text: node for text, node in nodes.items() if type(node) is not str},
        )
        self._netlist = _without_empty_nets(netlist)

    @property
    def name(self) -> str:
        return self._netlist.name

    @property
    def elements(self) -> tuple[str, ...]:
        return self._netlist.elements

    @cached_property
    def nodes(self) -> tuple[Any, ...]:
        """The elements as they were given: a graph's own nodes, say. A file's are its names."""
        return tuple(nodes_named(self, self.elements))

    @cached_property
    def nets(self) -> Mapping[str, tuple[str, ...]]:
        """The elements of each net."""
        graph = self._netlist.graph
        names, start = [self.elements[v] for v in graph.members.tolist()], graph.net_start.tolist()
        rows = (tuple(names[low:high]) for low, high in zip(start, start[1:], strict=False))
        return MappingProxyType(dict(zip(self._netlist.net_names, rows, strict=True)))

    @cached_property
    def weights(self) -> Mapping[str, Any]:
        """Each element's weight: a number, or a dict by resource if there are several."""
        resources = self._netlist.weights
        columns = [[unscaled(v, scale) for v in row.tolist()] for row, scale in resources.values()]
        if len(columns) == 1:
            return MappingProxyType(dict(zip(self.elements, columns[0], strict=True)))
        rows = (dict(zip(resources, row, strict=True)) for row in zip(*columns, strict=True))
        return MappingProxyType(dict(zip(self.elements, rows, strict=True)))

    @cached_property
    def net_weights(self) -> Mapping[str, int | float]:
        netlist = self._netlist
        weights = (unscaled(w, netlist.net_scale) for w in netlist.graph.net_weight.tolist())
        return MappingProxyType(dict(zip(netlist.net_names, weights, strict=True)))

    @cached_property
    def external(self) -> frozenset[str]:
        """The nets that also leave the circuit."""
        netlist = self._netlist
        return frozenset(netlist.net_names[net] for net in np.flatnonzero(netlist.graph.external))

    @cached_property
    def drivers(self) -> Mapping[str, str]:
        """The element that drives each net. Nets with none, or with several, are left out."""
        pairs = zip(self._netlist.net_names, self._netlist.graph.driver.tolist(), strict=True)
        return MappingProxyType({net: self.elements[v] for net, v in pairs if v >= 0})

    @cached_property
    def types(self) -> Mapping[str, str]:
        """The type of each element that has one."""
        return self._texts(self._netlist.types)

    @cached_property
    def footprints(self) -> Mapping[str, str]:
        """The footprint of each element that has one."""
        return self._texts(self._netlist.footprints)

    @cached_property
    def paths(self) -> Mapping[str, str]:
        """The place in the hierarchy of each element that has one."""
        return self._texts(self._netlist.paths)

    def pins(self, block: Iterable[Any]) -> int | float:
        """The weight of the nets that touch the block and are external or touch the rest."""
        graph = self._netlist.graph
        inside = np.zeros(len(self.elements), dtype=np.int64)
        inside[element_numbers(self, block, "the block")] = 1
        held = sums_by(row_numbers(graph.net_start), inside[graph.members], len(graph.external))
        is_pin = (held > 0) & (graph.external | (held < np.diff(graph.net_start)))
        return unscaled(graph.net_weight[is_pin].sum(), self._netlist.net_scale)

    def to_networkx(self, bipartite: bool | None = None, *, directed: bool = False) -> "nx.Graph":
        """A NetworkX graph that `from_networkx` turns back into this circuit.

        Elements are nodes. If every net has two elements, nets are edges. Otherwise, or with
        `bipartite=True`, each net is a node `("net", name)` that is joined to its elements. With
        `directed`, edges run from a net's driver to its sinks; a net without one needs a node.
        """
        from solverpart.model.graphs import to_networkx

        return to_networkx(self, bipartite, directed)

    def _texts(self, texts: Sequence[str]) -> Mapping[str, str]:
        pairs = zip(self.elements, texts, strict=False)
        return MappingProxyType({element: text for element, text in pairs if text})

    @cached_property
    def _index(self) -> dict[str, int]:
        return {element: number for number, element in enumerate(self.elements)}

    def __getstate__(self) -> dict[str, Netlist]:
        # The cached views cannot be pickled, and a node of the user's own class may not be.
        # `literal` holds all of the file's text.
        nodes = {name: node for name, node in self._netlist.nodes.items() if _is_plain(node)}
        return {"_netlist": replace(self._netlist, nodes=nodes, literal=None)}

    def __repr__(self) -> str:
        counts = f"{len(self.elements)} elements, {len(self._netlist.net_names)} nets"
        return f"<Circuit {self.name}: {counts}>" if self.name else f"<Circuit: {counts}>"


class Namer:
    """Hands out names that differ: the second "a" becomes "a~2"."""

    def __init__(self) -> None:
        self._uses: dict[str, int] = {}

    def __call__(self, wanted: str) -> str:
        name = wanted
        while name in self._uses:
            self._uses[wanted] += 1
            name = f"{wanted}~{self._uses[wanted]}"
        self._uses[name] = 1
        return name


def netlist_of(circuit: Circuit) -> Netlist:
    return circuit._netlist


def circuit_of(netlist: Netlist) -> Circuit:
    """Wrap flat data, without the cost of going through names."""
    circuit = Circuit.__new__(Circuit)
    circuit._netlist = _without_empty_nets(netlist)
    return circuit


def element_numbers(circuit: Circuit, names: Iterable[Any], what: str) -> Ints:
    return ints(numbers_of(names_in(names, what), circuit._index, what))


def nodes_named(circuit: Circuit, names: Iterable[str]) -> list[Any]:
    nodes = circuit._netlist.nodes
    return [nodes.get(name, name) for name in names]


def names_in(
    names: Iterable[Any], what: str, nodes: dict[str, Hashable] | None = None
) -> list[str]:
    """The names as text. `nodes` is told the object behind each."""
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise InputError(f"{what} must be a list of names, not {names!r}")
    # The order of a set changes from one process to the next.
    listed = sorted(names, key=str) if isinstance(names, set | frozenset) else list(names)
    texts = list(map(str, listed))
    if nodes is not None:
        nodes.update(zip(texts, listed, strict=True))
    return texts


def scaled_weights(
    values: Sequence[object], describe: Callable[[int], str], decimals: int | None
) -> Scaled:
    """For weights that come from Python, where `decimals` is a keyword."""
    return scale_exactly(values, describe, decimals, ", or have all rounded, as with decimals=3")


def numbers_of(
    names: Iterable[str], index: Mapping[str, int], what: str, kind: str = "element"
) -> list[int]:
    try:
        return [index[name] for name in names]
    except KeyError as error:
        name = error.args[0]
        raise InputError(f"unknown {kind} {name!r} in {what}{suggestion(name, index)}") from None


def _refuse_matrix(nets: object) -> None:
    """Iterating over a matrix would take its values for names."""
    advice = (
        'call solverpart.from_matrix(matrix, model), where the model is "row-net", "column-net", '
        '"fine-grain" or "graph"'
    )
    if hasattr(nets, "columns"):
        raise InputError(
            "a DataFrame is no list of nets: for a table of connections call "
            f"solverpart.from_frame(frame), and for a matrix {advice}"
        )
    is_matrix = hasattr(nets, "tocoo") or isinstance(nets, np.matrix)
    if not is_matrix and isinstance(nets, np.ndarray) and nets.ndim == 2 and nets.size:
        if nets.dtype.kind in "fc":  # np.loadtxt gives an edge list as floats, too
            is_matrix = bool((nets != nets.round()).any() or (np.diff(np.sort(nets)) == 0).any())
        if not is_matrix and nets.dtype.kind in "biuf" and np.isin(nets, (0, 1)).all():
            warn(f"each row is read as a net of the elements 0 and 1; if it is a matrix, {advice}")
    if is_matrix:
        raise InputError(f"a matrix is no list of nets: {advice}")


def _is_plain(node: object) -> bool:
    if type(node) is tuple:
        return all(map(_is_plain, node))
    return isinstance(node, numbers.Number | str)


def _by_name(values: Mapping[Any, Any] | None) -> dict[str, Any]:
    """A pandas Series will do as well."""
    if values is None:
        return {}
    if not hasattr(values, "items"):
        raise InputError(f"expected a dict by name, not a {type(values).__name__}")
    return {str(name): value for name, value in values.items()}


def _column(
    values: Mapping[Any, Any] | None,
    index: Mapping[str, int],
    default: object,
    what: str,
    kind: str = "element",
) -> list[Any]:
    given = _by_name(values)
    numbers_of(given, index, what, kind)
    return [given.get(name, default) for name in index]


def _resources(
    given: Mapping[str, Any], index: Mapping[str, int], decimals: int | None
) -> dict[str, Scaled]:
    by_resource = [value for value in given.values() if isinstance(value, Mapping)]
    resources = dict.fromkeys(resource for value in by_resource for resource in value)
    if by_resource and len(by_resource) < len(given):
        raise InputError("give every weight as a number, or every weight by resource")
    if resources:
        rows = _column(given, index, {}, "weights")
        columns = {str(resource): [row.get(resource, 0) for row in rows] for resource in resources}
    else:
        columns = {DEFAULT_RESOURCE: _column({} if by_resource else given, index, 1, "weights")}
    return {
        resource: scaled_weights(
            column, lambda v: f"the weight of element {list(index)[v]}", decimals
        )
        for resource, column in columns.items()
    }


def _drivers(
    drivers: Mapping[Any, Any], members: Mapping[str, Sequence[str]], index: Mapping[str, int]
) -> Ints:
    column = _column(drivers, dict.fromkeys(members, 0), None, "drivers", "net")
    for (net, on), driver in zip(members.items(), column, strict=True):
        if driver is not None and str(driver) not in on:
            raise InputError(f"the driver of net {net}, {driver}, is not on that net")
    return ints([-1 if driver is None else index[str(driver)] for driver in column])


def _without_empty_nets(netlist: Netlist) -> Netlist:
    used = np.diff(netlist.graph.net_start) > 0
    if used.all():
        return netlist
    empty = (netlist.net_names[net] for net in np.flatnonzero(~used))
    warn(f"nets with no element are left out: {some_of(empty)}")
    return netlist.with_nets(used)
