"""Plain text for a terminal."""

import re
import textwrap
from collections.abc import Iterable, Sequence

WIDTH = 100
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029]")


def printable(text: str) -> str:
    """With control characters escaped, so that a name in a file cannot steer the terminal.

    This is for finished text: line feeds and tabs stay.
    """
    return _CONTROLS.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def one_line(text: str) -> str:
    """With line feeds and tabs escaped too, so that a name cannot forge a line or a column."""
    return printable(text).replace("\n", "\\u000a").replace("\t", "\\u0009")


def paragraph(text: str) -> str:
    """Wrapped at spaces alone, so that names stay whole."""
    return textwrap.fill(
        one_line(text),
        WIDTH,
        subsequent_indent="  ",
        break_long_words=False,
        break_on_hyphens=False,
    )


def table(rows: Iterable[Sequence[object]], align: str = "") -> str:
    """Columns two spaces apart. `align` has "<" or ">" for each; those beyond it align left."""
    cells = [[one_line(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    sides = align.ljust(len(widths), "<")
    return "\n".join(
        "  ".join(
            f"{cell:{side}{width}}" for cell, side, width in zip(row, sides, widths, strict=False)
        ).rstrip()
        for row in cells
    )
