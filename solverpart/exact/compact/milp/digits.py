"""Large numbers written in digits, so that a floating-point solver's tolerances cannot matter.

A solver takes 0.999999 for 1, which times a weight of ten million is ten units. So a row with large
coefficients is added up as on paper: one row for each digit, joined by whole carries. This keeps
exactly the same whole solutions.
"""

import math
from copy import copy

from solverpart.model.arrays import UNLIMITED
from solverpart.model.program import TRUE, Program, Row

BASE = 1000
_LARGEST_COEFFICIENT = 10_000
_LARGEST_VALUE = 1_000_000


def with_small_numbers(original: Program) -> tuple[Program, list[tuple[dict[int, int], int]]]:
    """An equivalent program, and stages (terms, unit) to minimise one after the other.

    The objective is the sum of each stage's least value times its unit. The variables keep their
    numbers, but those with a wide range no longer take part.
    """
    program = copy(original)
    program.names, program.upper = original.names.copy(), original.upper.copy()
    program.start, program.rows = original.start.copy(), []
    wide = [v for v, upper in enumerate(original.upper) if upper > _LARGEST_VALUE]
    digits = {v: _digits(program, f"d{v}", program.start[v], program.upper[v]) for v in wide}

    def expanded(terms: dict[int, int]) -> dict[int, int]:
        return {d: c * unit for v, c in terms.items() for d, unit in digits.get(v, [(v, 1)])}

    costs = expanded(original.objective)
    for terms, most in original.rows:
        program.at_most(expanded(terms).items(), most)
    if original.cap < UNLIMITED:
        program.at_most(costs.items(), original.cap)
    if original.floor > costs.get(TRUE, 0):
        program.at_least(costs.items(), original.floor)
    unit = math.gcd(*costs.values()) or 1
    costs = {v: cost // unit for v, cost in costs.items()}
    stages = [(costs, unit)]
    if max(map(abs, costs.values()), default=0) > _LARGEST_COEFFICIENT:
        first = sum(cost * program.start[v] for v, cost in costs.items())
        total = _digits(program, "total", first, program.greatest(costs))
        program.at_most([*costs.items(), *((digit, -place) for digit, place in total)], 0)
        stages = [({digit: 1}, place * unit) for digit, place in reversed(total)]
    rows, program.rows = program.rows, []
    for row in rows:
        _add_in_digits(program, row)
    return program, stages


def _digits(program: Program, name: str, start: int, upper: int) -> list[tuple[int, int]]:
    """Variables and their place values, lowest first, for a number from 0 to `upper`."""
    digits, place = [], 1
    while place <= upper:
        most = min(BASE - 1, upper // place)
        digits.append((program.variable(f"{name}_{place}", start // place % BASE, most), place))
        place *= BASE
    program.at_most(digits, upper)
    return digits


def _add_in_digits(program: Program, row: Row) -> None:
    """With a = BASE * high + low: sum(a x) <= b exactly when some whole carry c has
    sum(low x) <= low(b) + BASE * c and sum(high x) + c <= high(b).
    """
    common = math.gcd(*row.terms.values())
    terms, most = {v: c // common for v, c in row.terms.items()}, row.most // common
    while max(map(abs, terms.values())) > _LARGEST_COEFFICIENT:
        low = {v: c % BASE for v, c in terms.items()}
        excess = sum(c * program.start[v] for v, c in low.items()) - most % BASE
        name, upper = f"carry_{len(program.names)}", program.greatest(low) // BASE + 1
        carry = program.variable(name, -(-excess // BASE), upper)
        program.at_most([*low.items(), (carry, -BASE)], most % BASE)
        terms, most = {v: c // BASE for v, c in terms.items()} | {carry: 1}, most // BASE
    program.at_most(terms.items(), most)
