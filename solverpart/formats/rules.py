"""The rules file, in TOML."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from solverpart.formats.documents import lines_with, toml_in
from solverpart.formats.schema import (
    HERE,
    Many,
    Name,
    Table,
    Text,
    checked,
    expecting,
    validated,
    version,
)
from solverpart.formats.text import Source, load, require_path
from solverpart.formats.weights import read_weights
from solverpart.model.errors import InputError
from solverpart.model.files import FilePath
from solverpart.model.ports import Connection, Terminals
from solverpart.model.quantities import Number, exact, whole
from solverpart.model.relations import Kind
from solverpart.model.rules import (
    AlongRule,
    ControlSetRule,
    GroupRule,
    ModuleRule,
    NetRule,
    PairRule,
    Rules,
    WeightRule,
)
from solverpart.model.selectors import ATTRIBUTES, Selector

RULES_FORMAT = 2
_SHIPPED = Path(__file__).with_name("shipped")
_KEYS_OF_FORMAT_1 = {
    "format",
    "ignore_nets",
    "net_weights",
    "weights",
    "together",
    "apart",
    "allowed",
    "fix",
}
_GROUP_KINDS: tuple[Kind, ...] = ("together", "apart", "allowed", "fix", "single")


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
        if group.model_fields_set.isdisjoint([*ATTRIBUTES, "file", "depth"]):
            raise InputError(f'{HERE} needs one of {", ".join(ATTRIBUTES)}; "*" selects all')
        return group


class _Fix(_Group):
    block: Annotated[int, checked(whole)] = -1
    device: Name | None = None

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        if self.block < 0 and self.device is None:
            raise InputError(f"{HERE}.block is missing")
        if self.block >= 0 and self.device is not None:
            raise InputError(f"{HERE} takes a block or a device, not both")
        return self


_Amounts = Annotated[dict[str, Number], checked(_numbers, least=1)]
_Count = Annotated[int, checked(whole, least=1)]


class _Weights(_Group):
    set: _Amounts = {}
    file: Text | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.file and len(self.model_fields_set) > 1:
            raise InputError(f"{HERE} has a file, whose rows select and set: give no other key")
        if not self.file and not self.set:
            raise InputError(f"{HERE}.set is missing")
        return self


class _Modules(_Group):
    depth: _Count


class _End(_Group):
    port: _Globs = []
    ports: Many[Text] = []

    @model_validator(mode="after")
    def _has_one_kind(self) -> Self:
        if self.port and self.ports:
            raise InputError(f"{HERE} takes port, for any of them, or ports, for all: not both")
        return self


class _Along(Table):
    source: _End = Field(alias="from")
    to: _End
    max_loads: _Count | None = None

    @model_validator(mode="after")
    def _has_like_ends(self) -> Self:
        if max(len(self.source.ports), 1) != max(len(self.to.ports), 1):
            raise InputError(f"{HERE} needs as many ports in from as in to")
        return self


class _Pairs(_Along):
    saves: _Amounts


class _ControlSets(_Group):
    ports: Annotated[Many[Text], Field(min_length=1)]
    size: _Count
    resource: Text


class _Dedicated(_Group):
    port: Annotated[_Globs, Field(min_length=1)]


class _File(Table, title="a rules file"):
    format: Annotated[int, version(RULES_FORMAT)] = RULES_FORMAT
    include: Many[Text] = []
    optional: bool = False
    ignore_nets: _Globs = []
    dedicated_nets: _Globs = []
    net_weights: Annotated[dict[str, Number], checked(_numbers)] = {}
    weights: Many[_Weights] = []
    together: Many[_Group] = []
    apart: Many[_Group] = []
    allowed: Many[_Group] = []
    fix: Many[_Fix] = []
    single: Many[_Group] = []
    modules: Many[_Modules] = []
    along: Many[_Along] = []
    pairs: Many[_Pairs] = []
    control_sets: Many[_ControlSets] = []
    dedicated: Many[_Dedicated] = []


def read_rules(rules: FilePath | Mapping[str, Any]) -> Rules:
    """Read a rules file, or a dict of the same shape, for the `rules` of `Pack` or `Split`.

    >>> import solverpart as sp
    >>> rules = sp.read_rules({"apart": [{"name": "ram*"}]})
    >>> sp.Pack(sp.Circuit([["ram0", "cpu", "ram1"]]), rules=rules).limits.apart
    (('ram0', 'ram1'),)

    The name "ice40" stands for the rules that come with solverpart, unless a file has that name.
    """
    return _read(rules, ())


def _read(rules: FilePath | Mapping[str, Any], including: tuple[Path, ...]) -> Rules:
    if isinstance(rules, Mapping):
        source, folder = Source("rules", ""), Path()
    else:
        require_path(rules)
        source, folder = _source(rules), Path(rules).parent
        including += (Path(rules).resolve(),)
    with source.blamed():
        document = rules if isinstance(rules, Mapping) else toml_in(source)
        file = validated(_File, document, toml=source)
    if file.format == 1 and (later := sorted(file.model_fields_set - _KEYS_OF_FORMAT_1)):
        source.warn(f"format 1 has no {', '.join(later)}: say format = {RULES_FORMAT}")
    included = Rules()
    for name in file.include:
        path = folder / name
        if path.resolve() in including:
            raise source.error(f"{name} includes itself", _line_of(source, "include"))
        included += _read(name if _is_shipped(name) and not path.is_file() else path, including)
    return included + _own_rules(source, file, folder)


def _is_shipped(name: str) -> bool:
    return name in (path.stem for path in _SHIPPED.glob("*.toml"))


def _source(path: FilePath) -> Source:
    if _is_shipped(str(path)) and not Path(path).is_file():
        return Source(str(path), load(_SHIPPED / f"{path}.toml").text)
    return load(path, allow_empty=True)


def _own_rules(source: Source, file: _File, folder: Path) -> Rules:
    def selector(table: _Group, origin: str) -> Selector:
        keys = [key for key in ATTRIBUTES if key in table.model_fields_set]
        globs = {key: tuple(map(str, getattr(table, key))) for key in keys}
        return Selector(globs or {"path": ("*",)}, origin, file.optional)

    def terminals(table: _Group, origin: str) -> Terminals:
        port, ports = (tuple(map(str, getattr(table, key, ()))) for key in ("port", "ports"))
        return Terminals(selector(table, origin), port, ports)

    def connection(table: _Along, origin: str) -> Connection:
        ends = terminals(table.source, origin), terminals(table.to, origin)
        return Connection(*ends, table.max_loads)

    def each(kind: str) -> Iterator[tuple[Any, str]]:
        """Each table of a kind, and its place."""
        tables, lines = getattr(file, kind), lines_with(source, kind)
        for number, table in enumerate(tables):
            line = lines[number] if len(lines) == len(tables) else None
            title = f"[[{kind}]]" if line else f"[[{kind}]] number {number + 1}"
            yield table, str(source.error(title, line))

    nets = []
    for key in ("net_weights", "ignore_nets", "dedicated_nets"):
        origin = None if file.optional else str(source.error(key, _line_of(source, key)))
        for glob in dict.fromkeys(map(str, getattr(file, key))):
            weight = file.net_weights[glob] if key == "net_weights" else None
            nets.append(NetRule(glob, weight, origin, key == "dedicated_nets"))
    return Rules(
        nets=tuple(nets),
        weights=tuple(
            read_weights(folder / table.file)
            if table.file
            else WeightRule(selector(table, at), table.set)
            for table, at in each("weights")
        ),
        groups=tuple(
            GroupRule(
                kind, selector(table, at), *((table.block, table.device) if kind == "fix" else ())
            )
            for kind in _GROUP_KINDS
            for table, at in each(kind)
        ),
        bonds=(
            *(ModuleRule(selector(table, at), table.depth) for table, at in each("modules")),
            *(AlongRule(connection(table, at)) for table, at in each("along")),
        ),
        pairs=tuple(PairRule(connection(table, at), table.saves) for table, at in each("pairs")),
        control_sets=tuple(
            ControlSetRule(terminals(table, at), table.size, table.resource)
            for table, at in each("control_sets")
        ),
        dedicated=tuple(terminals(table, at) for table, at in each("dedicated")),
    )


def _line_of(source: Source, key: str) -> int | None:
    return min(lines_with(source, key), default=None)
