"""A proof log that several searches write at once, compressed, and on disk if it is large."""

import gzip
import tempfile
import threading
import weakref
from collections.abc import Iterator
from dataclasses import dataclass, field

_IN_MEMORY_BYTES = 1 << 22


@dataclass
class Segment:
    """One search's stretch of the preorder: the places and lengths of its pieces."""

    pieces: list[tuple[int, int]] = field(default_factory=list)
    following: "Segment | None" = None

    def fork(self) -> "Segment":
        """Insert a segment after this one, for the branches that its search would take last."""
        self.following = Segment(following=self.following)
        return self.following


class ProofLog:
    def __init__(self) -> None:
        self.first = Segment()
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def write(self, segment: Segment, steps: bytes) -> None:
        piece = gzip.compress(steps, compresslevel=1, mtime=0)
        with self._lock:
            segment.pieces.append((self._file.seek(0, 2), len(piece)))
            self._file.write(piece)

    def pieces(self) -> Iterator[bytes]:
        """Gzip members that, joined, hold the steps in order."""
        segment: Segment | None = self.first
        while segment:
            for place, length in segment.pieces:
                with self._lock:
                    self._file.seek(place)
                    piece = self._file.read(length)
                yield piece
            segment = segment.following
