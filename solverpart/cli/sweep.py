"""`sweep`: what a limit costs, as one table and one picture."""

import logging
import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import solverpart
from solverpart.cli import console
from solverpart.cli.circuit_flags import CircuitFlags, GivenCircuit
from solverpart.cli.console import Exit
from solverpart.cli.flags import (
    Json,
    Quiet,
    assignments,
    listed,
    option,
    output_file,
    output_option,
)
from solverpart.cli.limit_flags import LimitFlags, SplitFlags
from solverpart.cli.outputs import vet
from solverpart.cli.problem_flags import partition_from, started_from
from solverpart.formats.delimited import table_text
from solverpart.formats.documents import json_text, one_or_many, toml_in
from solverpart.formats.solutions import write_solution
from solverpart.formats.text import load
from solverpart.model.errors import InputError, suggestion
from solverpart.model.files import made_folder, write_atomically
from solverpart.model.problems import Partition
from solverpart.model.quantities import exact, unscaled
from solverpart.model.result import Result
from solverpart.views.report import headline
from solverpart.views.sweep_table import sweep_cells, sweep_in_words

if TYPE_CHECKING:
    from solverpart.solving.sweeping import Sweep

_BY_RESOURCE = ("max-weight", "min-weight")
_OF_LINKS = ("wires", "max-hops")
_LIMITS = (
    *_BY_RESOURCE,
    *("max-nets", "max-pins", "max-inputs", "max-outputs", "k", "imbalance", "ub-factor"),
    *_OF_LINKS,
)
_MOST_VALUES = 200
_search = partial(option, rich_help_panel="Search")
_VARY = "The limit and its values, as max-pins=40,48,64 or max-weight:lut=800..1200:100."


@dataclass(frozen=True)
class SweepFlags:
    vary: Annotated[str, option("LIMIT=VALUES", _VARY)]
    method: Annotated[str, _search("NAME", "See `solverpart methods`.")] = "auto"
    time_limit: Annotated[float, _search("SECONDS", "For each value; inf for none.")] = 10
    workers: Annotated[int | None, _search("N", "Default: the cores available, up to 8.")] = None
    seed: Annotated[int, _search("N", "For the random choices.")] = 0
    start: Annotated[str | None, _search("FILE", "A solution to begin from.")] = None
    option: Annotated[
        list[str] | None, _search("KEY=VALUE", "A parameter of the method; repeatable.")
    ] = None
    output: Annotated[
        str | None, output_file("Save the table: .csv or .json.", "--output", "-o")
    ] = None
    plot: Annotated[str | None, output_file("Draw the table: .png, .svg or .pdf.")] = None
    solutions: Annotated[str | None, output_option("DIR", "Save each result, as VALUE.json.")] = (
        None
    )
    quiet: Quiet = False
    json: Json = False


def sweep(source: CircuitFlags, flags: SweepFlags, limits: LimitFlags, shape: SplitFlags) -> int:
    """Solve under each value of a limit, for a table and a picture of what it costs.

    It is a split if -k, --sizes or a board is given or k varies, and otherwise a pack.
    """
    from solverpart.solving import sweeping

    name, values = _varied(flags.vary)
    if flags.output and Path(flags.output).suffix.lower() not in (".csv", ".json"):
        raise InputError("the name of a sweep's table must end in .csv or .json", flags.output)
    if flags.plot:
        from solverpart.views.picture import picture_format

        picture_format(flags.plot)
    targets = {"-o": flags.output, "--plot": flags.plot}
    inputs = [source.file, source.rules, limits.devices, shape.fix_file, flags.start]
    vet([(flag, path) for flag, path in targets.items() if path], inputs)
    if flags.quiet:
        console.LOG.setLevel(logging.WARNING)
    if flags.time_limit != math.inf:
        exact(flags.time_limit, "--time-limit")
    circuit, rules = source.fitted_to(flags.start).read_with_rules()
    given = GivenCircuit(circuit=circuit, own_rules=rules)
    folder = flags.solutions and made_folder(flags.solutions)

    def pose(value: float) -> Partition:
        problem = partition_from(given, *_with_value(limits, shape, name, value))
        return problem if flags.start is None else started_from(problem, flags.start)

    def tell(value: float, result: Result) -> None:
        console.tell(f"{name} {value}: {headline(result)}", passing=True)

    table = sweeping.sweep(
        pose,
        values,
        name=name,
        method=flags.method,
        time_limit=flags.time_limit,
        workers=flags.workers,
        seed=flags.seed,
        options=assignments(flags.option, "--option", "KEY=VALUE"),
        progress=None if flags.quiet else tell,
    )
    console.tell_live("")
    with console.interrupts_held():
        console.show(table.to_dict() if flags.json else sweep_in_words(table.to_dict()))
        _save(table, flags.output, folder or None)
    if flags.plot:
        table.plot(flags.plot)
    if any(result.interrupted for result in table.results):
        return Exit.INTERRUPTED
    return Exit.SUCCESS if any(result.blocks for result in table.results) else Exit.FAILURE


def _save(table: "Sweep", output: str | None, folder: Path | None) -> None:
    if output:
        facts, is_json = table.to_dict(), output.lower().endswith(".json")
        write_atomically(output, json_text(facts) if is_json else table_text(sweep_cells(facts)))
    for value, result in zip(table.values, table.results, strict=True):
        if folder and result.blocks:
            write_solution(result, folder / f"{value}.json", None)


def _varied(text: str) -> tuple[str, list[int | float]]:
    """The limit's name, and its values in rising order."""
    ((name, items),) = assignments([text], "--vary", "LIMIT=VALUES, as max-pins=40,48").items()
    limit, colon, resource = name.lstrip("-").partition(":")
    limit = limit.replace("_", "-")
    if limit not in _LIMITS:
        cause = f"--vary cannot vary {limit!r}{suggestion(limit, _LIMITS)}"
        raise InputError(
            f"{cause}; the limits are: {', '.join(_LIMITS)}. A resource goes after a colon"
        )
    if colon and limit not in _BY_RESOURCE:
        raise InputError(f"--vary {limit} takes no resource")
    numbers: set[Fraction] = set()
    for item in listed(items, "--vary"):
        span, _, step = item.partition(":")
        first, _, last = span.partition("..")
        low, high, stride = (exact(one, "--vary") for one in (first, last or first, step or 1))
        if high < low or not stride:
            raise InputError(f"--vary takes a range as LOW..HIGH:STEP, not {item!r}")
        if len(numbers) + (count := (high - low) // stride + 1) > _MOST_VALUES:
            raise InputError(f"--vary takes at most {_MOST_VALUES} values: give a larger step")
        numbers.update(low + at * stride for at in range(count))
    return limit + colon + resource, [unscaled(*one.as_integer_ratio()) for one in sorted(numbers)]


def _with_value(
    limits: LimitFlags, shape: SplitFlags, name: str, value: float
) -> tuple[LimitFlags, SplitFlags]:
    if name in _OF_LINKS:
        return replace(limits, devices=_board_with(limits.devices, name, value)), shape
    limit, _, resource = name.partition(":")
    key, setting = limit.replace("-", "_"), value if limit == "k" else str(value)
    group = limits if hasattr(limits, key) else shape
    present = getattr(group, key)
    others = (
        [one for one in present or () if one.rpartition("=")[0] != resource] if resource else []
    )
    if present is not None and others != present:
        raise InputError(f"{name} is varied, and so takes no other value")
    if limit in _BY_RESOURCE:
        changes: dict[str, Any] = {key: [*others, f"{resource}={value}" if resource else setting]}
    else:
        changes = {key: setting}
    return (
        (replace(limits, **changes), shape)
        if group is limits
        else (limits, replace(shape, **changes))
    )


def _board_with(path: str | None, limit: str, value: float) -> Any:
    """The content of the devices file with that limit, which `read_devices` takes as well."""
    if path is None or not solverpart.read_devices(path).links:
        raise InputError(f"--vary {limit} needs --devices with links")
    board = _in_one_spelling(toml_in(load(path)))
    if limit == "max-hops":
        return board | {"max_hops": value}
    links = map(_in_one_spelling, one_or_many(board["links"]))
    return board | {"links": [link | {"wires": value} for link in links]}


def _in_one_spelling(table: dict[str, Any]) -> dict[str, Any]:
    return {key.lower().replace("-", "_"): value for key, value in table.items()}
