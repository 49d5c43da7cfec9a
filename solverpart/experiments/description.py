"""The experiment file, in TOML. All of it is checked before any run starts."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from solverpart.experiments.cases import (
    PLANTED,
    PROBLEMS,
    Case,
    Known,
    limit_names,
    posed,
    problem_digest,
)
from solverpart.experiments.experiment import Experiment
from solverpart.experiments.fields import (
    combinations,
    one_or_many,
    positive,
    seeds_of,
    table_of,
    text_of,
)
from solverpart.experiments.generators.families import family_named, generated
from solverpart.experiments.generators.sketch import Generated
from solverpart.experiments.known import add_known
from solverpart.experiments.methods.builtin import builtin
from solverpart.experiments.methods.contender import Allowance, Contender
from solverpart.experiments.methods.listing import contenders_of, matching_files
from solverpart.formats.reading import read
from solverpart.formats.rules import read_rules
from solverpart.formats.scp import read_matrix
from solverpart.formats.text import load, plain_name
from solverpart.formats.toml import toml_in
from solverpart.model.circuit import Circuit
from solverpart.model.errors import InputError, suggestion
from solverpart.model.quantities import whole

EXPERIMENT_FORMAT = 1
_KEYS = (
    *("format", "title", "problem", "instances", "instance_format", "generate", "rules", "library"),
    *("limits", "grid", "methods", "seeds", "time_limit", "memory_limit", "workers"),
    *("reference", "reference_time_limit", "known"),
)


class _Input(NamedTuple):
    """A circuit before its limits. The first alias names it."""

    aliases: tuple[str, ...]
    circuit: Circuit
    made: Generated | None = None


def read_experiment(path: str | os.PathLike[str]) -> tuple[Experiment, list[Path]]:
    """The experiment, and the files that its instances and optima come from."""
    source, folder = load(path), Path(path).parent
    with source.blamed():
        file = table_of(toml_in(source), "an experiment", _KEYS)
        if whole(file.get("format", 1), "format", least=1) > EXPERIMENT_FORMAT:
            raise InputError(f"format {file['format']} needs a later release of solverpart")
        kind = _kind(file.get("problem"))
        limits = table_of(file.get("limits", {}), f"[limits] of a {kind}", limit_names(kind))
        grid = table_of(file.get("grid", {}), f"[grid] of a {kind}", limit_names(kind))
        for key in limits.keys() & grid.keys():
            raise InputError(f"{key} is in both [limits] and [grid]")
        terms: dict[str, Any] = {
            "title": text_of(file.get("title", plain_name(path).stem), "title"),
            "contenders": contenders_of(one_or_many(file.get("methods", [])), folder),
            "seeds": seeds_of(file.get("seeds", 1)),
            "allowance": allowance_of(
                file.get("time_limit", 10), file.get("memory_limit"), file.get("workers", 1)
            ),
            "reference": reference_of(file.get("reference", "auto")),
            "reference_time_limit": positive(
                file.get("reference_time_limit", 60), "reference_time_limit"
            ),
        }
        limits |= _named_files(file, kind, folder)
        patterns = [text_of(one, "instances") for one in one_or_many(file.get("instances", []))]
        names = list(
            dict.fromkeys(name for one in patterns for name in matching_files(one, folder))
        )
        are_matrices = kind == "cover" and "library" not in limits
        inputs = list(_read(names, folder, file.get("instance_format"), are_matrices))
        for table in one_or_many(file.get("generate", [])):
            inputs += _generate(table_of(table, "[[generate]]"), kind)
        cases = [
            _case(kind, one, limits | chosen, label)
            for one in inputs
            for chosen, label in combinations(grid)
        ]
        if "known" in file:
            names.append(text_of(file["known"], "known"))
            add_known(folder / names[-1], cases, limit_names(kind))
        return Experiment(cases=cases, varied=list(grid), **terms), [folder / n for n in names]


def allowance_of(time_limit: object, memory_limit: object, workers: object) -> Allowance:
    memory = None if memory_limit is None else positive(memory_limit, "memory_limit, in MB,")
    return Allowance(positive(time_limit, "time_limit"), memory, whole(workers, "workers", least=1))


def reference_of(method: object) -> Contender | None:
    if method in (None, False, "none"):
        return None
    return builtin("reference", text_of(method, "reference"), {})


def _kind(problem: object) -> str:
    if isinstance(problem, str) and problem.lower() in PROBLEMS:
        return problem.lower()
    wanted = " or ".join(f'"{kind}"' for kind in PROBLEMS)
    if problem is None:
        raise InputError(f"an experiment needs problem = {wanted}, above its first table")
    raise InputError(
        f"problem must be {wanted}, not {problem!r}{suggestion(str(problem), PROBLEMS)}"
    )


def _named_files(file: Mapping[str, Any], kind: str, folder: Path) -> dict[str, Any]:
    """The arguments of the problem that come from files of their own."""
    key, other = ("library", "rules") if kind == "cover" else ("rules", "library")
    if other in file:
        raise InputError(f"{other} does not go with a {kind}")
    if key not in file:
        return {}
    path = folder / text_of(file[key], key)
    return {key: path if kind == "cover" else read_rules(path)}


def _read(
    names: list[str], folder: Path, format: str | None, are_matrices: bool
) -> Iterator[_Input]:
    """A circuit goes by the stem of its file, or by its path if another has that stem too."""
    stems = Counter(plain_name(name).stem for name in names)
    for name in names:
        stem = plain_name(name).stem
        aliases = (stem if stems[stem] == 1 else name, stem, Path(name).name, name)
        yield _Input(
            aliases, read_matrix(folder / name) if are_matrices else read(folder / name, format)
        )


def _generate(table: dict[str, Any], kind: str) -> Iterator[_Input]:
    if "family" not in table:
        raise InputError("[[generate]] needs a family")
    family = family_named(text_of(table["family"], "family"))
    keys = ["family", "name", "count", "seed", *family.defaults]
    table = table_of(table, f"[[generate]] of family {family.name}", keys)
    if family.problem not in (None, kind) or kind == "cover":
        raise InputError(f"family {family.name} makes no instances for a {kind}")
    prefix = text_of(table.get("name", family.name), "name")
    first, count = whole(table.get("seed", 0), "seed"), whole(table.get("count", 1), "count", 1)
    for parameters, label in combinations({k: table[k] for k in family.defaults if k in table}):
        for seed in range(first, first + count):
            made = generated(family, parameters, seed)
            yield _Input((f"{prefix}-{seed}{label}",), made.sketch.circuit(), made)


def _case(kind: str, source: _Input, limits: Mapping[str, Any], label: str) -> Case:
    made, name = source.made, source.aliases[0] + label
    arguments = {**(made.limits if made else {}), **limits}
    try:
        case = Case(name, posed(kind, source.circuit, arguments), arguments, source.aliases)
    except InputError as error:
        raise InputError(f"instance {name}: {error}") from None
    # A planted optimum holds for the limits that it was planted under, and for no others.
    if made and made.optimum is not None:
        planted = posed(kind, source.circuit, made.limits)
        if problem_digest(planted) == case.key:
            case.known.append(Known(made.optimum, made.optimum, PLANTED))
    return case
