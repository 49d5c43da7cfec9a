"""The rules file, in TOML."""

from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Any, Self

from pydantic import model_validator

from solverpart.formats.documents import lines_with, toml_in
from solverpart.formats.schema import HERE, Many, Table, checked, expecting, validated, version
from solverpart.formats.text import Source, load
from solverpart.model.errors import InputError
from solverpart.model.files import FilePath
from solverpart.model.quantities import Number, exact, whole
from solverpart.model.relations import Kind
from solverpart.model.rules import GroupRule, NetRule, Rules, WeightRule
from solverpart.model.selectors import ATTRIBUTES, Selector

RULES_FORMAT = 1
_GROUP_KINDS: tuple[Kind, ...] = ("together", "apart", "allowed", "fix")


def _numbers(table: object, where: str, least: int = 0) -> dict[str, Number]:
    if not isinstance(table, Mapping) or len(table) < least:
        raise InputError(f"{where} must be a table of numbers by name, such as {{ a = 1 }}")
    for name, number in table.items():
        if isinstance(number, Mapping):
            raise InputError(f"{name} in {where} must be a number; a name with a dot needs quotes")
        exact(number, f"{name} in {where}")
    return {str(name): number for name, number in table.items()}


_Globs = Many[Annotated[str | int, expecting("a glob in quotes")]]


class _Group(Table):
    name: _Globs = []
    type: _Globs = []
    footprint: _Globs = []
    path: _Globs = []
    property: _Globs = []

    @model_validator(mode="wrap")
    @classmethod
    def _selects(cls, table: object, validate: Callable[[object], Self]) -> Self:
        for key in table if isinstance(table, Mapping) else ():
            if str(key).lower().replace("-", "_") in _File.model_fields:
                raise InputError(f"{key} has landed in {HERE}: move it above the first table")
        group = validate(table)
        if group.model_fields_set.isdisjoint(ATTRIBUTES):
            raise InputError(f'{HERE} needs one of {", ".join(ATTRIBUTES)}; "*" selects all')
        return group


class _Fix(_Group):
    block: Annotated[int, checked(whole)]


class _Weights(_Group):
    set: Annotated[dict[str, Number], checked(_numbers, least=1)]


class _File(Table, title="a rules file"):
    format: Annotated[int, version(RULES_FORMAT)] = RULES_FORMAT
    ignore_nets: _Globs = []
    net_weights: Annotated[dict[str, Number], checked(_numbers)] = {}
    weights: Many[_Weights] = []
    together: Many[_Group] = []
    apart: Many[_Group] = []
    allowed: Many[_Group] = []
    fix: Many[_Fix] = []


def read_rules(rules: FilePath | Mapping[str, Any]) -> Rules:
    """Read a rules file, or a dict of the same shape, for the `rules` of `Pack` or `Split`.

    >>> import solverpart as sp
    >>> rules = sp.read_rules({"apart": [{"name": "ram*"}]})
    >>> sp.Pack(sp.Circuit([["ram0", "cpu", "ram1"]]), rules=rules).limits.apart
    (('ram0', 'ram1'),)
    """
    source = Source("rules", "") if isinstance(rules, Mapping) else load(rules, allow_empty=True)
    with source.blamed():
        document = rules if isinstance(rules, Mapping) else toml_in(source)
        file = validated(_File, document, toml=source)
    nets = []
    ignored = dict.fromkeys(map(str, file.ignore_nets))
    for key, by_glob in (("net_weights", file.net_weights), ("ignore_nets", ignored)):
        origin = str(source.error(key, min(lines_with(source, key), default=None)))
        nets += [NetRule(glob, weight, origin) for glob, weight in by_glob.items()]
    weights = [WeightRule(chosen, table.set) for chosen, table in _tables(source, file, "weights")]
    groups = [
        GroupRule(kind, chosen, table.block if kind == "fix" else -1)
        for kind in _GROUP_KINDS
        for chosen, table in _tables(source, file, kind)
    ]
    return Rules(tuple(nets), tuple(weights), tuple(groups))


def _tables(source: Source, file: _File, kind: str) -> Iterator[tuple[Selector, Any]]:
    """Each table of a kind, after its selector."""
    tables, lines = getattr(file, kind), lines_with(source, kind)
    for number, table in enumerate(tables):
        line = lines[number] if len(lines) == len(tables) else None
        title = f"[[{kind}]]" if line else f"[[{kind}]] number {number + 1}"
        keys = [key for key in ATTRIBUTES if key in table.model_fields_set]
        globs = {key: tuple(map(str, getattr(table, key))) for key in keys}
        yield Selector(globs, str(source.error(title, line))), table
