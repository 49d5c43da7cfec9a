"""The table of families."""

import inspect
import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from solverpart.experiments.generators import planted, rent, uniform
from solverpart.experiments.generators.plain_circuit import Generated
from solverpart.formats.documents import table_of
from solverpart.model.errors import InputError, suggestion
from solverpart.model.quantities import exact

_MOST = 1_000_000
_MOST_CONNECTIONS = 50_000_000
_RANGES: dict[str, tuple[float, float]] = {
    **dict.fromkeys(("external", "density", "exponent"), (0, 1)),
    **dict.fromkeys(("nets_per_element", "degree", "cut"), (0, _MOST)),
    **dict.fromkeys(("k", "largest_net"), (2, 100_000)),
}
_FACTORS_OF_SIZE = (
    *("elements", "k", "blocks", "block_size"),
    *("nets_per_element", "largest_net", "pins", "cut"),
)


class Family(NamedTuple):
    """`make` takes a generator and the parameters. `problem` is None if either kind makes sense."""

    name: str
    summary: str
    make: Callable[..., Generated]
    problem: str | None = None

    @property
    def defaults(self) -> dict[str, int | float]:
        _, *parameters = inspect.signature(self.make).parameters.values()
        return {parameter.name: parameter.default for parameter in parameters}


_TABLE = (
    Family(
        "random",
        "nets on elements drawn uniformly, as for pairwise exchange",
        uniform.random_circuit,
    ),
    Family("rent", "clustered like a real circuit, by Rent's rule", rent.rent),
    Family(
        "multigraph",
        "weighted edges, as for finite arrays and (q, w) graph partition",
        uniform.multigraph,
    ),
    Family("numbers", "weights and a capacity, for number partition", uniform.numbers),
    Family("conflicts", "pairs that must be apart, for colouring", uniform.conflicts),
    Family("matrix", "allowed sets, for matrix cover", uniform.matrix),
    Family("planted-split", "a split whose least cut is known", planted.planted_split, "split"),
    Family("planted-pack", "a pack whose fewest blocks are known", planted.planted_pack, "pack"),
)
FAMILIES = {family.name: family for family in _TABLE}


def family_named(name: str) -> Family:
    if name not in FAMILIES:
        raise InputError(
            f"unknown family {name!r}{suggestion(name, FAMILIES)}; "
            f"the families are: {', '.join(FAMILIES)}"
        )
    return FAMILIES[name]


def generated(family: Family, parameters: Mapping[str, Any], seed: int) -> Generated:
    given = table_of(parameters, f"family {family.name}", list(family.defaults))
    values = {
        name: _checked(name, given.get(name, default), type(default))
        for name, default in family.defaults.items()
    }
    if math.prod(max(1, values.get(name, 1)) for name in _FACTORS_OF_SIZE) > _MOST_CONNECTIONS:
        raise InputError(f"these parameters could make more than {_MOST_CONNECTIONS} connections")
    return family.make(np.random.default_rng(seed), **values)


def _checked(name: str, given: object, kind: type) -> Any:
    value, (least, most) = exact(given, name), _RANGES.get(name, (1, _MOST))
    if not least <= value <= most or (kind is int and value.denominator != 1):
        wanted = f"a {'whole number' if kind is int else 'number'} from {least} to {most}"
        raise InputError(f"{name} must be {wanted}, not {given}")
    return kind(value)
