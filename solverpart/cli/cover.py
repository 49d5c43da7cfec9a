from typing import Annotated, Any

import typer

from solverpart.cli.circuit_flags import CircuitFlags
from solverpart.cli.solve_flow import SolveFlags, solve_and_report
from solverpart.model.errors import InputError


def _cover(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help, rich_help_panel="Cover")


def cover(
    source: CircuitFlags,
    flags: SolveFlags,
    library: Annotated[
        str | None, _cover("DIR", "Blocks to find in the circuit, one netlist a file.")
    ] = None,
    mode: Annotated[
        str | None,
        _cover("NAME", "disjoint (default with a library), cover (with a matrix) or exact."),
    ] = None,
    min_utilisation: Annotated[
        str, _cover("SHARE", "The least share of a block's elements that must be used.")
    ] = "1",
    max_occurrences: Annotated[
        int | None, _cover("N", "Beyond so many, prove nothing. Default: 100000.")
    ] = None,
) -> int:
    """Cover a circuit with library blocks, or the rows of a matrix (--format scp) with columns."""
    from solverpart.cover.problem import MAX_OCCURRENCES, Cover

    if not source.is_matrix and library is None:
        raise InputError("give --library DIR for a circuit, or --format scp for a matrix")
    if source.is_matrix and library is not None:
        raise InputError("--library covers a circuit, but an scp file is a ready matrix")
    problem = Cover(
        source.read_matrix() if library is None else source.read(),
        library,
        mode=mode,
        min_utilisation=min_utilisation,
        max_occurrences=MAX_OCCURRENCES if max_occurrences is None else max_occurrences,
    )
    return solve_and_report(problem, flags)
