"""The one way from a file to text: standard input, compression, encodings and line ends."""

import codecs
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from solverpart.formats.compression import SUFFIXES, limited, require_size, unpacked
from solverpart.model.errors import InputError, suggestion, warn

_MARKS = (  # the UTF-32 marks begin like those of UTF-16, so they go first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_BINARY_KINDS = {
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard: unpack it, or use gzip, bzip2, xz or zip",
    b"7z\xbc\xaf": "a 7-Zip archive: unpack it, or use gzip, bzip2, xz or zip",
    b"\xd0\xcf\x11\xe0": "an Office document: save it as CSV",
    b"%PDF-": "a PDF document, not a text file",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_PLAIN = str.maketrans({"\ufeff": None, "\u200b": None, "\xa0": " ", "\f": " ", "\v": " "})


@dataclass(frozen=True)
class Source:
    """A file's text, with "\\n" for every line end, and the name that messages give it.

    With a list for `held`, warnings go there: a reader on trial must not be heard. `parsed`
    keeps what detection has already made of the text.
    """

    name: str
    text: str
    held: list[str] | None = None
    parsed: dict[str, Any] = field(default_factory=dict, repr=False)

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(cause, self.name, line)

    def warn(self, cause: str, line: int | None = None) -> None:
        message = str(self.error(cause, line))
        if self.held is None:
            warn(message)
        else:
            self.held.append(message)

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


def load(path: str | os.PathLike[str], *, allow_empty: bool = False) -> Source:
    """Read a text file, or standard input for "-"."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not a {type(path).__name__}")
    piped = os.fspath(path) == "-"
    name = "standard input" if piped else os.fspath(path)
    try:
        if piped:
            data = _standard_input()
        else:
            with open(path, "rb") as stream:
                require_size(os.fstat(stream.fileno()).st_size, name)
                data = limited(stream, name)
    except FileNotFoundError:
        raise InputError(f"no such file{_similar_file(Path(path))}", name) from None
    except IsADirectoryError:
        raise InputError("this is a folder, not a file", name) from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read: {getattr(error, 'strerror', error)}", name) from None
    text = decode(unpacked(data, name), name)
    if not allow_empty and (not text or text.isspace()):
        raise InputError("the file is empty", name)
    return Source(name, text)


def plain_name(path: str | os.PathLike[str]) -> Path:
    """The file's name without its folder and without a suffix of compression."""
    name = Path(Path(path).name)
    return Path(name.stem) if name.suffix.lower() in SUFFIXES else name


def quoted(text: str, most: int = 60) -> str:
    """A piece of a file, fit for a message."""
    return repr(text if len(text) <= most else text[:most] + "...")


def decode(data: bytes, name: str) -> str:
    """Go by the byte-order mark, else UTF-8, else Windows-1252: detectors garble short files."""
    for magic, kind in _BINARY_KINDS.items():
        if data.startswith(magic):
            raise InputError(f"the file is {kind}", name)
    if data[257:263] in (b"ustar\0", b"ustar "):
        raise InputError("the file is a tar archive: unpack it first", name)
    encoding = next((code for mark, code in _MARKS if data.startswith(mark)), _unmarked_width(data))
    guessed_at = None
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            cause = f"the file is cut off or damaged: byte {error.start} is not {encoding.upper()}"
            raise InputError(cause, name) from None
        guessed_at = data.count(b"\n", 0, error.start) + 1
        text = data.decode("cp1252", errors="backslashreplace")
    text = text.rstrip("\x1a")  # DOS marks the end of a file
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if control := _CONTROL.search(text):
        cause = f"this is a binary file, not text (it holds the byte {ord(control[0]):#04x})"
        raise InputError(cause, name, text.count("\n", 0, control.start()) + 1)
    if guessed_at:
        warn(f"{name}, line {guessed_at}: the file is not UTF-8, so it is read as Windows-1252")
    return text.translate(_PLAIN) if any(chr(code) in text for code in _PLAIN) else text


def _unmarked_width(data: bytes) -> str | None:
    """UTF-16 without a mark shows in the zero half of nearly every character."""
    even, odd = data[:400:2], data[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return encoding
    return None


def _standard_input() -> bytes:
    if sys.stdin is None or sys.stdin.isatty():
        raise InputError("nothing is piped in", "standard input")
    if hasattr(sys.stdin, "buffer"):
        return limited(sys.stdin.buffer, "standard input")
    return sys.stdin.read().encode()


def _similar_file(path: Path) -> str:
    try:
        return suggestion(path.name, os.listdir(path.parent))
    except OSError:
        return ""
