"""The commands that write a circuit anew: `convert` and `export`."""

from dataclasses import dataclass
from typing import Annotated

from solverpart.cli.circuit_flags import CircuitFlags
from solverpart.cli.flags import argument, option
from solverpart.cli.limit_flags import LimitFlags, SplitFlags
from solverpart.cli.outputs import refuse_overwriting
from solverpart.cli.problem_flags import partition_from
from solverpart.formats.writing import write
from solverpart.model.errors import InputError


@dataclass(frozen=True)
class TargetFlags:
    """The one file that a command makes, named either way."""

    target: Annotated[str | None, argument("OUTPUT", "The file to write.")] = None
    output: Annotated[str | None, option("FILE", "The same as OUTPUT.", "--output", "-o")] = None

    def path(self, *inputs: str | None) -> str:
        paths = [path for path in (self.target, self.output) if path]
        if len(paths) != 1:
            raise InputError("name one file to write, after the circuit or with -o")
        refuse_overwriting(paths[0], inputs)
        return paths[0]


def convert(
    source: CircuitFlags,
    target: TargetFlags,
    to: Annotated[str | None, option("NAME", "The new format, if the name does not tell.")] = None,
) -> None:
    """Write a circuit in another format, with a warning for whatever that cannot hold."""
    path = target.path(source.file, source.rules)
    write(source.read(), path, format=to)


def export(
    source: CircuitFlags, target: TargetFlags, limits: LimitFlags, shape: SplitFlags
) -> None:
    """Write a problem's integer program as an .lp or .mps file.

    It is a split if -k, --sizes or a board is given, and otherwise a pack.
    """
    from solverpart.exact.compact.milp.export import export_model

    path = target.path(source.file, source.rules, shape.fix_file)
    export_model(partition_from(source, limits, shape), path)
