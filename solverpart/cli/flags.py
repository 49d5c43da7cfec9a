"""Groups of flags that several commands share, and the syntax of their values."""

import csv
import inspect
import re
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import partial, wraps
from typing import Annotated, Any

import typer

from solverpart.model.errors import InputError
from solverpart.model.quantities import exact


def argument(metavar: str, help: str) -> Any:
    return typer.Argument(metavar=metavar, help=help)


def option(metavar: str | None, help: str, *names: str, **settings: Any) -> Any:
    """A flag, by default named after its parameter. One without a `metavar` takes no value."""
    return typer.Option(*names, metavar=metavar, help=help, **settings)


output_option = partial(option, rich_help_panel="Output")
output_file = partial(output_option, "FILE")
Json = Annotated[bool, option(None, "Print one JSON object.", "--json")]
Quiet = Annotated[bool, output_option(None, "Show no progress.", "--quiet", "-q")]


def with_groups_expanded(command: Callable[..., Any]) -> Callable[..., Any]:
    """For typer: a parameter whose type is a dataclass stands for that class's fields."""
    flags: list[inspect.Parameter] = []
    groups: dict[str, type] = {}
    for name, parameter in inspect.signature(command, eval_str=True).parameters.items():
        if isinstance(parameter.annotation, type) and is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            flags += inspect.signature(parameter.annotation, eval_str=True).parameters.values()
        else:
            flags.append(parameter)

    @wraps(command)
    def expanded(**values: Any) -> Any:
        for name, group in groups.items():
            values[name] = group(*(values.pop(field.name) for field in fields(group)))
        return command(**values)

    signature = inspect.Signature([flag.replace(kind=flag.KEYWORD_ONLY) for flag in flags])
    expanded.__signature__ = signature  # type: ignore[attr-defined]
    expanded.__annotations__ = {flag.name: flag.annotation for flag in flags}
    return expanded


def listed(text: str, flag: str) -> list[str]:
    """The items of "a,b,c". An item in double quotes may hold commas."""
    try:
        items = next(csv.reader([text], skipinitialspace=True, strict=True))
    except csv.Error:
        items = []
    if not items or not all(items):
        raise InputError(f"{flag} takes a list such as a,b,c, not {text!r}")
    return items


def assignments(texts: list[str] | None, flag: str, form: str) -> dict[str, str]:
    """The pairs of a repeatable KEY=VALUE flag. A key may itself hold "="."""
    pairs: dict[str, str] = {}
    for text in texts or []:
        key, _, value = text.rpartition("=")
        if not key or not value:
            raise InputError(f"{flag} takes {form}, not {text!r}")
        if pairs.setdefault(key, value) != value:
            raise InputError(f"{flag} gives {key} two values, {pairs[key]} and {value}")
    return pairs


def per_block(text: str | None, flag: str) -> list[str] | None:
    """One number, or one for each block."""
    if text is None:
        return None
    if re.search(r",0\d", text):
        raise InputError(f"{flag} {text} is ambiguous: a comma parts the values of blocks")
    values = listed(text, flag)
    for value in values:
        exact(value, flag)
    return values


def per_resource(texts: list[str] | None, flag: str) -> Any:
    """As `per_block`, for all resources or by name."""
    if not texts:
        return None
    if len(texts) == 1 and "=" not in texts[0]:
        return per_block(texts[0], flag)
    named = assignments(texts, flag, "one value, or RESOURCE=VALUE for each resource")
    return {resource: per_block(text, flag) for resource, text in named.items()}
