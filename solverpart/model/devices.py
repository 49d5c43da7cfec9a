"""The content of a devices file: a catalogue for a pack, or a board for a split."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import UNLIMITED, Ints, ints
from solverpart.model.block_types import BlockTypes
from solverpart.model.board import Board
from solverpart.model.errors import InputError, some_of, suggestion, warn
from solverpart.model.limits import block_limits, weight_limits
from solverpart.model.netlist import Netlist
from solverpart.model.quantities import Number, scale_exactly


@dataclass(frozen=True)
class Device:
    """`net_limits` goes by keyword, such as "max_pins". `origin` is its place, for messages."""

    name: str
    max_weight: Number | Mapping[str, Number] | None
    net_limits: Mapping[str, Number]
    cost: Number
    count: int | None
    origin: str = field(compare=False)


class Link(NamedTuple):
    """Between two devices, by their numbers."""

    ends: tuple[int, int]
    wires: Number | None


@dataclass(frozen=True)
class Devices:
    """For the `devices` of `Pack` or `Split`. Each device is a type of block."""

    devices: tuple[Device, ...]
    links: tuple[Link, ...] = ()
    max_hops: int | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(device.name for device in self.devices)

    def as_catalogue(self) -> BlockTypes:
        """Each type at its cost, in its count."""
        costs = [device.cost for device in self.devices]
        cost, scale = scale_exactly(costs, lambda at: f"{self.devices[at].origin}: its cost")
        counts = [UNLIMITED if d.count is None else min(d.count, UNLIMITED) for d in self.devices]
        return BlockTypes(cost, ints(counts), self.names, scale, is_catalogue=True)

    def as_board(self) -> BlockTypes:
        """One block for each device."""
        for device in self.devices:
            if device.count not in (None, 1):
                warn(f"{device.origin} is one block of the board: its count is for a pack")
        return BlockTypes.for_split(len(self.devices))._replace(names=self.names)

    def board(self) -> Board | None:
        """None if the file does not say how its devices are joined."""
        if not self.links and len(self.devices) > 1:
            return None
        return Board.of(len(self.devices), [link.ends for link in self.links])

    def wires(self, scale: int) -> Ints:
        wires = [link.wires for link in self.links]
        return block_limits(wires, len(wires), scale, "wires") if wires else ints([])

    def max_weight(self, netlist: Netlist) -> Ints:
        """A table of device by resource."""
        rows = []
        for device in self.devices:
            try:
                rows.append(weight_limits(device.max_weight, netlist, None, "max_weight")[0])
            except InputError as error:
                raise InputError(f"{device.origin}: {error}") from None
        table = ints(rows)
        for resource, is_open in zip(netlist.weights, (table == UNLIMITED).T, strict=True):
            if is_open.any() and not is_open.all():
                names = some_of(self.names[at] for at in np.flatnonzero(is_open))
                warn(f"{resource} has no limit on {names}; give 0 if a device has none of it")
        return table

    def net_limit(self, keyword: str, scale: int) -> Ints:
        """The limit of that keyword on each device."""
        values = [device.net_limits.get(keyword) for device in self.devices]
        return block_limits(values, len(values), scale, keyword)


def devices_given(devices: object) -> Devices | None:
    if devices is None or isinstance(devices, Devices):
        return devices
    raise InputError(f"expected devices, as from solverpart.read_devices, not {devices!r}")


def device_number(name: str, names: tuple[str, ...]) -> int:
    if name not in names:
        known = f"the devices are: {some_of(names)}" if names else "no devices file is given"
        raise InputError(f"unknown device {name!r}{suggestion(name, names)}; {known}")
    return names.index(name)
