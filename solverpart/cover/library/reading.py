"""A library of blocks: a folder with one netlist a file, and perhaps a `library.toml`."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Annotated

from solverpart.cover.library.blocks import Block
from solverpart.cover.library.spellings import formula_truth
from solverpart.formats.documents import toml_in
from solverpart.formats.reading import read
from solverpart.formats.schema import Many, Name, Table, checked, expecting, validated, version
from solverpart.formats.text import load, plain_name
from solverpart.model.circuit import netlist_of
from solverpart.model.errors import InputError, suggestion, warn
from solverpart.model.quantities import exact, whole

LIBRARY_FORMAT = 1
SETTINGS_FILE = "library.toml"
_EMITTED = {"blocks.json", "wires.csv"}
_BESIDE_BLOCKS = re.compile(r"(top|blocks|wires|elements|chips)\.\w+")
_NOTES = ("readme", "license", "licence", "copying", "thumbs", "desktop")


class _Shared(Table):
    """What a block's own table may say, or the top of the file for all blocks."""

    cost: Annotated[Fraction, checked(exact)] = Fraction(1)
    indivisible: Many[Name] = []
    spare_inputs: Annotated[int, checked(whole)] = 0
    footprint: str = ""


class _Own(_Shared):
    capacity: Annotated[int | None, checked(whole)] = None
    pins: Annotated[str | dict[str, str], expecting("names in order, or a table by pin")] = ""


class _Settings(_Shared, title=SETTINGS_FILE):
    format: Annotated[int, version(LIBRARY_FORMAT)] = LIBRARY_FORMAT
    types: dict[str, str] = {}
    blocks: dict[str, _Own] = {}


def read_library(folder: str | os.PathLike[str]) -> list[Block]:
    """Each block is named by its file's stem. Notes, backups and hidden files are passed over.

    So is all but the blocks in a folder that `emit` wrote.
    """
    try:
        paths = sorted(Path(folder).iterdir())
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"a library is a folder of netlists: {cause}", folder) from None
    blocks: dict[str, Block] = {}
    if {path.name for path in paths} >= _EMITTED:
        paths = [path for path in paths if not _BESIDE_BLOCKS.fullmatch(path.name)]
    for path in filter(_is_netlist, paths):
        name = plain_name(path).stem
        if name in blocks:
            raise InputError(f"block {name} is already defined by {blocks[name].origin}", path)
        blocks[name] = Block(name, read(path), str(path))
    if not blocks:
        raise InputError("the library holds no netlist", folder)
    settings = [path for path in paths if path.name.lower() == SETTINGS_FILE]
    if not settings:
        return list(blocks.values())
    source = load(settings[0], allow_empty=True)
    with source.blamed():
        return _configured(blocks, validated(_Settings, toml_in(source), toml=source))


def _is_netlist(path: Path) -> bool:
    name = path.name.lower()
    aside = name.startswith((".", "#")) or name.endswith(("~", ".md", ".pdf", ".bak", ".swp"))
    return not (aside or name == SETTINGS_FILE or name.split(".")[0] in _NOTES or path.is_dir())


def _configured(blocks: Mapping[str, Block], settings: _Settings) -> list[Block]:
    for name in sorted(settings.blocks.keys() - blocks.keys()):
        hint = suggestion(name, blocks) or f"; the choices are: {', '.join(blocks)}"
        raise InputError(f"unknown block {name!r} in [blocks]{hint}")
    for kind, meant in settings.types.items():
        if not re.fullmatch(r"[^\s~!&|^?()]+", meant) and formula_truth(meant) is None:
            cause = "must be another type, or a formula of its ports with ~ & | ^ and brackets"
            raise InputError(f"types.{kind} {cause}, not {meant!r}")
    configured = []
    for name, block in blocks.items():
        own = settings.blocks.get(name, _Own())
        given = {
            key: getattr(own if key in own.model_fields_set else settings, key)
            for key in _Shared.model_fields
        }
        given["indivisible"] = frozenset(given["indivisible"])
        pins = own.pins
        if isinstance(pins, str):
            pins = {str(number): name for number, name in enumerate(pins.split(), 1)}
        given |= {"capacity": own.capacity, "pins": pins, "types": settings.types}
        configured.append(replace(block, **given))
    known = {kind for block in configured for kind in netlist_of(block.circuit).types}
    for kind in sorted({kind for block in configured for kind in block.indivisible} - known):
        warn(f"no block has the indivisible type {kind!r}{suggestion(kind, known)}")
    return configured
