import json
from collections.abc import Iterable
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from solverpart.cli import console
from solverpart.cli.circuit_flags import GivenCircuit
from solverpart.cli.console import Exit
from solverpart.cli.flags import Json, argument, assignments, option, output_option
from solverpart.cli.generate import Parameters
from solverpart.cli.limit_flags import LimitFlags, SplitFlags
from solverpart.cli.problem_flags import partition_from
from solverpart.experiments.fields import positive
from solverpart.experiments.generators.families import family_named, generated
from solverpart.experiments.generators.plain_circuit import PlainCircuit, with_drivers
from solverpart.model.circuit import Circuit
from solverpart.model.errors import InputError, counted, warn
from solverpart.model.files import made_folder
from solverpart.model.problems import Partition
from solverpart.model.quantities import whole
from solverpart.views.report import limits_in_words
from solverpart.views.text import paragraph

if TYPE_CHECKING:
    from solverpart.experiments.hunting.trials import Finding

_ELEMENTS = 10
_hunt = partial(option, rich_help_panel="Hunt")


@dataclass(frozen=True)
class HuntFlags:
    method: Annotated[
        list[str], argument("METHOD", "One of ours, FILE.py:FUNCTION, or -- and a command's words.")
    ]
    option: Annotated[
        list[str] | None,
        _hunt("KEY=VALUE", "An option of the method, or of your function; repeatable."),
    ] = None
    solution: Annotated[
        str | None, _hunt("FILE", "The file that the program writes, as {hgr}.part.{k}.")
    ] = None
    family: Annotated[str, _hunt("NAME", "See `solverpart generate`.")] = "random"
    parameters: Parameters = None
    tries: Annotated[int, _hunt("N", "The instances to try.")] = 400
    time_limit: Annotated[float, _hunt("SECONDS", "For the search, and again for shrinking.")] = 60
    run_time_limit: Annotated[float, _hunt("SECONDS", "For each run of the method.")] = 1
    seed: Annotated[int, _hunt("N", "For the search, and for each run of the method.")] = 0
    output: Annotated[
        str, output_option("DIR", "The folder for the findings.", "--output", "-o")
    ] = "hunt"
    json: Json = False


def hunt(flags: HuntFlags, limits: LimitFlags, shape: SplitFlags) -> int:
    """Search small instances for a heuristic's worst gap and its failures, and shrink them."""
    from solverpart.experiments.hunting.saving import save
    from solverpart.experiments.hunting.search import Hunt
    from solverpart.experiments.hunting.trials import Evaluator
    from solverpart.experiments.methods.algorithm import RunLimits
    from solverpart.experiments.methods.listing import algorithms_of
    from solverpart.experiments.running.local import Server

    def pose(circuit: Circuit) -> Partition:
        if limits.max_inputs or limits.max_outputs or limits.one_way or limits.acyclic:
            circuit = with_drivers(circuit)
        return partition_from(GivenCircuit(circuit=circuit), limits, shape)

    method, seed = _method_table(flags), whole(flags.seed, "--seed")
    # In a table of methods, a list would stand for several of them.
    single = {key: [value] for key, value in method["options"].items()}
    (algorithm,) = algorithms_of([method | {"options": single}], Path())
    tries, seconds = whole(flags.tries, "--tries", 1), positive(flags.time_limit, "--time-limit")
    run_limits = RunLimits(positive(flags.run_time_limit, "--run-time-limit"))
    status = Exit.SUCCESS
    with ExitStack() as stack:
        server = cache(lambda: stack.enter_context(closing(Server())))
        evaluator = Evaluator(algorithm, pose, run_limits, seed, server)
        first = evaluator.posed(_drawn(flags, seed))
        if first.k is None and not first.limits.to_dict():
            raise InputError("give -k for a split, or a limit such as --max-weight for a pack")
        folder = made_folder(flags.output)
        search = Hunt(evaluator, partial(_drawn, flags), console.tell_live)
        try:
            search.climb(tries, seconds, seed)
            if not search.shrink(seconds):
                warn("the time limit ended the shrinking, so a smaller instance may do as well")
        except KeyboardInterrupt:
            status = Exit.INTERRUPTED
    if not search.judged and status == Exit.SUCCESS:
        cause = f"none of the {search.tried} instances could be judged"
        raise InputError(f"{cause}: {evaluator.refusal}")
    with console.interrupts_held():
        console.tell_live("")
        findings = [save(found, method, seed, folder) for found in search.worst.values()]
        facts = {"format": 1, "tried": search.tried, "judged": search.judged, "findings": findings}
        console.show(
            facts if flags.json else _in_words(algorithm.name, facts, [*search.worst.values()])
        )
    return status


def _method_table(flags: HuntFlags) -> dict[str, Any]:
    """The method as an experiment file would give it."""
    name, *arguments = flags.method
    options = assignments(flags.option, "--option", "KEY=VALUE")
    if arguments:
        program = {"command": flags.method, "solution": flags.solution}
        return {"name": name, "options": options, **program}
    if flags.solution:
        raise InputError("--solution is for a program: give its words after --")
    if ":" in name or name.endswith(".py"):
        values = {key: _value_in(text) for key, text in options.items()}
        return {"name": name, "options": values, "python": name}
    return {"name": name, "options": options}


def _value_in(text: str) -> Any:
    """A function gets 3, 0.5, true and [1, 2] as values, and anything else as text."""
    with suppress(ValueError, RecursionError):
        return json.loads(text, parse_constant=str)
    return text


def _drawn(flags: HuntFlags, seed: int) -> PlainCircuit:
    family = family_named(flags.family)
    small = {"elements": _ELEMENTS} if "elements" in family.defaults else {}
    made = generated(family, small | assignments(flags.parameters, "--set", "KEY=VALUE"), seed)
    if made.limits:
        raise InputError(f"family {family.name} has limits of its own, which a hunt cannot vary")
    return made.plain


def _in_words(method: str, facts: dict[str, Any], findings: list["Finding"]) -> str:
    tried = counted(facts["tried"], "instance")
    lines = [f"{tried} tried, {facts['judged']} with a proven optimum"]
    for one, finding in zip(facts["findings"], findings, strict=True):
        what = f"{one['kind']}: {one['cause'] or 'it found no solution'}"
        if one["kind"] == "gap":
            what = f"worst objective: {one['objective']}"
        what += f"; the optimum is {one['optimum']}"
        if one["excess"] and one["optimum"]:
            what += f", so the excess is {one['excess']:.1%} (a gap of {one['gap']:.1%})"
        size = f"{counted(one['elements'], 'element')} and {counted(one['nets'], 'net')}"
        lines += [what, f"  on {size}, saved in {one['folder']}", *_shown(finding)]
    if not facts["findings"]:
        lines.append(f"{method} was optimal on all of those")
    return "\n".join(lines)


def _shown(finding: "Finding") -> list[str]:
    """The instance and both solutions, with elements by their numbers from 1."""

    def group(members: Iterable[object]) -> str:
        return "{" + ",".join(map(str, members)) + "}"

    plain, problem = finding.plain, finding.problem
    nets = [
        group(v + 1 for v in net.members)
        + f"x{net.weight}" * (net.weight != 1)
        + "+external" * net.external
        for net in plain.nets
    ]
    parts = {
        "limits": [f"k = {problem.k};" if problem.k else "", limits_in_words(problem)],
        "weights": list(map(str, plain.weights)) if set(plain.weights) != {1} else [],
        "nets": nets,
        "conflicts": [group(v + 1 for v in pair) for pair in plain.conflicts],
        "its blocks": list(map(group, finding.blocks or [])),
        "optimal": list(map(group, finding.optimal_blocks)),
    }
    lines = (
        f"  {name + ':':11} {' '.join(words).strip()}" for name, words in parts.items() if words
    )
    return list(map(paragraph, lines))
