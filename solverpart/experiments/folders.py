"""Folders for what an experiment or a hunt leaves behind."""

import os
from pathlib import Path

from solverpart.model.errors import InputError


def made_folder(path: str | os.PathLike[str]) -> Path:
    folder = Path(path)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is a file" if os.path.isfile(folder) else error.strerror
        raise InputError(f"cannot make this folder: {cause}", path) from None
    return folder


def fresh_folder(parent: Path, name: str) -> Path:
    """A new one: "gap", else "gap-2" and so on. An earlier finding may be the better."""
    number = 1
    while os.path.lexists(folder := parent / (name if number == 1 else f"{name}-{number}")):
        number += 1
    return made_folder(folder)
