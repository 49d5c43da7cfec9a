from dataclasses import asdict
from typing import Annotated

import typer

from solverpart.cli import console
from solverpart.cli.circuit_flags import CircuitFlags
from solverpart.cli.console import Exit
from solverpart.cli.flags import Json
from solverpart.cli.limit_flags import LimitFlags, SplitFlags
from solverpart.cli.problem_flags import partition_from
from solverpart.formats.solutions import read_solution
from solverpart.model import checker
from solverpart.model.errors import warn
from solverpart.views.report import check_report


def check(
    source: CircuitFlags,
    solution: Annotated[
        str,
        typer.Argument(metavar="SOLUTION", help="A JSON result, a CSV or an hMETIS partition."),
    ],
    limits: LimitFlags,
    shape: SplitFlags,
    json: Json = False,
) -> int:
    """Recount anyone's partition, and name each limit that it breaks.

    It is a split if -k or --sizes is given, and otherwise a pack.
    """
    problem = partition_from(source, limits, shape)
    blocks = read_solution(solution, problem.circuit.elements)
    verdict = checker.check(problem, blocks)
    if not problem.limits.to_dict():
        warn("no limit is given, so any partition passes; repeat the limits, and -k for a split")
    if json:
        console.show_json(asdict(verdict) | {"limits": problem.limits.to_dict()})
    else:
        console.show(check_report(problem, blocks, verdict))
    return Exit.SUCCESS if verdict.valid else Exit.FAILURE
