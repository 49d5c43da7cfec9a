"""A folder with one JSON file for each run, named by a digest of all that decides it."""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import Any

from solverpart.experiments.cases import Problem
from solverpart.experiments.experiment import Run
from solverpart.experiments.methods.algorithm import Answer
from solverpart.experiments.records import UNSOLVED, Record, recounted
from solverpart.formats.schema import validated
from solverpart.model.errors import InputError, warn
from solverpart.model.files import FilePath, made_folder, write_atomically

STORE_FORMAT = 1
_UNREADABLE = (ValueError, KeyError, TypeError, OverflowError, RecursionError)


@dataclass(frozen=True, kw_only=True)
class _Stored(Record):
    """What is read back from a file. Release 0.1.0 wrote no checksum."""

    key: str
    blocks: list[list[str]] | None
    checksum: str | None = None


class Store:
    """Files appear whole or not at all, so any number of experiments may share a store at once."""

    def __init__(self, folder: FilePath) -> None:
        self.folder = made_folder(folder)

    def require_writable(self) -> None:
        if not os.access(self.folder, os.W_OK):
            raise InputError("cannot write: the store is read-only", self.folder)

    def get(self, key: str, problem: Problem | None = None) -> Record | None:
        """None if the run is still to do, as it is when its file is damaged or changed.

        Given the run's problem, the checker recounts the blocks of a file that has no checksum.
        """
        path = self.folder / f"{key}.json"
        try:
            document = json.loads(path.read_bytes())
            if document["format"] <= STORE_FORMAT:
                return _record_in(document, key, problem)
        except FileNotFoundError:
            return None
        except OSError as error:
            raise InputError(f"cannot read: {error.strerror}", path) from None
        except _UNREADABLE as error:
            cause = f" ({error})" if isinstance(error, InputError) else ""
            warn(f"{path} is damaged{cause}, so its run is done again")
            return None
        cause = f"the run has format {document['format']}, but this release reads {STORE_FORMAT}"
        raise InputError(f"{cause}: upgrade solverpart", path)

    def put(self, key: str, record: Record, details: Mapping[str, Any]) -> None:
        """Of the `details`, only the `blocks` are needed to read the run back."""
        document = {"format": STORE_FORMAT, "key": key, **vars(record), **details}
        document["checksum"] = _checksum(document)
        write_atomically(self.folder / f"{key}.json", json.dumps(document) + "\n")

    def count_outdated(self, runs: Iterable[Run]) -> int:
        """Count the files in which other source of solverpart did one of these runs."""
        sources = {
            (run.case.key, content["method"], run.seed): content["source"]
            for run in runs
            if "source" in (content := run.algorithm.content)
        }
        count = 0
        for path in self.folder.glob("*.json") if sources else ():
            with suppress(OSError, *_UNREADABLE):
                run = json.loads(path.read_bytes())
                identity = run["instance"]["digest"], run["method"]["method"], run["seed"]
                if sources[identity] != run["method"].get("source"):
                    count += 1
        return count


def _record_in(document: Mapping[str, Any], key: str, problem: Problem | None) -> Record:
    stored = validated(_Stored, document)
    if stored.key != key:
        raise InputError("it holds another run")
    if stored.checksum is not None:  # then it was recounted before it was written
        if stored.checksum != _checksum(document):
            raise InputError("its results were changed")
    elif problem is not None and not _survives_recount(stored, problem):
        raise InputError("a recount gives another result")
    return Record(**{field.name: getattr(stored, field.name) for field in fields(Record)})


def _survives_recount(stored: _Stored, problem: Problem) -> bool:
    """No recount confirms a bound or a proof, so a run that claims one fails."""
    if stored.blocks is None and stored.status not in UNSOLVED:
        return False
    again = recounted(problem, Answer(stored.status, stored.blocks, seconds=stored.seconds or 0))
    names = ("status", "objective", "bound", "history")
    return all(getattr(again, name) == getattr(stored, name) for name in names)


def _checksum(document: Mapping[str, Any]) -> str:
    """Of the results alone, so that a host's name may be blanked before a store is published."""
    names = ("status", "objective", "bound", "seconds", "history", "statistics", "blocks")
    later = [document["cpu_seconds"]] if "cpu_seconds" in document else []
    text = json.dumps([*(document[name] for name in names), *later], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:32]
