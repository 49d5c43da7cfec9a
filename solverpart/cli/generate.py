import json as json_module
import shlex
from pathlib import Path
from typing import Annotated

from solverpart.cli import console
from solverpart.cli.flags import Json, argument, assignments, option, output_file, output_option
from solverpart.experiments.generators.families import FAMILIES, family_named, generated
from solverpart.experiments.generators.plain_circuit import Generated
from solverpart.formats.solutions import write_blocks
from solverpart.formats.writing import write
from solverpart.model.errors import InputError, counted
from solverpart.model.files import write_atomically
from solverpart.model.quantities import whole
from solverpart.views.text import table

Parameters = Annotated[
    list[str] | None, option("KEY=VALUE", "A parameter of the family; repeatable.", "--set")
]


def generate(
    family: Annotated[str | None, argument("FAMILY", "Without one, list the families.")] = None,
    parameters: Parameters = None,
    seed: Annotated[int, option("N", "The same seed, the same circuit.")] = 0,
    output: Annotated[
        str, output_file("The file to write. Default: standard output.", "--output", "-o")
    ] = "-",
    to: Annotated[
        str | None, output_option("NAME", "The format, if the name does not tell.")
    ] = None,
    solution: Annotated[str | None, output_file("Save the planted solution, as JSON.")] = None,
    json: Json = False,
) -> None:
    """Make an instance: random, by Rent's rule, or with a planted optimum."""
    if family is None:
        _list_families(json)
        return
    chosen = family_named(family)
    made = generated(chosen, assignments(parameters, "--set", "KEY=VALUE"), whole(seed, "--seed"))
    if solution and made.blocks is None:
        raise InputError(f"family {family} plants no solution, so --solution has none to save")
    if solution and Path(solution).resolve() == Path(output).resolve():
        raise InputError("-o and --solution name the same file", output)
    if output == "-" and (json or "allowed" in made.limits):
        raise InputError("there is more to write than the circuit: give it a file with -o")
    write(made.plain.circuit(), output, to or ("json" if output == "-" else None))
    if solution:
        write_blocks(solution, made.optimum, made.blocks)

    flags = _limit_flags(made, output)
    counts = {"elements": len(made.plain.weights), "nets": len(made.plain.nets)}
    if json:
        known = {"problem": chosen.problem, "limits": made.limits, "optimum": made.optimum}
        console.show({"format": 1, "family": family, "seed": seed, **counts, **known})
        return
    lines = [", ".join(counted(count, noun[:-1]) for noun, count in counts.items())]
    if flags:
        command = shlex.join(["solverpart", chosen.problem or "pack", output, *flags])
        lead = "To solve it" if made.optimum is None else f"The optimum is {made.optimum} for"
        lines.append(f"{lead}: {command}")
    (console.tell if output == "-" else console.show)("\n".join(lines))


def _limit_flags(made: Generated, output: str) -> list[str]:
    """Allowed sets are too long for a command line, so they get a rules file."""
    flags = []
    for limit, value in made.limits.items():
        if limit == "allowed":
            tables = (f"[[allowed]]\nname = {json_module.dumps(names)}\n" for names in value)
            write_atomically(f"{output}.rules.toml", "\n".join(tables))
            flags += ["--rules", f"{output}.rules.toml"]
        else:
            flags += ["-k" if limit == "k" else f"--{limit.replace('_', '-')}", str(value)]
    return flags


def _list_families(json: bool) -> None:
    if json:
        defaults = {name: family.defaults for name, family in FAMILIES.items()}
        console.show({"format": 1, "families": defaults})
        return
    rows = []
    for name, family in FAMILIES.items():
        settings = " ".join(f"{key}={value}" for key, value in family.defaults.items())
        rows += [(name, family.summary), ("", f"  {settings}")]
    console.show(table(rows))
