"""The devices file, in TOML."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np

from solverpart.formats.documents import lines_with, toml_in
from solverpart.formats.schema import Many, Name, Table, checked, validated, version
from solverpart.formats.text import Source, load
from solverpart.model.arrays import ints
from solverpart.model.devices import Device, Devices, Link, device_number
from solverpart.model.digraphs import strong_components
from solverpart.model.errors import InputError, counted, some_of
from solverpart.model.files import FilePath
from solverpart.model.quantities import Number, exact, whole

DEVICES_FORMAT = 1
_NET_LIMITS = ("max_nets", "max_pins", "max_inputs", "max_outputs")


def _number(value: Number, where: str) -> Number:
    exact(value, where)
    return value


def _by_resource(value: Any, where: str) -> Number | dict[str, Number]:
    if not isinstance(value, Mapping):
        return _number(value, where)
    return {str(name): _number(one, f"{name} in {where}") for name, one in value.items()}


_Limit = Annotated[Number | None, checked(_number)]


class _Device(Table):
    name: Name
    max_weight: Annotated[Number | dict[str, Number] | None, checked(_by_resource)] = None
    max_nets: _Limit = None
    max_pins: _Limit = None
    max_inputs: _Limit = None
    max_outputs: _Limit = None
    cost: Annotated[Number, checked(_number)] = 1
    count: Annotated[int | None, checked(whole)] = None


class _Link(Table):
    between: Many[Name]
    wires: _Limit = None


class _File(Table, title="a devices file"):
    format: Annotated[int, version(DEVICES_FORMAT)] = DEVICES_FORMAT
    max_hops: Annotated[int | None, checked(whole)] = None
    devices: Many[_Device] = []
    links: Many[_Link] = []


def read_devices(devices: FilePath | Mapping[str, Any]) -> Devices:
    """Read a devices file, or a dict of the same shape, for the `devices` of `Pack` or `Split`.

    >>> import solverpart as sp
    >>> sizes = [{"name": "big", "max_weight": 3}, {"name": "small", "max_weight": 1}]
    >>> board = sp.read_devices({"devices": sizes})
    >>> result = sp.solve(sp.Split(sp.Circuit([["a", "b", "c"], ["c", "d"]]), devices=board))
    >>> result.details["devices"], result.objective
    (['big', 'small'], 1)
    """
    source = Source("devices", "") if isinstance(devices, Mapping) else load(devices)
    with source.blamed():
        document = devices if isinstance(devices, Mapping) else toml_in(source)
        file = validated(_File, document, toml=source)
    if not file.devices:
        raise source.error("there is no [[devices]] table")
    if file.max_hops is not None and not file.links and len(file.devices) > 1:
        line = min(lines_with(source, "max_hops"), default=None)
        raise source.error("max_hops needs [[links]]", line)
    read = _devices(source, file)
    return Devices(read, _links(source, file, tuple(one.name for one in read)), file.max_hops)


def _devices(source: Source, file: _File) -> tuple[Device, ...]:
    devices: dict[str, Device] = {}
    for table, line in _with_lines(source, file, "devices"):
        if table.name in devices:
            raise source.error(f"there are two devices named {table.name!r}", line)
        limits = {key: getattr(table, key) for key in _NET_LIMITS if key in table.model_fields_set}
        origin = str(source.error(f"device {table.name}", line))
        devices[table.name] = Device(
            table.name, table.max_weight, limits, table.cost, table.count, origin
        )
    return tuple(devices.values())


def _links(source: Source, file: _File, names: tuple[str, ...]) -> tuple[Link, ...]:
    links: dict[tuple[int, int], Link] = {}
    for table, line in _with_lines(source, file, "links"):
        try:
            ends = sorted(device_number(name, names) for name in table.between)
        except InputError as error:
            raise source.error(f"a link names the {error}", line) from None
        if len(ends) != 2 or ends[0] == ends[1]:
            given = ", ".join(table.between) or "none"
            raise source.error(f"a link is between two different devices, not: {given}", line)
        a, b = ends
        if (a, b) in links:
            cause = f"{names[a]} and {names[b]} are linked twice; give one link all their wires"
            raise source.error(cause, line)
        links[a, b] = Link((a, b), table.wires)
    if links:
        pairs = ints(list(links))
        part = strong_components(len(names), pairs.ravel(), pairs[:, ::-1].ravel())
        if part.any():
            cut_off = some_of(names[at] for at in np.flatnonzero(part != part[0]))
            parts = counted(int(part.max()) + 1, "part")
            raise source.error(
                f"the board is in {parts}: no way leads from {names[0]} to {cut_off}"
            )
    return tuple(links.values())


def _with_lines(source: Source, file: _File, kind: str) -> list[tuple[Any, int | None]]:
    tables, lines = getattr(file, kind), lines_with(source, kind)
    return [
        (one, lines[at] if len(lines) == len(tables) else None) for at, one in enumerate(tables)
    ]
