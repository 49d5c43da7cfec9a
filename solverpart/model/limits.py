"""Limits as users state them, and their translation to integer tables."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import Any

import numpy as np

from solverpart.model.arrays import UNLIMITED, Ints
from solverpart.model.errors import InputError, some_of, suggestion, warn
from solverpart.model.netlist import Netlist
from solverpart.model.quantities import MAX_TOTAL, Number, exact, unscaled

PerBlock = Number | Sequence[Number | None]
PerResource = PerBlock | Mapping[str, PerBlock]
Groups = Iterable[Iterable[Any]]
Rounding = Callable[[Fraction], int]


@dataclass(frozen=True)
class Limits:
    """The limits in effect, with balance already turned into weights.

    Each is None if absent, a number if it is the same for all blocks, else a tuple with one for
    each block. With several resources, the weight limits are dicts of those by resource.
    """

    max_weight: Any = None
    min_weight: Any = None
    max_nets: Any = None
    max_pins: Any = None
    apart: tuple[tuple[str, ...], ...] = ()
    together: tuple[tuple[str, ...], ...] = ()
    allowed: tuple[tuple[str, ...], ...] = ()
    fix: Mapping[str, int] = field(default_factory=dict)
    connected: bool = False
    max_inputs: Any = None
    max_outputs: Any = None
    one_way: bool = False
    acyclic: bool = False
    max_hops: int | None = None
    wires: Any = None  # by link
    replicate: bool = False
    single: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Those that are present, as arguments for `Pack` or `Split` (but for those of links)."""
        values = {item.name: getattr(self, item.name) for item in fields(self)}
        return {
            name: value
            for name, value in values.items()
            if value is not False and value not in (None, (), {})
        }


def block_limits(
    value: PerBlock | None,
    k: int | None,
    scale: int,
    what: str,
    rounding: Rounding = math.floor,
    absent: int = UNLIMITED,
) -> Ints:
    """One scaled limit for each block of a split, or the one of a pack."""
    listed = isinstance(value, Iterable) and not isinstance(value, str)
    values: list[Any] = list(value) if listed else [value]  # type: ignore[arg-type]
    if len(values) != 1 and k is None:
        raise InputError(f"{what} takes one value in a pack, where all blocks are alike")
    if len(values) not in (1, k):
        raise InputError(f"{what} has {len(values)} values for {k} blocks")
    scaled = [
        absent if one is None else min(rounding(exact(one, what) * scale), 10 * MAX_TOTAL)
        for one in values
    ]
    return np.resize(np.array(scaled, dtype=np.int64), k or 1)


def weight_limits(
    value: PerResource | None,
    netlist: Netlist,
    k: int | None,
    what: str,
    rounding: Rounding = math.floor,
    absent: int = UNLIMITED,
) -> Ints:
    """A table of block by resource. A value that names no resource holds in each."""
    by_resource = value if isinstance(value, Mapping) else dict.fromkeys(netlist.weights, value)
    for resource in by_resource:
        if resource not in netlist.weights:
            raise InputError(
                f"unknown resource {resource!r} in {what}"
                f"{suggestion(str(resource), netlist.weights)}; "
                f"the circuit has: {', '.join(netlist.weights)}"
            )
    return np.column_stack(
        [
            block_limits(by_resource.get(resource), k, scale, what, rounding, absent)
            for resource, (_, scale) in netlist.weights.items()
        ]
    )


def balance_caps(totals: Ints, k: int, imbalance: Number) -> Ints:
    """floor((1 + E) * ceil(W / k)) in each resource, without floats."""
    factor = 1 + exact(imbalance, "imbalance")
    if factor >= 2:
        warn(
            f"an imbalance of {imbalance} lets a block weigh {float(factor):g} times its share: "
            "for 3%, give 0.03"
        )
    caps = [min(math.floor(factor * -(-total // k)), MAX_TOTAL) for total in totals.tolist()]
    return np.array(caps, dtype=np.int64)


def two_sided_balance(totals: Ints, k: int, ub_factor: Number) -> tuple[Ints, Ints]:
    """hMETIS's rule: each block holds 100/k percent of the weight, give or take the factor."""
    slack = min(exact(ub_factor, "ub_factor") / 100, Fraction(1))
    least = [max(0, math.ceil((Fraction(1, k) - slack) * total)) for total in totals.tolist()]
    most = [math.floor((Fraction(1, k) + slack) * total) for total in totals.tolist()]
    return np.array(least, dtype=np.int64), np.array(most, dtype=np.int64)


def shown_limit(limit: Ints, scale: int, absent: int = UNLIMITED) -> Any:
    values = tuple(None if one == absent else unscaled(one, scale) for one in limit.tolist())
    return values[0] if len(set(values)) == 1 else values


def limit_in_words(measure: str, side: str, shown: Any, devices: Sequence[str] = ()) -> str:
    """Such as "pins at most 12", from what `shown_limit` gives."""
    if not isinstance(shown, tuple):
        return f"{measure} {side} {shown}"
    if devices:
        pairs = zip(shown, devices, strict=True)
        return f"{measure} {side} {some_of(f'{n} on {name}' for n, name in pairs if n is not None)}"
    values = some_of(("any" if value is None else str(value) for value in shown), 12)
    return f"{measure} {side} {values} by block"
