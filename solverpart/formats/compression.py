"""Compressed files, and the limit on how much a file may hold."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from solverpart.formats import sizes
from solverpart.model.errors import InputError, some_of

SUFFIXES = (".gz", ".bz2", ".xz", ".zip")


def limited(stream: Any, name: str) -> bytes:
    content = io.BytesIO()
    while piece := stream.read(2**22):
        content.write(piece)
        require_size(content.tell(), name)
    return content.getvalue()


def require_size(size: int, name: str) -> None:
    if size > sizes.MAX_BYTES:
        raise InputError(f"the content is larger than the limit of {sizes.MAX_BYTES:,} bytes", name)


def _only_member(stream: io.BytesIO) -> Any:
    archive = zipfile.ZipFile(stream)
    names = [name for name in archive.namelist() if not re.search(r"/$|^__MACOSX/", name)]
    if "xl/workbook.xml" in names or "content.xml" in names:
        raise InputError("the file is a spreadsheet or an office document: save it as CSV")
    if len(names) != 1:
        raise InputError(f"the archive must hold one file, but has {len(names)}: {some_of(names)}")
    return archive.open(names[0])


_PACKINGS: dict[bytes, tuple[str, Callable[[io.BytesIO], Any]]] = {
    rb"\x1f\x8b": ("gzip", gzip.open),
    rb"BZh[1-9](1AY&SY|\x17rE8P)": ("bzip2", bz2.open),
    rb"\xfd7zXZ\x00": ("xz", lzma.open),
    rb"PK(\x03\x04|\x05\x06)": ("zip", _only_member),
}


def unpacked(data: bytes, name: str) -> bytes:
    for magic, (kind, opener) in _PACKINGS.items():
        if re.match(magic, data):
            try:
                with opener(io.BytesIO(data)) as stream:
                    return limited(stream, name)
            except InputError as error:
                raise InputError(error.cause, name) from None
            except (
                *(OSError, EOFError, ValueError, RuntimeError),
                *(zlib.error, lzma.LZMAError, zipfile.BadZipFile),
            ) as error:
                raise InputError(f"the {kind} data is cut off or damaged: {error}", name) from None
    return data


def packed(content: bytes, path: Path) -> bytes:
    match path.suffix.lower():
        case ".gz":
            return gzip.compress(content, compresslevel=6, mtime=0)
        case ".bz2":
            return bz2.compress(content)
        case ".xz":
            return lzma.compress(content)
        case ".zip":
            stream = io.BytesIO()
            with zipfile.ZipFile(stream, "w") as archive:
                archive.writestr(zipfile.ZipInfo(path.stem), content, zipfile.ZIP_DEFLATED)
            return stream.getvalue()
    return content
