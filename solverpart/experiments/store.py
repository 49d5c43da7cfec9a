"""A folder with one JSON file for each run, named by a digest of all that decides it."""

import json
import os
from collections.abc import Mapping
from typing import Any

from solverpart.experiments.folders import made_folder
from solverpart.experiments.records import Record
from solverpart.model.errors import InputError, warn
from solverpart.model.files import write_atomically

STORE_FORMAT = 1
_NUMBER = (int, float, type(None))
_TYPES: dict[str, type | tuple[type, ...]] = {
    "status": str,
    "objective": _NUMBER,
    "bound": _NUMBER,
    "seconds": _NUMBER,
    "cause": (str, type(None)),
    "history": list,
    "statistics": dict,
    "versions": dict,
    "machine": dict,
}


class Store:
    """Files appear whole or not at all, so any number of experiments may share a store at once."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = made_folder(folder)

    def require_writable(self) -> None:
        if not os.access(self.folder, os.W_OK):
            raise InputError("cannot write: the store is read-only", self.folder)

    def get(self, key: str) -> Record | None:
        """None if the run is still to do, as it is when its file is damaged."""
        path = self.folder / f"{key}.json"
        try:
            document = json.loads(path.read_bytes())
            if document["format"] == STORE_FORMAT:
                return _record_in(document, key)
        except FileNotFoundError:
            return None
        except OSError as error:
            raise InputError(f"cannot read: {error.strerror}", path) from None
        except (ValueError, KeyError, TypeError):
            warn(f"{path} is damaged, so its run is done again")
            return None
        cause = f"the run has format {document['format']}, but this release reads {STORE_FORMAT}"
        raise InputError(f"{cause}: upgrade solverpart", path)

    def put(self, key: str, record: Record, details: Mapping[str, Any]) -> None:
        """`details` are kept for the user, and are not read back."""
        document = {"format": STORE_FORMAT, "key": key, **vars(record), **details}
        write_atomically(self.folder / f"{key}.json", json.dumps(document) + "\n")


def _record_in(document: Mapping[str, Any], key: str) -> Record:
    typed = all(isinstance(document[name], kinds) for name, kinds in _TYPES.items())
    if not typed or document["key"] != key:
        raise ValueError(key)
    return Record(**{name: document[name] for name in _TYPES})
