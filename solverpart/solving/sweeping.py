"""One problem under each value of a limit, with what each run tells the others.

A solution goes wherever the checker accepts it. A bound goes only to a problem that is the same but
for tighter limits: that is read from the two instances, and never assumed from the values.
"""

import math
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from solverpart.model.checker import objective_scale
from solverpart.model.constraints.base import Constraint
from solverpart.model.errors import InputError, InputWarning
from solverpart.model.instance import Instance
from solverpart.model.problems import Partition, instance_of
from solverpart.model.quantities import exact
from solverpart.model.result import Result
from solverpart.model.solutions import blocks_from
from solverpart.solving.checking import check
from solverpart.solving.solve import Run

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

SWEEP_FORMAT = 1


@dataclass(frozen=True)
class Sweep:
    """`results` has a result for each of the `values` of the limit called `name`."""

    name: str
    values: list[Any]
    results: list[Result]

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, with a row for each value."""
        rows = []
        for value, result in zip(self.values, self.results, strict=True):
            keys = ("status", "objective", "bound", "gap", "seconds", "found_by", "bound_by")
            row = {"value": value} | {key: getattr(result, key) for key in keys}
            row["blocks"] = sum(map(bool, result.blocks)) or None
            if then := result.details.get("then"):
                row |= {"then": then["objective"], "then_bound": then["bound"]}
            if result.problem.devices and result.problem.k is None:
                names = result.details.get("devices", [])
                row["devices"] = {name: names.count(name) for name in sorted(set(names))}
            rows.append(row | {"reason": result.reason})
        problem = self.results[0].problem
        first = "cost" if problem.devices and problem.k is None else problem.objective
        head = {"format": SWEEP_FORMAT, "varied": self.name, "minimised": first}
        return head | ({"then": problem.then} if problem.then else {}) | {"rows": rows}

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.to_dict()["rows"]).rename(columns={"value": self.name})

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the objective and the bound against the limit. The path is as for a `Result`."""
        from solverpart.views.sweep_chart import plot_sweep

        return plot_sweep(self.to_dict(), path)


def sweep(
    pose: Callable[[Any], Partition],
    values: Iterable[Any],
    *,
    name: str = "limit",
    method: str = "auto",
    time_limit: float | None = 10,
    workers: int | None = None,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    progress: Callable[[Any, Result], None] | None = None,
) -> Sweep:
    """Solve the `Pack` or `Split` that `pose` gives for each value.

    >>> import solverpart as sp
    >>> ring = sp.Circuit([[v, (v + 1) % 8] for v in range(8)])
    >>> table = sp.sweep(lambda most: sp.Pack(ring, max_weight=most), [2, 3, 4], name="weight")
    >>> [result.objective for result in table.results]
    [4, 3, 2]

    `time_limit` is for each value, and `progress` gets each value with its first result. Ctrl-C
    ends the search: the remaining values get only what is known at once.
    """
    values = [value.item() if isinstance(value, np.generic) else value for value in values]
    if not values:
        raise InputError("a sweep needs at least one value")
    if not callable(pose):
        raise InputError(f"a sweep takes a function from a value to a problem, not {pose!r}")
    problems = list(map(pose, values))
    for problem in problems:
        if not isinstance(problem, Partition):
            raise InputError(f"a sweep is over a Pack or a Split, not {problem!r}")
    results: dict[int, Result] = {}

    def solved(at: int, seconds: float | None) -> Result:
        problem = problems[at]
        run = Run(problem, method, seconds, workers, seed, options, None, None)
        donor, strongest = _best_for(problem, results)[1], _strongest_for(problem, results)
        start = None if donor is None else blocks_from(results[donor], problem)
        floor = None
        if strongest is not None:
            by = results[at].bound_by if strongest == at else f"{name} {values[strongest]}"
            floor = _floor(results[strongest]), str(by)
        run.search(start, explain=False, progress=None, floor=floor)
        result = run.finish()
        if donor is not None and result.found_by == "start":
            return replace(result, found_by=f"{name} {values[donor]}")
        return result

    for at in _ends_first(len(values)):
        is_stopped = any(result.interrupted for result in results.values())
        results[at] = solved(at, 0 if is_stopped else time_limit)
        if progress:
            progress(values[at], results[at])
    for at, own in results.items():  # earlier runs learn from later ones
        least, strongest = _best_for(own.problem, results)[0], _strongest_for(own.problem, results)
        if least < _cutoff(own):
            results[at] = replace(solved(at, 0), seconds=own.seconds, interrupted=own.interrupted)
        elif strongest is not None and _floor(results[strongest]) > _floor(own):
            results[at] = _with_bound(own, results[strongest].bound, f"{name} {values[strongest]}")
    return Sweep(name, values, [results[at] for at in range(len(values))])


def _ends_first(count: int) -> Iterator[int]:
    """Then the middles of ever smaller gaps: between two equal optima, no search is left to do."""
    done = sorted({0, count - 1})
    yield from done
    while middles := [(low + high) // 2 for low, high in pairwise(done) if high - low > 1]:
        yield from middles
        done = sorted(done + middles)


def _best_for(problem: Partition, results: Mapping[int, Result]) -> tuple[float, int | None]:
    """The least objective that any result's solution has in this problem, and which has it."""
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        checked = {at: check(problem, one) for at, one in results.items() if one.blocks}
    valid = [
        (one.objective, at) for at, one in checked.items() if one.objective is not None and one
    ]
    return min(valid) if valid else (math.inf, None)


def _strongest_for(problem: Partition, results: Mapping[int, Result]) -> int | None:
    """The result with the best bound that holds for this problem."""
    instance, ranked = instance_of(problem), sorted(results, key=lambda at: -_floor(results[at]))
    return next((at for at in ranked if _relaxes(instance_of(results[at].problem), instance)), None)


def _cutoff(result: Result) -> float:
    return math.inf if result.objective is None else result.objective


def _floor(result: Result) -> int:
    """Its bound in integers. Above the ceiling, that says that there is no solution."""
    instance = instance_of(result.problem)
    if result.bound is None:
        return instance.ceiling + 1
    return int(exact(result.bound, "a bound") * objective_scale(instance))


def _with_bound(result: Result, bound: float | None, by: str) -> Result:
    if bound is None:
        reason = f"{by} proved that the limits cannot all hold"
        return replace(result, status="infeasible", bound=None, bound_by=by, reason=reason)
    status = "optimal" if bound == result.objective else result.status
    return replace(result, status=status, bound=bound, bound_by=by)


def _relaxes(loose: Instance, tight: Instance) -> bool:
    """Whether every solution of `tight` is one of `loose`, at no greater objective."""
    own = {limit.name: limit for limit in tight.constraints}
    if not all(one.name in own and _implies(own[one.name], one) for one in loose.constraints):
        return False
    others = [field.name for field in fields(Instance) if field.name != "constraints"]
    return all(_equal(getattr(loose, name), getattr(tight, name)) for name in others)


def _implies(tight: Constraint, loose: Constraint) -> bool:
    return tight.implies(loose) or _equal(tight, loose)


def _equal(one: Any, other: Any) -> bool:
    if one is other:
        return True
    if is_dataclass(one) and type(one) is type(other):
        return all(_equal(getattr(one, f.name), getattr(other, f.name)) for f in fields(one))
    if isinstance(one, tuple) and isinstance(other, tuple):
        return len(one) == len(other) and all(map(_equal, one, other))
    if isinstance(one, np.ndarray):
        return np.array_equal(one, other)
    return type(one) is type(other) and bool(one == other)
