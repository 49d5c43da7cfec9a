"""Tables as spreadsheets save them: any separator, titles above the header, either decimal mark."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from solverpart.formats.text import Source, quoted
from solverpart.model.errors import InputError

Columns = dict[str, int]

_SEPARATORS = ",;\t|"
_MOST_TITLE_ROWS = 50
# A spreadsheet runs a cell that starts like a formula, and we skip one that starts like a comment.
_NEEDS_GUARD = re.compile(r"'*[=+\-@#\t\r]")
# What reading strips, tidies away or refuses; and what would pass for such a cell, once escaped.
_NEEDS_ESCAPE = re.compile(r"\A\s|\s\Z|[\0-\x08\x0b-\x1f\xa0\u200b\ufeff]|\A'\"")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


class Table(NamedTuple):
    """`rows` holds the line and the cells of each row under the header. Rows may be short."""

    header: list[str]
    line: int
    separator: str
    rows: list[tuple[int, list[str]]]


def table(source: Source, is_header: Callable[[list[str]], bool]) -> Table | None:
    """The table under the first row that passes as its header, whose cells go through `heading`."""
    if (found := find_header(source, is_header)) is None:
        return None
    line, separator, header = found
    rows = []
    for number, cells in _rows(source, separator, line):
        if any(cells[len(header) :]):
            cause = f"the row has {len(cells)} cells, but the header has {len(header)}"
            raise source.error(f"{cause}: a cell with {separator!r} in it needs quotes", number)
        if [heading(cell) for cell in cells[:1]] != header[:1] or _headings(cells) != header:
            rows.append((number, [_unguarded(cell) for cell in cells[: len(header)]]))
    return Table(header, line, separator, rows)


def find_header(
    source: Source, is_header: Callable[[list[str]], bool]
) -> tuple[int, str, list[str]] | None:
    """The header's line, separator and cells. A title is narrower than the header under it."""
    best = None
    for number, line in enumerate(islice(io.StringIO(source.text[:200_000]), _MOST_TITLE_ROWS), 1):
        for separator in _SEPARATORS:
            with suppress(csv.Error):
                (row,) = csv.reader([line], delimiter=separator, skipinitialspace=True)
                cells = _headings(row)
                if cells and (best is None or len(cells) > len(best[2])) and is_header(cells):
                    best = number, separator, cells
        if best and len(best[2]) > 1:
            break
    return best


def heading(cell: str) -> str:
    """A column's name without what people vary: case, spaces and a leading "#"."""
    name, colon, detail = cell.strip().lstrip("#").partition(":")
    return re.sub(r"[\s_\-]+", "_", name.strip().lower()) + (colon + detail.strip()).rstrip(":")


def columns_by_role(header: list[str], headings: Mapping[str, str]) -> Columns:
    """`headings` has the words that may head each role's column. The earliest of them counts."""
    return {
        role: header.index(found[0])
        for role, words in headings.items()
        if (found := [word for word in words.split() if word in header])
    }


def decimal_mark(cells: Iterable[str], separator: str) -> str | None:
    """The mark of the numbers that leave no doubt; else a point, unless cells end in ";"."""
    clear = (cell for cell in cells if re.fullmatch(r"\d*[.,]\d+", cell))
    marks = {"," if "," in cell else "." for cell in clear if not _THOUSANDS.fullmatch(cell)}
    if len(marks) == 1:
        return marks.pop()
    return None if marks or separator == ";" else "."


def number_in(cell: str, mark: str | None) -> str:
    """The cell with a decimal point, and without separators of thousands."""
    if _THOUSANDS.fullmatch(cell) and (mark is None or mark not in cell):
        plain = re.sub("[.,]", "", cell)
        raise InputError(f"{quoted(cell)} is ambiguous: write {plain}, or add a decimal 0")
    grouped = re.fullmatch(r"(\d{1,3}([.,' \u202f])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", cell)
    if grouped and not re.fullmatch(r"\d+[.,]\d+", cell):
        return grouped[1].replace(grouped[2], "") + (f".{grouped[3]}" if grouped[3] else "")
    return cell.replace(",", ".") if re.fullmatch(r"\d*,\d+([eE][+-]?\d+)?", cell) else cell


def table_text(rows: Iterable[Iterable[str]]) -> str:
    """CSV in which no cell is a formula, and from which `table` reads every cell as it was."""
    text, guarded = io.StringIO(), lru_cache(1024)(_guarded)  # most columns have few values
    csv.writer(text, lineterminator="\n").writerows(map(guarded, row) for row in rows)
    return text.getvalue()


def _guarded(cell: str) -> str:
    """An apostrophe keeps a cell text. A JSON string after it holds what CSV would lose."""
    if _NEEDS_ESCAPE.search(cell):
        return "'" + json.dumps(cell)
    return "'" + cell if _NEEDS_GUARD.match(cell) else cell


def _unguarded(cell: str) -> str:
    if cell.startswith("'\""):
        with suppress(json.JSONDecodeError, UnicodeEncodeError):
            if _guarded(plain := json.loads(cell[1:])) == cell and plain.encode():
                return str(plain)
    return cell[1:] if cell.startswith("'") and _NEEDS_GUARD.match(cell) else cell


def _headings(cells: list[str]) -> list[str]:
    names = [heading(cell) for cell in cells]
    while names and not names[-1]:
        names.pop()
    return names


def _rows(source: Source, separator: str, after: int) -> Iterator[tuple[int, list[str]]]:
    lines = islice(io.StringIO(source.text), after, None)
    # Space after a closing quote is the one departure from RFC 4180 that is safe to mend.
    padding = re.compile(rf'(?<=[^"{separator}]") +(?=[{separator}]|$)')
    mended = (padding.sub("", line) for line in lines)
    reader = csv.reader(mended, delimiter=separator, strict=True, skipinitialspace=True)
    number = after + 1
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            is_comment = cells and re.match(r"#(\s|$)" if any(cells[1:]) else "#", cells[0])
            if any(cells) and not is_comment:
                yield number, cells
            number = after + reader.line_num + 1
    except csv.Error as error:
        cause = "a quote is never closed" if "end of data" in str(error) else str(error)
        raise source.error(f"not valid CSV: {cause}", number) from None
