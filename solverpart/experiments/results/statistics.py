"""Paired tests. The instances are the sample: the seeds of each are averaged first."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

_LEAST_FOR_INTERVAL = 5
_RESAMPLES = 4999


class Pairing(NamedTuple):
    """`difference` is the mean of (first - second) / max(first, second): below 0, first is less.

    `interval` is its 95% bootstrap interval; `p` is from Wilcoxon's signed-rank test.
    """

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    difference: float
    interval: tuple[float, float] | None
    p: float


def means_by_instance(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """Instances by methods. A mean is absent if any of its runs is: failing must not pay."""
    groups = table.groupby(["instance", "method"], sort=False)[column]
    means = groups.mean().where(groups.count() == groups.size())
    # Not unstack(sort=False): where a run is missing, pandas 2.2 mislabels its columns.
    return means.unstack().reindex(table.instance.unique())


def all_pairings(means: pd.DataFrame, methods: Sequence[str]) -> list[Pairing]:
    """Each pair that has an instance in common, with Holm's correction for their number."""
    pairings = list(filter(None, (pairing(means, *pair) for pair in combinations(methods, 2))))
    corrected = holm([one.p for one in pairings])
    return [one._replace(p=p) for one, p in zip(pairings, corrected, strict=True)]


def pairing(means: pd.DataFrame, first: str, second: str) -> Pairing | None:
    from scipy import stats  # slow to import, and a table of runs needs none

    both = means.reindex(columns=[first, second]).dropna().to_numpy(float)
    if not len(both):
        return None
    larger = both.max(axis=1)
    differences = ((both[:, 0] - both[:, 1]) / np.where(larger > 0, larger, 1)).round(12)
    wins, losses = int((differences < 0).sum()), int((differences > 0).sum())
    p = float(stats.wilcoxon(differences[differences != 0]).pvalue) if wins + losses > 1 else 1.0
    interval = None
    if len(differences) >= _LEAST_FOR_INTERVAL and np.ptp(differences):
        settings = {"n_resamples": _RESAMPLES, "batch": 500, "method": "percentile"}
        rng = np.random.default_rng(0)
        resampled = stats.bootstrap((differences,), np.mean, random_state=rng, **settings)
        interval = resampled.confidence_interval
    ties = len(both) - wins - losses
    return Pairing(first, second, wins, ties, losses, float(differences.mean()), interval, p)


def holm(values: Sequence[float]) -> list[float]:
    order = np.argsort(values)
    corrected = np.empty(len(values))
    corrected[order] = np.maximum.accumulate(np.take(values, order) * np.arange(len(values), 0, -1))
    return [min(1.0, float(p)) for p in corrected]
