"""The rules file, in TOML."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from solverpart.formats.text import Source, load
from solverpart.formats.toml import toml_in
from solverpart.model.errors import InputError, suggestion
from solverpart.model.quantities import Number, exact, whole
from solverpart.model.relations import Kind
from solverpart.model.rules import GroupRule, NetRule, Rules, WeightRule
from solverpart.model.selectors import ATTRIBUTES, Selector

RULES_FORMAT = 1
_GROUP_KINDS: tuple[Kind, ...] = ("together", "apart", "allowed", "fix")
_KEYS = ("format", "ignore_nets", "net_weights", "weights", *_GROUP_KINDS)
_VALUE_KEYS = {"weights": "set", "fix": "block"}


def read_rules(rules: str | os.PathLike[str] | Mapping[str, Any]) -> Rules:
    """Read a rules file, or a dict of the same shape, for the `rules` of `Pack` or `Split`."""
    if isinstance(rules, Mapping):
        return _rules_in(rules, Source("rules", ""))
    source = load(rules, allow_empty=True)
    return _rules_in(toml_in(source), source)


def _rules_in(document: Mapping[str, Any], source: Source) -> Rules:
    with source.blamed():
        document = _with_known_keys(document, _KEYS, "a rules file")
        version = whole(document.get("format", RULES_FORMAT), "format", least=1)
        if version > RULES_FORMAT:
            raise InputError(f"format {version} needs a later release of solverpart")
    nets, weights, groups = [], [], []
    for key in ("net_weights", "ignore_nets"):
        if key in document:
            line = next(iter(_lines_with(source, key)), None)
            with source.blamed(line):
                pairs = (
                    _numbers(document[key], key)
                    if key == "net_weights"
                    else dict.fromkeys(_globs(document[key], key))
                )
            origin = str(source.error(key, line))
            nets += [NetRule(glob, weight, origin) for glob, weight in pairs.items()]
    for line, selector, value in _tables(document, "weights", source):
        with source.blamed(line):
            weights.append(WeightRule(selector, _numbers(value, "set")))
    for kind in _GROUP_KINDS:
        for line, selector, value in _tables(document, kind, source):
            with source.blamed(line):
                groups.append(
                    GroupRule(kind, selector, whole(value, "block") if kind == "fix" else -1)
                )
    return Rules(tuple(nets), tuple(weights), tuple(groups))


def _tables(
    document: Mapping[str, Any], kind: str, source: Source
) -> Iterator[tuple[int | None, Selector, Any]]:
    """The line, the selector, and the `set` or `block` of each table of a kind."""
    tables = document.get(kind, [])
    tables = tables if isinstance(tables, list | tuple) else [tables]
    lines = _lines_with(source, kind)
    for number, table in enumerate(tables):
        line = lines[number] if len(lines) == len(tables) else None
        title = f"[[{kind}]]" if line else f"[[{kind}]] number {number + 1}"
        value_key = _VALUE_KEYS.get(kind)
        with source.blamed(line):
            if not isinstance(table, Mapping):
                raise InputError(f'{title} must be a table, with a key such as name = ["U1", "U2"]')
            table = _with_known_keys(table, [*ATTRIBUTES, *filter(None, [value_key])], title)
            globs = {key: _globs(table[key], key) for key in ATTRIBUTES if key in table}
            if not globs:
                raise InputError(f'{title} needs one of {", ".join(ATTRIBUTES)}; "*" selects all')
            if value_key and value_key not in table:
                raise InputError(f"{title} needs the key {value_key}")
        yield line, Selector(globs, str(source.error(title, line))), table.get(value_key)


def _lines_with(source: Source, key: str) -> list[int]:
    """Where a key or table of this name begins: tomllib keeps no positions."""
    begins = re.compile(rf"\[*\s*{key.replace('_', '[-_]')}\s*[]=]", re.IGNORECASE).match
    return [number for number, line in source.lines() if begins(line)]


def _with_known_keys(table: Mapping[Any, Any], known: Sequence[str], where: str) -> dict[Any, Any]:
    plain = {}
    for written, value in table.items():
        key = str(written).lower().replace("-", "_")
        if key in plain:
            raise InputError(f"{where} has {key} twice, in two spellings")
        if key in _KEYS and key not in known:
            raise InputError(f"{key} has landed in {where}: move it above the first table")
        if key not in known:
            raise InputError(
                f"unknown key {written!r} in {where}{suggestion(key, known)}; "
                f"the keys are: {', '.join(known)}"
            )
        plain[key] = value
    return plain


def _globs(value: object, key: str) -> tuple[str, ...]:
    globs = value if isinstance(value, list | tuple) else [value]
    if any(type(glob) not in (str, int) for glob in globs):
        raise InputError(f"{key} must be a glob in quotes, or a list of them, not {value!r}")
    return tuple(map(str, globs))


def _numbers(value: object, key: str) -> dict[str, Number]:
    if not isinstance(value, Mapping) or (key == "set" and not value):
        raise InputError(f"{key} must be a table of numbers by name, such as {{ a = 1 }}")
    for name, number in value.items():
        if isinstance(number, Mapping):
            raise InputError(f"{name} in {key} must be a number; a name with a dot needs quotes")
        exact(number, f"{name} in {key}")
    return {str(name): number for name, number in value.items()}
