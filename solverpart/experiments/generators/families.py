"""The table of families."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from solverpart.experiments.fields import table_of
from solverpart.experiments.generators import planted, rent, uniform
from solverpart.experiments.generators.plain_circuit import Generated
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
    """A default's type is its parameter's type. `problem` is None if either kind makes sense."""

    name: str
    summary: str
    make: Callable[..., Generated]
    defaults: Mapping[str, int | float]
    problem: str | None = None


_TABLE = (
    Family(
        "random",
        "nets on elements drawn uniformly, as for pairwise exchange",
        uniform.random_circuit,
        {
            "elements": 40,
            "nets_per_element": 1.0,
            "largest_net": 4,
            "external": 0.1,
            "heaviest_element": 1,
            "heaviest_net": 1,
        },
    ),
    Family(
        "rent",
        "clustered like a real circuit, by Rent's rule",
        rent.rent,
        {"elements": 100, "exponent": 0.6, "pins": 3.5, "heaviest_element": 1},
    ),
    Family(
        "multigraph",
        "weighted edges, as for finite arrays and (q, w) graph partition",
        uniform.multigraph,
        {"elements": 24, "degree": 3.0, "heaviest_element": 1, "heaviest_net": 4},
    ),
    Family(
        "numbers",
        "weights and a capacity, for number partition",
        uniform.numbers,
        {"elements": 30, "capacity": 100, "least": 10, "most": 60},
    ),
    Family(
        "conflicts",
        "pairs that must be apart, for colouring",
        uniform.conflicts,
        {"elements": 30, "density": 0.3},
    ),
    Family(
        "matrix",
        "allowed sets, for matrix cover",
        uniform.matrix,
        {"elements": 30, "rows": 20, "density": 0.2},
    ),
    Family(
        "planted-split",
        "a split whose least cut is known",
        planted.planted_split,
        {"k": 2, "block_size": 50, "cut": 4, "largest_net": 3},
        "split",
    ),
    Family(
        "planted-pack",
        "a pack whose fewest blocks are known",
        planted.planted_pack,
        {"blocks": 8, "block_size": 6, "capacity": 30, "pins": 6},
        "pack",
    ),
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
