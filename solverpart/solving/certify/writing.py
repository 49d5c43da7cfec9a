"""The proof of the highest bound so far, and the file that it goes into."""

import gzip
import json
import os
import tempfile
import threading
import weakref
from collections.abc import Iterable, Iterator
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from solverpart.model.arrays import ints
from solverpart.model.files import replacing
from solverpart.proofs.stream import FORMAT, NUMBER_BYTES, TITLE
from solverpart.runtime.incumbent import Incumbent

_PIECE_BYTES = 1 << 20


class Proof(Protocol):
    def pieces(self) -> Iterator[bytes]:
        """Gzip data that, joined, holds the steps."""


class ProofSteps:
    """A proof that is written from first step to last. It moves to disk as it grows."""

    def __init__(self, *numbers: int) -> None:
        self._file = tempfile.SpooledTemporaryFile(4 * _PIECE_BYTES)  # noqa: SIM115
        self._fresh = bytearray()
        weakref.finalize(self, self._file.close)
        self.put(numbers)

    def put(self, numbers: ArrayLike) -> None:
        rest = ints(numbers)[:, None] >> 7 * np.arange(NUMBER_BYTES)
        needed = rest > 0
        needed[:, 0] = True
        self._fresh += (rest & 127 | (rest > 127) << 7)[needed].astype(np.uint8).tobytes()
        if len(self._fresh) > _PIECE_BYTES:
            self.extend([])

    def extend(self, pieces: Iterable[bytes]) -> None:
        if self._fresh:
            self._file.write(gzip.compress(self._fresh, compresslevel=1, mtime=0))
            self._fresh.clear()
        for piece in pieces:
            self._file.write(piece)

    def pieces(self) -> Iterator[bytes]:
        self.extend([])
        self._file.seek(0)
        while piece := self._file.read(_PIECE_BYTES):
            yield piece


class CertifiedBound:
    """Holds the proof of `best.bound`, and is the only way to raise that in a certified run.

    A proof is kept before its bound counts, and it also proves any lower one. So whenever the run
    is stopped, the proof at hand backs the bound that was read just before.
    """

    def __init__(self, best: Incumbent) -> None:
        self.best = best
        self._proof: Proof = ProofSteps()
        self._lock = threading.Lock()

    def prove(self, bound: int, by: str, proof: Proof, reason: str | None = None) -> None:
        with self._lock:
            if bound > self.best.bound:
                self._proof = proof
                self.best.prove(bound, by, reason)

    def write(self, path: str | os.PathLike[str], header: dict[str, Any]) -> None:
        head = b"%b%d\n%b\n" % (TITLE, FORMAT, json.dumps(header, separators=(",", ":")).encode())
        with self._lock, replacing(path) as stream:
            stream.write(gzip.compress(head, mtime=0))
            stream.writelines(self._proof.pieces() if header["bound"] else [])
