"""A library of blocks: a folder with one netlist a file, and perhaps a `library.toml`."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from solverpart.cover.library.blocks import Block
from solverpart.formats.reading import read
from solverpart.formats.text import load, plain_name
from solverpart.formats.toml import toml_in
from solverpart.model.circuit import names_in, netlist_of
from solverpart.model.errors import InputError, suggestion, warn
from solverpart.model.quantities import exact, whole

LIBRARY_FORMAT = 1
SETTINGS_FILE = "library.toml"
_NOTES = ("readme", "license", "licence", "copying", "thumbs", "desktop")
_SHARED_KEYS = ("cost", "indivisible", "spare_inputs")
_BLOCK_KEYS = (*_SHARED_KEYS, "capacity")


def read_library(folder: str | os.PathLike[str]) -> list[Block]:
    """Each block is named by its file's stem. Notes, backups and hidden files are passed over."""
    try:
        paths = sorted(Path(folder).iterdir())
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"a library is a folder of netlists: {cause}", folder) from None
    blocks: dict[str, Block] = {}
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
    document = toml_in(source)
    with source.blamed():
        return _configured(blocks, document)


def _is_netlist(path: Path) -> bool:
    name = path.name.lower()
    aside = name.startswith((".", "#")) or name.endswith(("~", ".md", ".pdf", ".bak", ".swp"))
    return not (aside or name == SETTINGS_FILE or name.split(".")[0] in _NOTES or path.is_dir())


def _configured(blocks: Mapping[str, Block], document: dict[str, Any]) -> list[Block]:
    _require_keys(document, ("format", "blocks", *_SHARED_KEYS), "key", SETTINGS_FILE)
    if (version := whole(document.pop("format", LIBRARY_FORMAT), "format", 1)) > LIBRARY_FORMAT:
        raise InputError(f"format {version} needs a later release of solverpart")
    tables = _require_keys(document.pop("blocks", {}), tuple(blocks), "block", "[blocks]")
    configured = []
    for name, block in blocks.items():
        given = document | _require_keys(
            tables.get(name, {}), _BLOCK_KEYS, "key", f"[blocks.{name}]"
        )
        types, capacity = given.get("indivisible", []), given.get("capacity")
        configured.append(
            replace(
                block,
                cost=exact(given.get("cost", 1), f"the cost of {name}"),
                capacity=None if capacity is None else whole(capacity, f"the capacity of {name}"),
                indivisible=frozenset(
                    names_in([types] if isinstance(types, str) else types, "indivisible")
                ),
                spare_inputs=whole(given.get("spare_inputs", 0), f"spare_inputs of {name}"),
            )
        )
    known = {kind for block in configured for kind in netlist_of(block.circuit).types}
    for kind in sorted({kind for block in configured for kind in block.indivisible} - known):
        warn(f"no block has the indivisible type {kind!r}{suggestion(kind, known)}")
    return configured


def _require_keys(table: object, keys: tuple[str, ...], noun: str, where: str) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError(f"{where} must be a table")
    for key in table:
        if key not in keys:
            hint = suggestion(key, keys) or f"; the choices are: {', '.join(keys)}"
            raise InputError(f"unknown {noun} {key!r} in {where}{hint}")
    return table
