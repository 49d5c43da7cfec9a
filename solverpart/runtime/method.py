"""How a method declares itself: where it lives, what it supports, and its options."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from solverpart.model.errors import InputError, UnsupportedError, suggestion

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class Option:
    """The default's type is the option's type. Numbers may not be negative."""

    name: str
    default: bool | int | float | str
    help: str
    choices: tuple[str, ...] = ()

    def parse(self, given: object) -> bool | int | float | str:
        text = str(given).strip().lower()
        if isinstance(self.default, bool):
            if text in _TRUTH:
                return _TRUTH[text]
            wanted = "true or false"
        elif isinstance(self.default, str):
            if text in self.choices or not self.choices:
                return text
            wanted = f"one of {', '.join(self.choices)}"
        else:
            try:
                if 0 <= (number := type(self.default)(text)) < 2**62:
                    return number
            except ValueError:
                pass
            wanted = f"a {'whole ' * isinstance(self.default, int)}number, at least 0"
        raise InputError(f"option {self.name} must be {wanted}, not {given!r}")


STARTING_OPTIONS = (
    Option("r0", True, "start from a heuristic's solution"),
    Option("f0", True, "start from the counting bounds"),
)


def imported(place: str) -> Callable[..., None]:
    module, name = place.split(":")
    function: Callable[..., None] = getattr(import_module(f"solverpart.{module}"), name)
    return function


@dataclass(frozen=True)
class Method:
    """`entries` maps each kind of problem to "module:function", imported when needed.

    The function takes (instance, budget, best, settings). `supports` lists the features of an
    instance that it honours, and it refuses any other. With `as_written`, it gets the nets just as
    the user gave them. `first_answer` is a like function that runs before any kernel is loaded.
    """

    name: str
    exact: bool
    summary: str
    entries: Mapping[str, str]
    supports: frozenset[str]
    own_options: tuple[Option, ...] = ()
    as_written: bool = False
    first_answer: str | None = None

    @property
    def options(self) -> tuple[Option, ...]:
        return (*STARTING_OPTIONS, *self.own_options) if self.exact else self.own_options

    def require_support(self, kind: str, features: frozenset[str]) -> None:
        if kind not in self.entries:
            solves = " and ".join(self.entries)
            raise UnsupportedError(f"method {self.name} cannot solve {kind}, only {solves}")
        if refused := sorted(features - self.supports):
            raise UnsupportedError(f"method {self.name} cannot honour: {', '.join(refused)}")

    def load(self, kind: str) -> Callable[..., None]:
        return imported(self.entries[kind])

    def parse_options(self, given: Mapping[str, Any]) -> dict[str, Any]:
        known = {option.name: option for option in self.options}
        for name in given:
            if name not in known:
                raise InputError(
                    f"method {self.name} has no option {name!r}{suggestion(name, known)}; "
                    f"its options are: {', '.join(known) or 'none'}"
                )
        return {
            name: option.parse(given[name]) if name in given else option.default
            for name, option in known.items()
        }
