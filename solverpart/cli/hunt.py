from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from solverpart.cli import console
from solverpart.cli.circuit_flags import CircuitFlags
from solverpart.cli.console import Exit
from solverpart.cli.flags import Json, assignments
from solverpart.cli.generate import Parameters
from solverpart.cli.limit_flags import LimitFlags, SplitFlags
from solverpart.cli.problem_flags import partition_from
from solverpart.cli.solve_flow import output_flag
from solverpart.model.circuit import Circuit
from solverpart.model.errors import InputError, counted, warn
from solverpart.model.quantities import whole
from solverpart.model.rules import Rules

if TYPE_CHECKING:
    from solverpart.experiments.generators.plain_circuit import PlainCircuit
    from solverpart.experiments.hunting.search import Hunt
    from solverpart.experiments.methods.algorithm import Algorithm

_ELEMENTS = 10


def _hunt(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help, rich_help_panel="Hunt")


@dataclass(frozen=True)
class HuntFlags:
    method: Annotated[
        list[str],
        typer.Argument(
            metavar="METHOD", help="One of ours, FILE.py:FUNCTION, or -- and a command's words."
        ),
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
        str, output_flag("The folder for the findings.", "--output", "-o", metavar="DIR")
    ] = "hunt"
    json: Json = False


def hunt(flags: HuntFlags, limits: LimitFlags, shape: SplitFlags) -> int:
    """Search small instances for a heuristic's worst gap and its failures, and shrink them."""
    from solverpart.experiments.fields import positive
    from solverpart.experiments.folders import made_folder
    from solverpart.experiments.hunting.search import Hunt
    from solverpart.experiments.hunting.trials import Evaluator
    from solverpart.experiments.methods.algorithm import RunLimits
    from solverpart.experiments.running.local import Server

    algorithm, seed = _algorithm(flags), whole(flags.seed, "--seed")
    tries, seconds = whole(flags.tries, "--tries", 1), positive(flags.time_limit, "--time-limit")
    run_limits = RunLimits(positive(flags.run_time_limit, "--run-time-limit"))
    interrupted = False
    with Server() as server:
        evaluator = Evaluator(
            algorithm,
            lambda c: partition_from(_Made(circuit=c), limits, shape),
            run_limits,
            seed,
            server,
        )
        first = evaluator.posed(_drawn(flags, seed))
        if first.k is None and not first.limits.to_dict():
            raise InputError("give -k for a split, or a limit such as --max-weight for a pack")
        made_folder(flags.output)
        search = Hunt(evaluator, lambda seed: _drawn(flags, seed), _tell)
        try:
            search.climb(tries, seconds, seed)
            if not search.shrink(seconds):
                warn("the time limit ended the shrinking, so a smaller instance may do as well")
        except KeyboardInterrupt:
            interrupted = True
    if not search.judged and not interrupted:
        raise InputError(
            f"none of the {search.tried} instances could be judged: {evaluator.refusal}"
        )
    with console.interrupts_held():
        _report(search, algorithm.name, flags)
    return Exit.INTERRUPTED if interrupted else Exit.SUCCESS


@dataclass(frozen=True, kw_only=True)
class _Made(CircuitFlags):
    """A circuit that comes from no file."""

    circuit: Circuit
    file: str = ""

    def read_with_rules(self) -> tuple[Circuit, Rules]:
        return self.circuit, Rules()


def _algorithm(flags: HuntFlags) -> "Algorithm":
    from solverpart.experiments.methods.listing import algorithms_of

    name, *arguments = flags.method
    options = assignments(flags.option, "--option", "KEY=VALUE")
    table: dict[str, Any] = {"name": name, "options": options}
    if arguments or ":" in name or name.endswith(".py"):
        if options:
            raise InputError("--option is for our own methods")
        table = {"name": name, **({"command": flags.method} if arguments else {"python": name})}
    return algorithms_of([table], Path())[0]


def _drawn(flags: HuntFlags, seed: int) -> "PlainCircuit":
    from solverpart.experiments.generators.families import family_named, generated

    family = family_named(flags.family)
    small = {"elements": _ELEMENTS} if "elements" in family.defaults else {}
    made = generated(family, small | assignments(flags.parameters, "--set", "KEY=VALUE"), seed)
    if made.limits:
        raise InputError(f"family {family.name} has limits of its own, which a hunt cannot vary")
    return made.plain


def _tell(search: "Hunt") -> None:
    from solverpart.experiments.hunting.trials import GAP

    if console.is_live():
        found = (
            f"; {one.record.objective} against {one.optimum}" if kind == GAP else f"; {kind}"
            for kind, one in search.worst.items()
        )
        console.tell(f"{search.tried} tried{''.join(found)}", passing=True)


def _report(search: "Hunt", method: str, flags: HuntFlags) -> None:
    from solverpart.experiments.folders import fresh_folder
    from solverpart.experiments.hunting.saving import described, save

    if console.is_live():
        console.tell("", passing=True)
    findings: list[dict[str, Any]] = []
    for kind, finding in search.worst.items():
        folder = fresh_folder(Path(flags.output), kind)
        save(finding, method, flags.seed, folder)
        findings.append(described(finding, method, flags.seed) | {"folder": str(folder)})
    if flags.json:
        counts = {"tried": search.tried, "judged": search.judged}
        console.show_json({"format": 1, **counts, "findings": findings})
        return
    lines = [f"{counted(search.tried, 'instance')} tried, {search.judged} with a proven optimum"]
    for one in findings:
        what = f"{one['kind']}: {one['cause'] or 'it found no solution'}"
        if one["objective"] is not None:
            what = f"worst gap: {one['gap']:.1%}, with {one['objective']}"
        what += f"; the optimum is {one['optimum']}"
        size = f"{counted(one['elements'], 'element')} and {counted(one['nets'], 'net')}"
        lines += [what, f"  on {size}, saved in {one['folder']}"]
    console.show(
        "\n".join(lines if findings else [*lines, f"{method} was optimal on all of those"])
    )
