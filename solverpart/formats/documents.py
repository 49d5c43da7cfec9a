"""JSON and TOML text to plain values, with decimals exact, and back to JSON."""

import json
import re
import tomllib
from collections import Counter
from collections.abc import Collection, Mapping
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from typing import Any

from solverpart.formats import sizes
from solverpart.formats.text import Source, quoted
from solverpart.model.errors import InputError, suggestion

_STRING = r'("(?:[^"\\\n]|\\.)*+"?)'
_COMMENT = re.compile(rf"{_STRING}|//.*|/\*[\s\S]*?(?:\*/|\Z)")
_LAST_COMMA = re.compile(rf"{_STRING}|,(?=\s*[\]}}])")


def json_in(source: Source) -> Any:
    """The file's value. Comments and a comma after the last item may stay."""
    if source.parsed:
        return source.parsed.pop()
    with source.blamed():
        try:
            with suppress(json.JSONDecodeError):
                return _loads(source.text)
            return _loads(_LAST_COMMA.sub(_blanked, _COMMENT.sub(_blanked, source.text)))
        except json.JSONDecodeError as error:
            ended = not error.doc[error.pos :].strip() or error.msg.startswith("Unterminated")
            cause = "it is cut off" if ended else f"{error.msg} (column {error.colno})"
            raise InputError(f"not valid JSON: {cause}", line=error.lineno) from None


def toml_in(source: Source) -> dict[str, Any]:
    try:
        return tomllib.loads(source.text, parse_float=Decimal)
    except RecursionError:
        raise source.error("the values are nested too deeply") from None
    except (ValueError, ArithmeticError) as error:
        cause, _, place = str(error).partition(" (at ")
        line = re.match(r"line (\d+)", place)
        number = int(line[1]) if line else source.line_at(len(source.text.rstrip()))
        raise source.error(f"this is not valid TOML: {cause}", number) from None


def lines_with(toml: Source, key: str) -> list[int]:
    """Where a key or table of this name begins: tomllib keeps no positions."""
    begins = re.compile(rf"\[*\s*{key.replace('_', '[-_]')}\s*[]=]", re.IGNORECASE).match
    return [number for number, line in toml.lines() if begins(line)]


def table_of(value: object, where: str, keys: Collection[str]) -> dict[str, Any]:
    """A table that has only the given keys. In those, case and "-" for "_" do not matter."""
    if not isinstance(value, Mapping):
        raise InputError(f"{where} must be a table, but is {described(value)}")
    table = {}
    for written, item in value.items():
        key = str(written).lower().replace("-", "_")
        if key not in keys:
            raise InputError(
                f"unknown key {written!r} in {where}{suggestion(key, keys)}; "
                f"the keys are: {', '.join(keys)}"
            )
        if key in table:
            raise InputError(f"{where} has {key} twice, in two spellings")
        table[key] = item
    return table


def one_or_many(value: object) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | range) else [value]


def described(value: object) -> str:
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    if isinstance(value, str):
        return quoted(value)
    return "null" if value is None else str(value).lower()[:60]


def json_text(document: Mapping[str, Any]) -> str:
    """One record a line, so that a file is easy to read and to compare."""
    encode = json.JSONEncoder(ensure_ascii=False).encode

    def plain(value: object) -> str:
        # Characters that the decoder would tidy away are safe as escapes.
        return re.sub("[\ufeff\u200b\xa0]", lambda found: f"\\u{ord(found[0]):04x}", encode(value))

    def member(value: object) -> str:
        if not isinstance(value, list) or not value:
            return plain(value)
        return "[\n    " + ",\n    ".join(map(plain, value)) + "\n  ]"

    members = (f"  {plain(key)}: {member(value)}" for key, value in document.items())
    return "{\n" + ",\n".join(members) + "\n}\n"


def _loads(text: str) -> Any:
    try:
        value = json.loads(text, parse_float=Decimal, object_pairs_hook=_object)
        if re.search(r"\\u[dD][89a-fA-F]", text):
            json.dumps(value, ensure_ascii=False, default=str).encode()
    except RecursionError:
        raise InputError(f"brackets nest deeper than the limit of {sizes.MAX_NESTING}") from None
    except UnicodeEncodeError:
        raise InputError("a \\u escape is half of a surrogate pair, and no character") from None
    except (InputError, json.JSONDecodeError):
        raise
    except (ValueError, InvalidOperation):
        raise InputError("a number has too many digits") from None
    return value


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {quoted(key)} stands twice in one object")
    return members


def _blanked(found: re.Match[str]) -> str:
    return found[1] or re.sub(r"[^\n]", " ", found[0])
