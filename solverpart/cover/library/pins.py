"""The pins of a block's housing, and what is on each in a cover."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from solverpart.cover.library.blocks import Block
from solverpart.cover.library.wiring import Wiring
from solverpart.model.design import ONE, OPEN, ZERO
from solverpart.model.errors import InputError, some_of, suggestion

_SUPPLIES = {"VCC": ONE, "VDD": ONE, "GND": ZERO, "VSS": ZERO}
_UNUSED = "NC"


def require_pins(block: Block, wiring: Wiring) -> None:
    """If the block's pins are given, each contact is on just one."""
    contacts, given = _contacts(wiring), Counter(block.pins.values())
    for name in given:
        if name not in contacts and name.upper() not in (*_SUPPLIES, _UNUSED):
            cause = f"{name!r} in its pins is no contact{suggestion(name, contacts)}"
            raise InputError(f"{cause}, nor {', '.join(_SUPPLIES)} or {_UNUSED}", block.origin)
    if given and (wrong := [name for name in contacts if given[name] != 1]):
        raise InputError(f"its pins must have each contact once: {some_of(wrong)}", block.origin)


def pin_records(
    block: Block, wiring: Wiring, nets: Mapping[int, int], circuit: Wiring
) -> list[dict[str, Any]]:
    """Each pin with its `net` or its constant `level`, or with neither if it is left open.

    `nets` maps the block's nets to the circuit's, or to constants. Inputs that do not matter are
    tied low, since none may float. Without numbers, the pins go by their contacts' names.
    """
    contacts, records = _contacts(wiring), []
    idle = OPEN if OPEN in nets.values() else ZERO  # OPEN: which level is harmless is not known
    for pin, name in (block.pins or {name: name for name in contacts}).items():
        if name not in contacts:
            direction, found = "power", _SUPPLIES.get(name.upper(), OPEN)
        elif wiring.predecessors[contacts[name]]:
            direction, found = "output", max(nets.get(contacts[name], OPEN), OPEN)
        else:
            direction, found = "input", nets.get(contacts[name], idle)
        record: dict[str, Any] = {"pin": pin, "name": name, "direction": direction}
        if found != OPEN:
            record |= {"net": circuit.names[found]} if found >= 0 else {"level": int(found == ONE)}
        if direction != "power" or found != OPEN:
            records.append(record)
    return records


def _contacts(wiring: Wiring) -> dict[str, int]:
    nets = range(wiring.size, wiring.node_count)
    return {wiring.names[net]: net for net in nets if not wiring.hidden[net]}
