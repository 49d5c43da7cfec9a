"""The experiment file, in TOML. All of it is checked before any run starts."""

from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from solverpart.experiments.cases import PLANTED, PROBLEMS, Case, Known, limit_names, posed
from solverpart.experiments.experiment import Experiment
from solverpart.experiments.fields import combinations, positive, seeds_of, written
from solverpart.experiments.generators.families import family_named, generated
from solverpart.experiments.generators.plain_circuit import Generated, with_drivers
from solverpart.experiments.known import add_known
from solverpart.experiments.methods.algorithm import Algorithm, RunLimits
from solverpart.experiments.methods.builtin import builtin
from solverpart.experiments.methods.listing import algorithms_of, matching_files
from solverpart.formats.devices import read_devices
from solverpart.formats.documents import table_of, toml_in
from solverpart.formats.reading import read
from solverpart.formats.rules import read_rules
from solverpart.formats.schema import Many, Record, Table, Text, checked, validated, version
from solverpart.formats.scp import read_matrix
from solverpart.formats.solutions import read_solution
from solverpart.formats.text import load, plain_name
from solverpart.model.circuit import Circuit
from solverpart.model.errors import InputError, suggestion
from solverpart.model.files import FilePath
from solverpart.model.quantities import whole

EXPERIMENT_FORMAT = 1


class _File(Table, title="an experiment"):
    """A value of type `object` is checked by the function that `compare` uses for it too."""

    format: Annotated[int, version(EXPERIMENT_FORMAT)] = EXPERIMENT_FORMAT
    title: Text | None = None
    problem: object = None
    instances: Many[object] = []
    instance_format: Text | None = None
    directed: bool = False
    bles: bool = False
    literal: bool = False
    generate: Many[dict[str, Any]] = []
    rules: Text | None = None
    devices: Text | None = None
    library: Text | None = None
    limits: dict[str, Any] = {}
    grid: dict[str, Any] = {}
    methods: Many[object] = []
    seeds: object = 1
    time_limit: object = 10
    memory_limit: object = None
    workers: object = 1
    reference: object = "auto"
    reference_time_limit: Annotated[float, checked(positive)] = 60.0
    known: Text | None = None
    control: Text | None = None


class _Batch(Record):
    """A [[generate]] table, without the parameters of its family."""

    family: Text
    name: Text | None = None
    count: Annotated[int, checked(whole, least=1)] = 1
    seed: Annotated[int, checked(whole)] = 0


class _Input(NamedTuple):
    """A circuit before its limits. The first alias names it. `limits` are for it alone."""

    aliases: tuple[str, ...]
    circuit: Circuit
    family: str
    made: Generated | None = None
    limits: Mapping[str, Any] = {}


def read_experiment(path: FilePath, data: FilePath | None = None) -> tuple[Experiment, list[Path]]:
    """The experiment, and the files that its instances and optima come from.

    The paths of instances count from `data`, if it is given.
    """
    source, folder = load(path), Path(path).parent
    home = folder if data is None else Path(data)
    with source.blamed():
        file = validated(_File, toml_in(source), toml=source)
        kind = _kind(file.problem)
        limits = table_of(file.limits, f"[limits] of a {kind}", limit_names(kind))
        grid = table_of(file.grid, f"[grid] of a {kind}", limit_names(kind))
        for key in limits.keys() & grid.keys():
            raise InputError(f"{key} is in both [limits] and [grid]")
        algorithms, seeds = algorithms_of(file.methods, folder), seeds_of(file.seeds)
        run_limits = run_limits_of(file.time_limit, file.memory_limit, file.workers)
        terms = algorithms, seeds, run_limits, reference_of(file.reference)
        if file.rules if kind == "cover" else file.library:
            unfit = "rules" if kind == "cover" else "library"
            raise InputError(f"{unfit} does not go with a {kind}")
        if file.rules:
            limits["rules"] = read_rules(folder / file.rules)
        if file.devices:
            if kind == "cover":
                raise InputError("devices does not go with a cover")
            limits["devices"] = read_devices(folder / file.devices)
        if file.library:
            limits["library"] = folder / file.library
        listed = list(_listed(file.instances, home, kind, grid))
        names = list(dict.fromkeys(name for name, _ in listed))
        are_matrices = kind == "cover" and not file.library
        flags = {"directed": file.directed, "bles": file.bles, "literal": file.literal}
        read_in = _read(names, home, file.instance_format, flags, are_matrices)
        circuits = dict(zip(names, read_in, strict=True))
        inputs = [circuits[name]._replace(limits=own) for name, own in listed]
        for index, table in enumerate(file.generate):
            inputs += _generate(table, f"generate[{index}]", kind, file.directed)
        cases = [
            _case(kind, one, limits | chosen, label, home)
            for one in inputs
            for chosen, label in combinations(grid)
        ]
        title, paths = file.title or plain_name(path).stem, [home / name for name in names]
        if file.known:
            paths.append(folder / file.known)
            add_known(paths[-1], cases, limit_names(kind))
        more = file.reference_time_limit, list(grid), file.control
        return Experiment(title, cases, *terms, *more), paths


def run_limits_of(time_limit: object, memory_limit: object, workers: object) -> RunLimits:
    memory = None if memory_limit is None else positive(memory_limit, "memory_limit, in MB,")
    return RunLimits(positive(time_limit, "time_limit"), memory, whole(workers, "workers", least=1))


def reference_of(method: object) -> Algorithm | None:
    if method in (None, False, "none"):
        return None
    return builtin("reference", validated(Text, method, "reference"), {})


def _kind(problem: object) -> str:
    if isinstance(problem, str) and problem.lower() in PROBLEMS:
        return problem.lower()
    wanted = " or ".join(f'"{kind}"' for kind in PROBLEMS)
    if problem is None:
        raise InputError(f"an experiment needs problem = {wanted}, above its first table")
    raise InputError(
        f"problem must be {wanted}, not {problem!r}{suggestion(str(problem), PROBLEMS)}"
    )


def _listed(
    entries: list[object], folder: Path, kind: str, grid: Mapping[str, Any]
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each file with its own limits, once. An entry is a pattern, or a table with one as `file`."""
    seen = set()
    for index, entry in enumerate(entries):
        where, own = f"instances[{index}]", {}
        if isinstance(entry, dict):
            own = dict(table_of(entry, where, ["file", *limit_names(kind)]))
            if (entry := own.pop("file", None)) is None:
                raise InputError(f"{where} needs a file")
        for key in own.keys() & grid.keys():
            raise InputError(f"{key} is in both {where} and [grid]")
        for name in matching_files(validated(Text, entry, where), folder):
            if (name, written(own)) not in seen:
                seen.add((name, written(own)))
                yield name, own


def _read(
    names: list[str], folder: Path, format: str | None, flags: dict[str, Any], are_matrices: bool
) -> Iterator[_Input]:
    """A circuit goes by the stem of its file, or by its path if another has that stem too."""
    stems = Counter(plain_name(name).stem for name in names)
    for name in names:
        stem = plain_name(name).stem
        aliases = (stem if stems[stem] == 1 else name, stem, Path(name).name, name)
        path = folder / name
        circuit = read_matrix(path) if are_matrices else read(path, format, **flags)
        yield _Input(aliases, circuit, path.resolve().parent.name)


def _generate(table: dict[str, Any], where: str, kind: str, directed: bool) -> Iterator[_Input]:
    family = family_named(validated(_Batch, table, where).family)
    keys = [*_Batch.model_fields, *family.defaults]
    table = table_of(table, f"[[generate]] of family {family.name}", keys)
    batch = validated(_Batch, table, where)  # now with its keys in one spelling
    if family.problem not in (None, kind) or kind == "cover":
        raise InputError(f"family {family.name} makes no instances for a {kind}")
    for parameters, label in combinations({k: table[k] for k in family.defaults if k in table}):
        for seed in range(batch.seed, batch.seed + batch.count):
            made = generated(family, parameters, seed)
            name = f"{batch.name or family.name}-{seed}{label}"
            circuit = with_drivers(made.plain.circuit()) if directed else made.plain.circuit()
            yield _Input((name,), circuit, batch.name or family.name, made)


def _case(kind: str, source: _Input, limits: Mapping[str, Any], label: str, folder: Path) -> Case:
    own = "".join(f" {key}={written(value)}" for key, value in source.limits.items())
    made, name = source.made, source.aliases[0] + own + label
    arguments = {**(made.limits if made else {}), **limits, **source.limits}
    try:
        start = {}
        if isinstance(file := arguments.get("start"), str):
            start["start"] = read_solution(folder / file, source.circuit.elements)
        problem = posed(kind, source.circuit, arguments | start)
    except InputError as error:
        raise InputError(f"instance {name}: {error}") from None
    case = Case(name, problem, arguments, source.aliases, family=source.family)
    # A planted optimum holds for the limits that it was planted under, and for no others.
    if made and made.optimum is not None:
        planted = Case(name, posed(kind, source.circuit, made.limits))
        if planted.key == case.key:
            case.known.append(Known(made.optimum, made.optimum, PLANTED))
    return case
