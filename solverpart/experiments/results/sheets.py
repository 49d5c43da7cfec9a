"""A table for people, as text in cells: the same for a terminal, a page and a paper."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import pandas as pd

NOTHING = "-"


class Winner(str):
    """A cell to be set in bold."""


class Sheet(NamedTuple):
    """`align` has "<" or ">" for each column. A sheet with no rows is not shown.

    `over` is empty, or has for each column the heading that it shares with its neighbours, if any.
    The first `keys` columns name a row, and are repeated in each part of a sheet that is too wide.
    """

    title: str
    note: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str
    over: Sequence[str] = ()
    keys: int = 1

    @property
    def flat_header(self) -> list[str]:
        pairs = zip(self.over or [""] * len(self.header), self.header, strict=True)
        return [f"{shared} {own}".strip() for shared, own in pairs]


def of_columns(title: str, note: str, columns: dict[str, Sequence[str]], keys: int = 1) -> Sheet:
    """The columns after the keys hold numbers."""
    rows, align = list(zip(*columns.values(), strict=True)), ("<" * keys).ljust(len(columns), ">")
    return Sheet(title, note, list(columns), rows, align, keys=keys)


def with_winners(cells: Iterable[str], scores: Iterable[float]) -> list[str]:
    """Mark the cells of the least score, unless all tie."""
    values = pd.Series(list(scores), dtype=float).round(12)
    wins = (values == values.min()) & (values.nunique(dropna=False) > 1)
    return [Winner(cell) if won else cell for cell, won in zip(cells, wins, strict=True)]


def ranked(values: Iterable[float], shown: Callable[[float], str]) -> list[str]:
    """Less is better."""
    values = list(values)
    return with_winners(map(shown, values), values)


def percent(share: float) -> str:
    if pd.isna(share):
        return NOTHING
    return "<0.1%" if 0 < share < 0.0005 else f"{share:.1%}"


def seconds(value: float) -> str:
    return NOTHING if pd.isna(value) else f"{value:.3f}" if value < 10 else f"{value:.1f}"


def factor(value: float) -> str:
    return NOTHING if pd.isna(value) else f"{value:.3f}" if value < 10 else f"{value:.1f}"


def number(value: float | None) -> str:
    if value is None or pd.isna(value):
        return NOTHING
    return f"{round(value, 2) if value >= 1 else float(f'{value:.3g}'):.15g}"
