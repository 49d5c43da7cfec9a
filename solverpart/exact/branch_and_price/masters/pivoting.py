"""A primal simplex method for covering, with a dense inverse and steepest-edge pricing.

Variable i below the number of rows is the surplus of row i; the columns follow. The first basis is
artificial, and its variables (-1) never come back. No bound rests on its arithmetic.
"""

from typing import NamedTuple

from solverpart.exact.branch_and_price.blocks import Blocks
from solverpart.model.arrays import Flag, Floats, Ints
from solverpart.runtime.kernel import inlined, kernel, stopped, subroutine

ARTIFICIAL_COST = 1.01
_OPTIMALITY = 1e-10
_FEASIBILITY = 1e-10
_LEAST_PIVOT = 1e-7
_ZERO = 1e-13


class Basis(NamedTuple):
    """By position: the basic variable, its value and its row of the inverse."""

    variables: Ints
    values: Floats
    inverse: Floats
    duals: Floats
    scratch: Floats


@kernel
def pivot(
    basis: Basis, columns: Blocks, norms: Floats, costs: Floats, most_work: int, flag: Flag
) -> tuple[bool, int]:
    """Pivot for about that much work. Returns whether the basis is optimal, and the work done.

    `norms` holds each variable's squared edge length, or 0 if it is not known yet, and is updated
    as by Goldfarb and Reid (1977). `costs` has the variables' costs, and is left with reduced ones.
    """
    entering, pivot_row, product = basis.scratch[0], basis.scratch[1], basis.scratch[2]
    rows, work = len(basis.duals), 0
    for variable in range(len(norms)):
        costs[variable] -= _dot(columns, variable, basis.duals)
        if norms[variable] == 0.0:
            norms[variable] = _express(basis, columns, variable, entering)
            work += rows * (2 + 4 * len(columns.members) // len(columns.start))
    for variable in basis.variables:
        if variable >= 0:
            costs[variable] = 0.0
    while work < most_work and not stopped(flag):
        chosen, steepest = -1, 0.0
        for variable in range(len(norms)):
            cost = costs[variable]
            if cost < -_OPTIMALITY and cost * cost > steepest * norms[variable]:
                chosen, steepest = variable, cost * cost / norms[variable]
        if chosen < 0:
            return True, work
        norm = _express(basis, columns, chosen, entering)
        place = _leaving(basis.values, entering)
        cost = costs[chosen]
        if place < 0:  # the LP is bounded, so this reduced cost is a rounding error
            costs[chosen] = 0.0
            continue
        work += _exchange(basis, place) + 6 * (len(columns.members) + len(norms)) + 20 * rows
        for row in range(rows):
            basis.duals[row] += cost * pivot_row[row]
        for variable in range(len(norms)):
            ratio = _dot(columns, variable, pivot_row)
            if abs(ratio) > _ZERO:
                costs[variable] -= cost * ratio
                change = ratio * (ratio * norm - 2.0 * _dot(columns, variable, product))
                norms[variable] = max(norms[variable] + change, 1.0 + ratio * ratio)
        if basis.variables[place] >= 0:
            norms[basis.variables[place]] = max(norm / (entering[place] * entering[place]), 1.0)
        basis.variables[place] = chosen
        for variable in basis.variables:
            if variable >= 0:
                costs[variable] = 0.0
    return False, work


@inlined
def _dot(columns: Blocks, variable: int, vector: Floats) -> float:
    column = variable - len(vector)
    if column < 0:
        return float(-vector[variable])
    total = 0.0
    for entry in range(columns.start[column], columns.start[column + 1]):
        total += vector[columns.members[entry]]
    return total


@subroutine
def _express(basis: Basis, columns: Blocks, variable: int, entering: Floats) -> float:
    """The variable's column in terms of the basis. Returns its squared edge length."""
    norm = 1.0
    for place in range(len(entering)):
        entering[place] = _dot(columns, variable, basis.inverse[place])
        norm += entering[place] * entering[place]
    return norm


@inlined
def _leaving(values: Floats, entering: Floats) -> int:
    """Harris's ratio test: the largest pivot among the rows that nearly block first."""
    reach, leaving, largest = 1e300, -1, _LEAST_PIVOT
    for place in range(len(values)):
        if entering[place] > _LEAST_PIVOT:
            reach = min(reach, (max(values[place], 0.0) + _FEASIBILITY) / entering[place])
    for place in range(len(values)):
        if entering[place] > largest and values[place] <= reach * entering[place]:
            leaving, largest = place, entering[place]
    return leaving


@subroutine
def _exchange(basis: Basis, leaving: int) -> int:
    """Update inverse and values. `scratch` gets the pivot row and entering' * old inverse."""
    entering, pivot_row, product = basis.scratch[0], basis.scratch[1], basis.scratch[2]
    rows, scale = len(entering), 1.0 / entering[leaving]
    step = max(basis.values[leaving], 0.0) * scale
    for row in range(rows):
        pivot_row[row] = basis.inverse[leaving, row] * scale
        product[row] = 0.0
    work = 0
    for place in range(rows):
        factor, line = entering[place], basis.inverse[place]
        if abs(factor) > _ZERO:
            basis.values[place] -= step * factor
            work += rows
            for row in range(rows):
                product[row] += factor * line[row]
                line[row] -= factor * pivot_row[row]
    basis.values[leaving] = step
    for row in range(rows):
        basis.inverse[leaving, row] = pivot_row[row]
    return work
