"""Paired tests. The instances are the sample: the seeds of each are averaged first."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from solverpart.model.arrays import Floats

_LEAST_FOR_INTERVAL = 5
_RESAMPLES = 4999


class Pairing(NamedTuple):
    """`ratio` is the geometric mean of first / second, and `interval` its 95% bootstrap interval.

    `p` is from Wilcoxon's signed-rank test on the logarithms of those ratios.
    """

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    ratio: float
    interval: tuple[float, float] | None
    p: float


def means_by_instance(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """Instances by methods. A mean is absent if any of its runs is: failing must not pay."""
    groups = table.groupby(["instance", "method"], sort=False)[column]
    means = groups.mean().where(groups.count() == groups.size())
    # Not unstack(sort=False): where a run is missing, pandas 2.2 mislabels its columns.
    return means.unstack().reindex(table.instance.unique())


def log_ratios(firsts: Any, seconds: Any) -> Floats:
    """Where one of a pair is 0, both are raised by 1."""
    first, second = np.asarray(firsts, float), np.asarray(seconds, float)
    shift = (first == 0) | (second == 0)
    return np.asarray(np.log(first + shift) - np.log(second + shift))


def pairings(means: pd.DataFrame, pairs: Iterable[tuple[str, str]]) -> list[Pairing]:
    """Each pair that has an instance in common, with Holm's correction for their number."""
    tested = list(filter(None, (pairing(means, *pair) for pair in pairs)))
    corrected = holm([one.p for one in tested])
    return [one._replace(p=p) for one, p in zip(tested, corrected, strict=True)]


def pairing(means: pd.DataFrame, first: str, second: str) -> Pairing | None:
    """Infinity stands for a failure. It ranks above every ratio, and is left out of their mean."""
    from scipy import stats  # slow to import, and a table of runs needs none

    both = means.reindex(columns=[first, second]).dropna().to_numpy(float)
    both = both[np.isfinite(both).any(axis=1)]
    if not len(both):
        return None
    logarithms = log_ratios(*both.T).round(12)
    wins, losses = int((logarithms < 0).sum()), int((logarithms > 0).sum())
    signed = np.nan_to_num(logarithms[logarithms != 0])
    p = float(stats.wilcoxon(signed).pvalue) if len(signed) > 1 else 1.0
    finite, interval = logarithms[np.isfinite(logarithms)], None
    if len(finite) >= _LEAST_FOR_INTERVAL and np.ptp(finite):
        settings = {"n_resamples": _RESAMPLES, "batch": 500, "method": "percentile"}
        rng = np.random.default_rng(0)
        resampled = stats.bootstrap((finite,), np.mean, random_state=rng, **settings)
        interval = tuple(np.exp(resampled.confidence_interval))
    ratio = float(np.exp(finite.mean())) if len(finite) else np.nan
    return Pairing(first, second, wins, len(both) - wins - losses, losses, ratio, interval, p)


def holm(values: Sequence[float]) -> list[float]:
    order = np.argsort(values)
    corrected = np.empty(len(values))
    corrected[order] = np.maximum.accumulate(np.take(values, order) * np.arange(len(values), 0, -1))
    return [min(1.0, float(p)) for p in corrected]
