"""What a solution says beyond its blocks: their copies, their devices, and the links between."""

from collections.abc import Mapping, Sequence
from typing import Any

from solverpart.formats.emitting.crossings import Layout, Way
from solverpart.model.board import Board
from solverpart.model.devices import Devices, device_number
from solverpart.model.errors import InputError, counted, some_of

_Names = Sequence[Sequence[str]]


def placed(
    index: Mapping[str, int],
    blocks: _Names,
    copies: _Names,
    details: Mapping[str, Any],
    devices: Devices | None,
) -> tuple[Layout, list[str]]:
    """The layout, and each block's device or "". `details` has the keys of a JSON result.

    A `devices` file with links is the board, whatever the result says.
    """
    given = details.get("devices") or []
    if not isinstance(given, list) or not all(isinstance(name, str) for name in given):
        raise InputError("devices must be a list of names, one for each block")
    names, links = tuple(given), _links(details.get("links") or [], tuple(given))
    if devices and devices.links:
        names, links = devices.names, [link.ends for link in devices.links]
    count = len(names) or max(len(blocks), len(copies))
    if any(blocks[count:]) or any(copies[count:]):
        raise InputError(f"there are more blocks than the {counted(count, 'device')}")
    blocks, copies = ([*lists, *[[]] * count][:count] for lists in (blocks, copies))
    for number, (own, copied) in enumerate(zip(blocks, copies, strict=True)):
        if unknown := [name for name in copied if name not in index]:
            raise InputError(f"copies of unknown elements: {some_of(unknown)}")
        if len({*own, *copied}) < len(own) + len(copied):
            raise InputError(f"block {number} holds an element twice, with its copies")
    homes, extra = ([sorted(index[v] for v in one) for one in lists] for lists in (blocks, copies))
    return Layout(homes, extra, _way(count, links) if links else None), list(names or [""] * count)


def _links(records: Any, names: tuple[str, ...]) -> list[tuple[int, int]]:
    try:
        ends = [[device_number(name, names) for name in link["between"]] for link in records]
        return [(one, other) for one, other in ends]
    except (TypeError, KeyError, ValueError) as error:
        cause = f": {error}" if isinstance(error, InputError) else ""
        raise InputError(f"each of the links must be between two of the devices{cause}") from None


def _way(count: int, links: list[tuple[int, int]]) -> Way:
    try:
        parents = Board.of(count, links).parent.tolist()
    except KeyError:
        raise InputError("the links do not join all the devices") from None

    def way(source: int, target: int) -> list[int]:
        blocks = [target]
        while blocks[-1] != source:
            blocks.append(parents[source][blocks[-1]])
        return blocks[::-1]

    return way
