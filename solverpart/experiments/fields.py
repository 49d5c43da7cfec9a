"""Checks for the tables and values that describe an experiment."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from solverpart.model.errors import InputError, suggestion
from solverpart.model.quantities import exact, whole

_MOST_SEEDS = 1_000_000
_LARGEST = 10**9


def table_of(value: object, where: str, keys: Sequence[str] | None = None) -> dict[str, Any]:
    """A table that has only the given keys. In those, case and "-" for "_" do not matter."""
    if not isinstance(value, Mapping):
        raise InputError(f"{where} must be a table, not {value!r}")
    if keys is None:
        return dict(value)
    table = {}
    for written, item in value.items():
        key = str(written).lower().replace("-", "_")
        if key not in keys:
            raise InputError(
                f"unknown key {written!r} in {where}{suggestion(key, keys)}; "
                f"the keys are: {', '.join(keys)}"
            )
        if key in table:
            raise InputError(f"{where} has {key} twice, in two spellings")
        table[key] = item
    return table


def one_or_many(value: object) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | range) else [value]


def text_of(value: object, what: str) -> str:
    if not isinstance(value, str) or not value or "\0" in value:
        raise InputError(f"{what} must be text in quotes, not {value!r}")
    return value


def positive(value: object, what: str) -> float:
    if not 0 < (number := exact(value, what)) <= _LARGEST:
        raise InputError(f"{what} must be above 0 and at most {_LARGEST}, not {value}")
    return float(number)


def seeds_of(value: object) -> tuple[int, ...]:
    """From a count, or from the seeds themselves."""
    if isinstance(value, list | tuple | range):
        if not value:
            raise InputError("seeds is an empty list")
        return tuple(dict.fromkeys(whole(seed, "a seed") for seed in value))
    if (count := whole(value, "seeds", least=1)) > _MOST_SEEDS:
        raise InputError(
            f"seeds is a count, and at most {_MOST_SEEDS}: for one seed, give [{count}]"
        )
    return tuple(range(count))


def combinations(grid: Mapping[str, Any]) -> Iterator[tuple[dict[str, Any], str]]:
    """Each choice of one value a key, and a label such as " k=2" for the keys that vary."""
    choices = {key: one_or_many(values) for key, values in grid.items()}
    for key in (key for key, values in choices.items() if not values):
        raise InputError(f"{key} is an empty list")
    for values in itertools.product(*choices.values()):
        chosen = dict(zip(choices, values, strict=True))
        varied = (key for key in chosen if len(choices[key]) > 1)
        yield chosen, "".join(f" {key}={written(chosen[key])}" for key in varied)


def written(value: object) -> str:
    """A value as on a command line."""
    if isinstance(value, Mapping):
        return ",".join(f"{key}={written(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return ",".join(map(written, value))
    return str(value).lower() if isinstance(value, bool) else str(value)
