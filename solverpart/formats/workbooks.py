"""A sheet of an xlsx workbook as CSV, by openpyxl. Row n of the sheet is line n of the text."""

import csv
import io
import warnings
import zipfile
from typing import Any

from openpyxl import load_workbook

from solverpart.formats import sizes
from solverpart.model.errors import InputError, some_of, suggestion

_MOST_CELLS = 5_000_000  # openpyxl makes an object of each


def sheet_text(data: bytes, name: str | None) -> tuple[str, list[str]]:
    """The sheet of that name, or else the first with content; and what is doubtful about it."""
    book = _opened(data, formulas=False)
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if name is not None and name not in sheets:
        cause = f"there is no sheet {name!r}{suggestion(name, sheets)}"
        raise InputError(f"{cause}; the workbook has: {some_of(sheets)}")
    doubts = []
    if name is None:
        shown = [title for title, sheet in sheets.items() if _is_shown(sheet)]
        if not shown:
            raise InputError("the workbook has no sheet with content")
        name, *others = shown
        if others:
            doubts.append(f"sheet {name!r} is read, and not {some_of(others)}: --top picks another")
    sheet, written = sheets[name], _opened(data, formulas=True)[name]
    sizes.require_at_most(sheet.max_row * sheet.max_column, _MOST_CELLS, "cells")
    rows = [list(map(_text, row)) for row in sheet.iter_rows(values_only=True)]
    for area in sheet.merged_cells.ranges:  # what spans rows holds for each
        for row in rows[area.min_row : area.max_row]:
            row[area.min_col - 1] = rows[area.min_row - 1][area.min_col - 1]
    cells = [cell for row in sheet.iter_rows() for cell in row]
    faults = {
        "formulas with no saved value are read as blank": [
            cell for cell in cells if cell.value is None and written[cell.coordinate].value
        ],
        "these cells hold errors": [cell for cell in cells if cell.data_type == "e"],
        "these cells hold dates, perhaps made of names": [c for c in cells if c.data_type == "d"],
    }
    for fault, found in faults.items():
        if found:
            doubts.append(f"{fault}: {some_of(cell.coordinate for cell in found)}")
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue(), doubts


def _opened(data: bytes, formulas: bool) -> Any:
    try:
        size = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
        sizes.require_at_most(size, sizes.MAX_BYTES, "bytes")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            return load_workbook(io.BytesIO(data), data_only=not formulas, keep_links=False)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zip, XML and openpyxl each have errors of their own
        raise InputError(f"the workbook is damaged: {error}") from None


def _is_shown(sheet: Any) -> bool:
    is_filled = sheet.dimensions != "A1:A1" or sheet["A1"].value is not None
    return bool(is_filled and sheet.sheet_state == "visible")


def _text(value: object) -> str:
    """A spreadsheet keeps 15 digits, so 0.1 + 0.2 is 0.3. A line break in a cell is a space."""
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else " ".join(str(value).splitlines())
