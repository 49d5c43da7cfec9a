"""JSON text to values, and checks of their shape that say where a wrong one stands."""

import json
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal, InvalidOperation
from typing import Any, TypeVar

from solverpart.formats import sizes
from solverpart.formats.text import Source, quoted
from solverpart.model.errors import InputError, suggestion

T = TypeVar("T")
_KINDS: dict[type, str] = {dict: "an object", list: "a list", str: "text", bool: "true or false"}
_STRING = r'("(?:[^"\\\n]|\\.)*+"?)'
_COMMENT = re.compile(rf"{_STRING}|//.*|/\*[\s\S]*?(?:\*/|\Z)")
_LAST_COMMA = re.compile(rf"{_STRING}|,(?=\s*[\]}}])")


def json_in(source: Source) -> Any:
    """The file's value, with decimals exact. Comments and a comma after the last item may stay."""
    if "json" not in source.parsed:
        with source.blamed():
            try:
                try:
                    source.parsed["json"] = _loads(source.text)
                except json.JSONDecodeError:
                    text = _LAST_COMMA.sub(_blanked, _COMMENT.sub(_blanked, source.text))
                    source.parsed["json"] = _loads(text)
            except json.JSONDecodeError as error:
                ended = not error.doc[error.pos :].strip() or error.msg.startswith("Unterminated")
                cause = "it is cut off" if ended else f"{error.msg} (column {error.colno})"
                raise InputError(f"not valid JSON: {cause}", line=error.lineno) from None
    return source.parsed["json"]


def expect(value: object, kind: type[T], where: str) -> T:
    if not isinstance(value, kind):
        raise InputError(f"{where} must be {_KINDS[kind]}, but is {described(value)}")
    return value


def optional(record: Mapping[str, Any], key: str, kind: type[T], where: str = "") -> T:
    """A member's value; an empty one if it is absent or null."""
    value = record.get(key)
    return kind() if value is None else expect(value, kind, f"{where}.{key}".lstrip("."))


def records(values: list[Any], where: str) -> Iterator[tuple[dict[str, Any], str]]:
    """Each object of a list, and its place."""
    for index, value in enumerate(values):
        place = f"{where}[{index}]"
        yield expect(value, dict, place), place


def name_in(value: object, where: str) -> str:
    if type(value) is int or (isinstance(value, str) and value):
        return str(value)
    raise InputError(f"{where} must be a name or a whole number, but is {described(value)}")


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
    return "missing" if value is None else str(value).lower()[:60]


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
