"""Sheets cut into parts that fit a page. Widths are estimates that err on the wide side."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby, zip_longest
from typing import NamedTuple

from solverpart.experiments.results.markup import one_line
from solverpart.experiments.results.sheets import Sheet, Winner


class Style(NamedTuple):
    """`room` and `padding` are in widths of a digit; `heading` and `name` in characters a line."""

    size: str
    room: float
    padding: float
    heading: int
    name: int
    separation: int = 3  # pt, on each side of a column


# In the text of LaTeX's article class, which is 345 pt wide. The best comes first.
_PAPER = (
    Style("small", 73.5, 1.3, heading=10, name=30),
    Style("footnotesize", 80, 1.45, heading=8, name=30),
    Style("scriptsize", 85.5, 1.5, heading=8, name=30),
    Style("scriptsize", 85.5, 1.5, heading=6, name=17),
    Style("scriptsize", 85.5, 1.0, heading=5, name=12, separation=2),
)
_SCREEN = Style("", 108, 2.2, heading=8, name=18)
_MOST_LINES = 34
_LONGEST_WORD = 23
_PROSE = {"loss": 48, "limits": 36}  # the columns that hold sentences
# Of Computer Modern.
_WIDTHS = {
    **dict.fromkeys("bdhknpquvxy", 1.1),
    **dict.fromkeys("0123456789/acegoz", 1.0),
    **dict.fromkeys("()_fjrst", 0.8),
    **dict.fromkeys(" -il.,:;", 0.65),
    **dict.fromkeys("MW", 2.1),
}
_OTHER, _BOLD, _INDENT = 1.7, 1.16, 1.2


class Span(NamedTuple):
    """A heading over the columns from `first` to `last`, which count from 1."""

    text: str
    first: int
    last: int


class Float(NamedTuple):
    """One LaTeX table. `shared` and `head` are lines; each of the `rows` is a list of lines."""

    sheet: Sheet
    style: Style
    shared: list[list[Span]]
    head: list[list[str]]
    rows: list[list[Sequence[str]]]
    is_first: bool


def for_screen(sheet: Sheet) -> list[Sheet]:
    """A browser wraps text by itself, so only a sheet that ends in figures needs parts."""
    return _across(sheet, _SCREEN) if sheet.align[-1] == ">" else [sheet]


def floats(sheet: Sheet) -> Iterator[Float]:
    """In the best style among those that need the fewest parts."""
    style, parts = min(((one, _across(sheet, one)) for one in _PAPER), key=lambda way: len(way[1]))
    for part in parts:
        shared = [
            [span._replace(text=text) for span, text in zip(spans(part), line, strict=True)]
            for line in _standing([_wrapped(span.text, style.name) for span in spans(part)])
        ]
        head = _standing([_wrapped(text, style.heading) for text in part.header])
        pages: list[list[list[Sequence[str]]]] = [[]]
        for row in part.rows:
            lines: list[Sequence[str]] = list(zip_longest(*_cells(part, row, style), fillvalue=""))
            height = len(shared) + len(head) + sum(map(len, pages[-1])) + len(lines)
            if pages[-1] and height > _MOST_LINES:
                pages.append([])
            pages[-1].append(lines)
        for page in pages:
            yield Float(part, style, shared, head, page, part is parts[0] and page is pages[0])


def spans(sheet: Sheet) -> list[Span]:
    """A column with no shared heading has an empty one to itself."""
    over = enumerate(sheet.over or [""] * len(sheet.header), 1)
    runs = (list(run) for _, run in groupby(over, key=lambda column: column[1] or column[0]))
    return [Span(run[0][1], run[0][0], run[-1][0]) for run in runs]


def _across(sheet: Sheet, style: Style) -> list[Sheet]:
    head = [_wrapped(text, style.heading) for text in sheet.header]
    by_column = zip(head, *(_cells(sheet, row, style) for row in sheet.rows), strict=True)
    widths = [
        max(_width(heading), *(_width(cell, _INDENT) for cell in cells)) + style.padding
        for heading, *cells in by_column
    ]
    room = style.room + style.padding - sum(widths[: sheet.keys])
    parts: list[list[int]] = [[]]
    used = 0.0
    for text, first, last in spans(sheet)[sheet.keys :]:
        columns, least = range(first - 1, last), _width(_wrapped(text, style.name)) + style.padding
        # Columns under one heading stay together, unless they alone are too wide.
        for unit in [columns] if sum(widths[first - 1 : last]) <= room else zip(columns):
            width = max(sum(widths[at] for at in unit), least)
            if parts[-1] and used + width > room:
                parts.append([])
                used = 0.0
            parts[-1] += unit
            used += width
    return [_only(sheet, [*range(sheet.keys), *part]) for part in parts]


def _only(sheet: Sheet, columns: list[int]) -> Sheet:
    def kept(cells: Sequence[str]) -> list[str]:
        return [cells[at] for at in columns] if cells else []

    return sheet._replace(
        header=kept(sheet.header),
        rows=list(map(kept, sheet.rows)),
        align="".join(kept(sheet.align)),
        over=kept(sheet.over),
    )


def _standing(cells: list[list[str]]) -> list[list[str]]:
    """The lines of a row of headings, which all end on its last."""
    upwards = zip_longest(*map(reversed, cells), fillvalue="")
    return list(map(list, upwards))[::-1]


def _cells(sheet: Sheet, row: Sequence[str], style: Style) -> list[list[str]]:
    """The lines of each cell. A figure is never broken."""
    return [
        _wrapped(cell, _PROSE.get(heading, style.name)) if side == "<" else [cell]
        for cell, side, heading in zip(row, sheet.align, sheet.header, strict=True)
    ]


def _wrapped(text: str, characters: int) -> list[str]:
    """Text in wide letters gets shorter lines. Only a very long word is broken."""
    text = one_line(text)
    crowding = max(1.0, _width([text]) / (1.1 * len(text))) if text else 1.0
    lines = textwrap.wrap(text, int(characters / crowding), break_long_words=False)
    longest = int(max(characters, _LONGEST_WORD) / crowding)
    return [piece for line in lines for piece in textwrap.wrap(line, longest)]


def _width(lines: Sequence[str], indent: float = 0) -> float:
    """`indent` is that of each line but the first."""
    widths = (
        sum(_WIDTHS.get(sign, _OTHER) for sign in line) * (_BOLD if type(line) is Winner else 1)
        for line in lines
    )
    return max((width + indent * (at > 0) for at, width in enumerate(widths)), default=0.0)
