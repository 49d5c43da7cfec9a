"""Values that an experiment file shares with `compare` and the command line."""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

from solverpart.formats.documents import one_or_many
from solverpart.model.errors import InputError
from solverpart.model.quantities import exact, whole

_MOST_SEEDS = 1_000_000
_LARGEST = 10**9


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
