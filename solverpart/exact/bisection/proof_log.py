"""A proof being written by several searches at once, compressed on disk."""

import gzip
import tempfile
import threading
import weakref
from collections.abc import Iterator
from dataclasses import dataclass, field

_IN_MEMORY_BYTES = 1 << 22


@dataclass
class Chapter:
    """One search's stretch of the preorder: the places and lengths of its pieces."""

    pieces: list[tuple[int, int]] = field(default_factory=list)
    following: "Chapter | None" = None

    def fork(self) -> "Chapter":
        """For the branches that this chapter's search would have come to last."""
        self.following = Chapter(following=self.following)
        return self.following


class Journal:
    def __init__(self) -> None:
        self.first = Chapter()
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def write(self, chapter: Chapter, steps: bytes) -> None:
        piece = gzip.compress(steps, compresslevel=1, mtime=0)
        with self._lock:
            chapter.pieces.append((self._file.seek(0, 2), len(piece)))
            self._file.write(piece)

    def pieces(self) -> Iterator[bytes]:
        """Gzip members that, joined, hold the steps in order."""
        chapter: Chapter | None = self.first
        while chapter:
            for place, length in chapter.pieces:
                with self._lock:
                    self._file.seek(place)
                    piece = self._file.read(length)
                yield piece
            chapter = chapter.following
