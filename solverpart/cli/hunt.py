from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from solverpart.cli import console
from solverpart.cli.circuit_flags import CircuitFlags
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
from solverpart.model.rules import Rules

_ELEMENTS = 10
_hunt = partial(option, rich_help_panel="Hunt")


@dataclass(frozen=True)
class HuntFlags:
    method: Annotated[
        list[str], argument("METHOD", "One of ours, FILE.py:FUNCTION, or -- and a command's words.")
    ]
    option: Annotated[
        list[str] | None, _hunt("KEY=VALUE", "A parameter of one of our methods; repeatable.")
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
        return partition_from(_Made(circuit=circuit), limits, shape)

    algorithm, seed = algorithms_of([_method_table(flags)], Path())[0], whole(flags.seed, "--seed")
    tries, seconds = whole(flags.tries, "--tries", 1), positive(flags.time_limit, "--time-limit")
    run_limits = RunLimits(positive(flags.run_time_limit, "--run-time-limit"))
    status = Exit.SUCCESS
    with closing(Server()) as server:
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
        findings = [save(found, algorithm.name, seed, folder) for found in search.worst.values()]
        facts = {"format": 1, "tried": search.tried, "judged": search.judged, "findings": findings}
        console.show(facts if flags.json else _in_words(algorithm.name, facts))
    return status


@dataclass(frozen=True, kw_only=True)
class _Made(CircuitFlags):
    """A circuit that comes from no file."""

    circuit: Circuit
    file: str = ""

    def read_with_rules(self) -> tuple[Circuit, Rules]:
        return self.circuit, Rules()


def _method_table(flags: HuntFlags) -> dict[str, Any]:
    """The method as an experiment file would give it."""
    name, *arguments = flags.method
    options = assignments(flags.option, "--option", "KEY=VALUE")
    if not (arguments or ":" in name or name.endswith(".py")):
        return {"name": name, "options": options}
    if options:
        raise InputError("--option is for our own methods")
    return {"name": name, **({"command": flags.method} if arguments else {"python": name})}


def _drawn(flags: HuntFlags, seed: int) -> PlainCircuit:
    family = family_named(flags.family)
    small = {"elements": _ELEMENTS} if "elements" in family.defaults else {}
    made = generated(family, small | assignments(flags.parameters, "--set", "KEY=VALUE"), seed)
    if made.limits:
        raise InputError(f"family {family.name} has limits of its own, which a hunt cannot vary")
    return made.plain


def _in_words(method: str, facts: dict[str, Any]) -> str:
    tried = counted(facts["tried"], "instance")
    lines = [f"{tried} tried, {facts['judged']} with a proven optimum"]
    for one in facts["findings"]:
        what = f"{one['kind']}: {one['cause'] or 'it found no solution'}"
        if one["kind"] == "gap":
            what = f"worst gap: {one['gap']:.1%}, with {one['objective']}"
        what += f"; the optimum is {one['optimum']}"
        size = f"{counted(one['elements'], 'element')} and {counted(one['nets'], 'net')}"
        lines += [what, f"  on {size}, saved in {one['folder']}"]
    if not facts["findings"]:
        lines.append(f"{method} was optimal on all of those")
    return "\n".join(lines)
