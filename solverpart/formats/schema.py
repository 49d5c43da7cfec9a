"""Parsed JSON and TOML, checked against pydantic models. A fault is an InputError with its place.

Validation is strict: "1" is no number, and 1 is no flag. Importing pydantic is slow, so nothing
that every command loads may import this module.
"""

from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    Field,
    GetPydanticSchema,
    PlainValidator,
    TypeAdapter,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails, core_schema

from solverpart.formats.documents import described, lines_with, one_or_many, table_of
from solverpart.formats.text import Source
from solverpart.model.errors import InputError
from solverpart.model.quantities import whole

T = TypeVar("T")
HERE = "\0"  # in a validator's message, it stands for the place of the value
_EXPECTED = {  # by pydantic's type of error
    "bool_type": "true or false",
    "int_type": "a whole number",
    "string_type": "text",
    "list_type": "a list",
    "dict_type": "an object",
    "model_type": "an object",
}


class Record(BaseModel, strict=True):
    """A JSON object. A member that is null counts as absent, and unknown ones are passed over."""

    @model_validator(mode="before")
    @classmethod
    def _without_nulls(cls, value: object) -> object:
        if isinstance(value, dict) and None in value.values():
            return {key: member for key, member in value.items() if member is not None}
        return value


class Table(BaseModel, strict=True):
    """A TOML table. An unknown key is refused, with the nearest known one."""

    @model_validator(mode="before")
    @classmethod
    def _with_known_keys(cls, value: object) -> object:
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        return table_of(value, HERE, keys)


def validated(shape: type[T], value: object, *place: str | int, toml: Source | None = None) -> T:
    """The value as a model or other type. `place` holds the keys and indices that lead to it.

    At the top of a file, messages use the model's title. If the value is all of the file `toml`, a
    fault gets its line. `Source.blamed` adds the file's name.
    """
    try:
        result: T = _validator(shape)(value)  # type: ignore[arg-type]
    except ValidationError as error:
        fault = error.errors()[0]
        steps = (f"[{key}]" if isinstance(key, int) else f".{key}" for key in place + fault["loc"])
        path = "".join(steps).removeprefix(".")
        line = _line(toml, *fault["loc"]) if toml and fault["loc"] else None
        raise InputError(_cause(fault).replace(HERE, path or error.title), line=line) from None
    return result


def expecting(what: str) -> GetPydanticSchema:
    """An annotation that words any fault of a type as "... must be `what`"."""
    return GetPydanticSchema(
        lambda shape, schema_of: core_schema.custom_error_schema(
            schema_of(shape), "expected", custom_error_message=what
        )
    )


def checked(check: Callable[..., object], **options: object) -> PlainValidator:
    """An annotation that leaves a value to one of our checks, such as `exact` or `whole`."""
    return PlainValidator(lambda value: check(value, HERE, **options))


def version(latest: int) -> PlainValidator:
    """An annotation for the key `format`."""

    def readable(value: object) -> int:
        if str(value) in (f"{latest}", f"{latest}.0"):
            return latest
        if (number := whole(value, HERE, least=1)) > latest:
            raise InputError(f"format {number} needs a later release of solverpart")
        return number

    return PlainValidator(readable)


_Word = Annotated[str, Field(min_length=1)]
_A_NAME = expecting("a name or a whole number")
Id = Annotated[_Word | int, _A_NAME]
_Spelt = _Word | Annotated[int, AfterValidator(str)]
Name = Annotated[str, GetPydanticSchema(lambda _, schema_of: schema_of(_Spelt)), _A_NAME]
Text = Annotated[str, Field(pattern=r"^[^\x00]+$"), expecting("text in quotes")]
Many = Annotated[list[T], BeforeValidator(one_or_many)]  # one item may stand for a list of it


@cache
def _validator(shape: Any) -> Callable[[object], Any]:
    return TypeAdapter(shape).validator.validate_python


def _line(toml: Source, key: str | int, index: str | int = 0, *_: object) -> int | None:
    lines = lines_with(toml, str(key))[: index + 1 if isinstance(index, int) else 1]
    return lines[-1] if lines else None


def _cause(fault: ErrorDetails) -> str:
    kind = fault["type"]
    if kind == "value_error":
        return str(fault["ctx"]["error"])
    if kind == "missing":
        return f"{HERE} is missing"
    if expected := fault["msg"] if kind == "expected" else _EXPECTED.get(kind):
        return f"{HERE} must be {expected}, but is {described(fault['input'])}"
    return f"{HERE}: {fault['msg']}"
