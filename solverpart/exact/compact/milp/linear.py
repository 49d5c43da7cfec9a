"""A program as plain linear rows, and those as a PuLP problem."""

import sys
from collections.abc import Iterable, Iterator
from importlib import import_module
from typing import Any, Literal

from solverpart.model.program import TRUE, Program, collected

Sense = Literal[-1, 0, 1]  # at most, exactly, at least: as PuLP numbers them


def _import_pulp() -> Any:
    """Import PuLP without highspy, after which OR-Tools, with its own HiGHS, could not load."""
    if "highspy" in sys.modules:
        return import_module("pulp")
    sys.modules["highspy"] = None  # type: ignore[assignment]
    try:
        return import_module("pulp")
    finally:
        del sys.modules["highspy"]


pulp = _import_pulp()


def _linear_rows(program: Program) -> Iterator[tuple[dict[int, int], Sense, int]]:
    counted: list[tuple[Iterable[list[int]], Sense]] = [
        (program.exactly_ones, 0),
        (program.at_most_ones, -1),
        (program.clauses, 1),
    ]
    for lists, sense in counted:
        for literals in lists:
            terms = collected((literal, 1) for literal in literals)
            side = 1 - terms.pop(TRUE, 0)
            yield (terms, sense, side) if terms else ({TRUE: 1}, sense, side + 1)
    for terms, most in program.rows:
        yield terms, -1, most


def to_pulp(program: Program, objective_scale: int = 1) -> tuple[Any, list[Any]]:
    """The problem and its variables. Constants ride on the variable `one`, as files drop them.

    The program's `floor` and `cap` are not stated.
    """
    problem = pulp.LpProblem("solverpart", pulp.LpMinimize)
    variables = [problem.add_variable("one", 1, 1)]
    for name, upper in zip(program.names[1:], program.upper[1:], strict=True):
        program.tick()
        variables.append(problem.add_variable(name, 0, upper, pulp.LpInteger))
    costs = program.objective or {TRUE: 0}
    problem.setObjective(
        pulp.LpAffineExpression([(variables[v], c / objective_scale) for v, c in costs.items()])
    )
    for number, (terms, sense, side) in enumerate(_linear_rows(program)):
        program.tick()
        row = pulp.LpAffineExpression([(variables[v], c) for v, c in terms.items()])
        problem.addConstraint(pulp.LpConstraint(row, sense, f"r{number}", side))
    return problem, variables
