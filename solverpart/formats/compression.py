"""Compressed files, and the limit on how much a file may hold.

xopen does gzip, bzip2, xz and Zstandard. Zip is an archive, which it does not know.
"""

import io
import re
import zipfile
from pathlib import Path
from typing import IO

from xopen import xopen

from solverpart.formats import sizes
from solverpart.model.errors import InputError, some_of

SUFFIXES = (".gz", ".bz2", ".xz", ".zst", ".zip")


def limited(stream: IO[bytes]) -> bytes:
    content = io.BytesIO()
    while piece := stream.read(2**20):
        content.write(piece)
        if content.tell() > sizes.MAX_BYTES:
            raise InputError(f"the content is larger than the limit of {sizes.MAX_BYTES:,} bytes")
    return content.getvalue()


def is_workbook(data: bytes) -> bool:
    """An xlsx file is a zip archive, whose directory holds the names of its members as they are."""
    return data.startswith(b"PK\3\4") and b"xl/workbook.xml" in data


def unpacked(data: bytes) -> bytes:
    """The content decides, not the name: browsers unpack a download and keep its suffix."""
    is_zip, stream = data.startswith((b"PK\3\4", b"PK\5\6")), io.BytesIO(data)
    if is_workbook(data):
        return data
    try:
        with _only_member(stream) if is_zip else xopen(stream, "rb", threads=0) as content:
            return limited(content)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each decompressor has errors of its own
        raise InputError(f"the compressed data is cut off or damaged: {error}") from None


def packed(content: bytes, path: Path) -> bytes:
    suffix, stream = path.suffix.lower(), io.BytesIO()
    if suffix not in SUFFIXES:
        return content
    if suffix == ".zip":
        with zipfile.ZipFile(stream, "w") as archive:
            archive.writestr(zipfile.ZipInfo(path.stem), content, zipfile.ZIP_DEFLATED)
    else:
        with xopen(stream, "wb", compresslevel=6, threads=0, format=suffix[1:]) as packer:
            packer.write(content)
    return stream.getvalue()


def _only_member(stream: io.BytesIO) -> IO[bytes]:
    archive = zipfile.ZipFile(stream)
    names = [name for name in archive.namelist() if not re.search(r"/$|^__MACOSX/", name)]
    if "content.xml" in names:
        raise InputError("the file is an OpenDocument sheet or text: save it as xlsx or CSV")
    if len(names) != 1:
        raise InputError(f"the archive must hold one file, but has {len(names)}: {some_of(names)}")
    return archive.open(names[0])
