"""The one way from a file to text: standard input, compression, encodings and line ends."""

import math
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from charset_normalizer import from_bytes

from solverpart.formats import sizes
from solverpart.formats.compression import SUFFIXES, is_workbook, limited, unpacked
from solverpart.model.errors import InputError, suggestion, warn
from solverpart.model.files import FilePath

COMMENT = re.compile(r"(?:[%#]|//).*")  # in files of numbers
_WESTERN = {"cp1252": "Windows-1252", "latin_1": "Latin-1"}  # the first leaves five bytes undefined
_CONTROLS = [chr(code) for code in range(32) if chr(code) not in "\t\n\v\f\r"]
_NOT_TEXT = "this is a binary or damaged file, not text: unpack an archive, or save a sheet as CSV"
_PLAIN = str.maketrans({"\ufeff": None, "\u200b": None, "\xa0": " ", "\f": " ", "\v": " "})


@dataclass(frozen=True)
class Source:
    """A file's text, with "\\n" for every line end, and the name that messages give it.

    A `quiet` one gives no warnings: a reader on trial must not be heard. `parsed` hands the reader
    the JSON value that detection has already made of the text. In a `directed` one, the first
    element of each net drives it. `is_sheet` tells that the text is a workbook's sheet, as CSV.
    """

    name: str
    text: str
    quiet: bool = False
    directed: bool = False
    is_sheet: bool = False
    parsed: list[Any] = field(default_factory=list, repr=False)
    literal: bool = False
    join_wires: bool = False

    def error(self, cause: str, line: int | None = None) -> InputError:
        """On one line, whatever the names in `cause` hold."""
        return InputError(cause.replace("\n", "\\u000a"), self.name, line)

    def warn(self, cause: str, line: int | None = None) -> None:
        if not self.quiet:
            warn(str(self.error(cause, line)))

    def lines(self, comment: str | None = None) -> Iterator[tuple[int, str]]:
        """The number and stripped text of each line that holds more than a comment."""
        for number, line in enumerate(self.text.split("\n"), 1):
            if content := (line.partition(comment)[0] if comment else line).strip():
                yield number, content

    def line_at(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    @contextmanager
    def blamed(self, line: int | None = None) -> Iterator[None]:
        """Give this file, and the line, to errors that name no file."""
        try:
            yield
        except InputError as error:
            if error.file is not None:
                raise
            raise self.error(error.cause, line or error.line) from None


def load(path: FilePath, *, allow_empty: bool = False, sheet: str | None = None) -> Source:
    """Read a text file, or standard input for "-". Of a workbook, read one `sheet`."""
    require_path(path)
    name = "standard input" if os.fspath(path) == "-" else os.fspath(path)
    with Source(name, "").blamed():
        data = unpacked(_content(path))
        if re.match(rb"aig( \d+){5}", data):
            from solverpart.formats.aiger import as_text  # which builds on this module

            data = as_text(data)
        source = _sheet(data, name, sheet) if is_workbook(data) else _decoded(data, name)
    if not allow_empty and (not source.text or source.text.isspace()):
        raise source.error("the file is empty")
    return source


def require_path(path: object) -> None:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not a {type(path).__name__}")


def plain_name(path: FilePath) -> Path:
    """The file's name without its folder and without a suffix of compression."""
    name = Path(Path(path).name)
    return Path(name.stem) if name.suffix.lower() in SUFFIXES else name


def quoted(text: str, most: int = 60) -> str:
    """A piece of a file, fit for a message."""
    return repr(text if len(text) <= most else text[:most] + "...")


def _sheet(data: bytes, name: str, sheet: str | None) -> Source:
    from solverpart.formats.workbooks import sheet_text  # openpyxl is slow to import

    text, doubts = sheet_text(data, sheet)
    source = Source(name, text.translate(_PLAIN), is_sheet=True)
    for doubt in doubts:
        source.warn(doubt)
    return source


def _decoded(data: bytes, name: str) -> Source:
    """The first encoding that fits: the one that a byte-order mark names, UTF-8, Windows-1252.

    The library's statistics suit prose, and take some valid UTF-8 netlists for other encodings.
    A sample of one byte turns them off, so UTF-16 without a mark must show by its zero bytes.
    """
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    is_wide = even + odd > len(data[:400]) / 4
    unmarked = ["utf_16_le" if odd > even else "utf_16_be"] if is_wide else ["utf_8", *_WESTERN]
    match = from_bytes(
        data,
        steps=1,
        chunk_size=1,
        threshold=math.inf,
        cp_isolation=["utf_16", "utf_32", *unmarked],
        preemptive_behaviour=False,
    ).best()
    if match is None:
        raise InputError(_NOT_TEXT)
    text = str(match).rstrip("\x1a")  # DOS marks the end of a file
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if any(chr(code) in text for code in _PLAIN):
        text = text.translate(_PLAIN)
    source = Source(name, text)
    if controls := [text.index(control) for control in _CONTROLS if control in text]:
        raise source.error(_NOT_TEXT, source.line_at(min(controls)))
    if match.encoding in _WESTERN:
        first = re.search("[^\0-\x7f]", text)
        cause = f"the file is not UTF-8, so it is read as {_WESTERN[match.encoding]}"
        source.warn(cause, first and source.line_at(first.start()))
    return source


def _content(path: FilePath) -> bytes:
    try:
        if os.fspath(path) == "-":
            return _standard_input()
        with open(path, "rb") as stream:
            sizes.require_at_most(os.fstat(stream.fileno()).st_size, sizes.MAX_BYTES, "bytes")
            return limited(stream)
    except FileNotFoundError:
        raise InputError(f"no such file{_similar_file(Path(path))}") from None
    except IsADirectoryError:
        raise InputError("this is a folder, not a file") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read: {getattr(error, 'strerror', error)}") from None


def _standard_input() -> bytes:
    if sys.stdin is None or sys.stdin.isatty():
        raise InputError("nothing is piped in")
    return limited(sys.stdin.buffer) if hasattr(sys.stdin, "buffer") else sys.stdin.read().encode()


def _similar_file(path: Path) -> str:
    try:
        return suggestion(path.name, os.listdir(path.parent))
    except OSError:
        return ""
