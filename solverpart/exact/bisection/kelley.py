"""The cheapest mixture of a few known sets that meets the limits on average."""

from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import Floats, Ints
from solverpart.runtime.kernel import inlined, subroutine

MOST_SETS = 20
_TINY = 1e-11


class Mixture(NamedTuple):
    """Set i has `cost[i]`, exceeds limit j by `excess[i, j]`, and gets `share[i]`.

    `price` holds the limits' dual values; none rises above `ceiling`, the price of a violation.
    """

    cost: Floats
    excess: Floats
    share: Floats
    price: Floats
    ceiling: Floats
    tableau: Floats
    basis: Ints


def empty_mixture(row_count: int) -> Mixture:
    return Mixture(
        np.zeros(MOST_SETS),
        np.zeros((MOST_SETS, row_count)),
        np.zeros(MOST_SETS),
        np.zeros(row_count),
        np.zeros(row_count),
        np.zeros((row_count + 2, 2 * row_count + MOST_SETS + 1)),
        np.zeros(row_count + 1, dtype=np.int64),
    )


@subroutine
def mix(mixture: Mixture, count: int) -> float:
    """Solve by the simplex method, and return the cost. It only steers: no bound rests on it.

    The columns are a slack and a violation for each limit, the sets, and the right-hand side.
    """
    rows, tableau = len(mixture.price), mixture.tableau
    last = 2 * rows + count
    for row in range(rows + 2):
        for column in range(last + 1):
            tableau[row, column] = 0.0
    for row in range(rows):
        tableau[row, row], tableau[row, rows + row] = 1.0, -1.0
        tableau[rows + 1, rows + row] = mixture.ceiling[row]
    for known in range(count):
        for row in range(rows):
            tableau[row, 2 * rows + known] = mixture.excess[known, row]
        tableau[rows, 2 * rows + known] = 1.0
        tableau[rows + 1, 2 * rows + known] = mixture.cost[known]
    tableau[rows, last] = 1.0

    for step in range(40 + 10 * rows):
        if step == 0:
            leaving, entering = rows, last - 1
        elif step <= rows:
            leaving = step - 1
            entering = leaving if tableau[leaving, last] >= 0 else rows + leaving
        else:
            leaving, entering = _improving_pivot(tableau, rows, last)
            if leaving < 0:
                break
        mixture.basis[leaving] = entering
        factor = 1.0 / tableau[leaving, entering]
        for column in range(last + 1):
            tableau[leaving, column] *= factor
        for row in range(rows + 2):
            factor = tableau[row, entering] * (row != leaving)
            for column in range(last + 1):
                tableau[row, column] -= factor * tableau[leaving, column]

    for known in range(count):
        mixture.share[known] = 0.0
    for row in range(rows + 1):
        if mixture.basis[row] >= 2 * rows:
            mixture.share[mixture.basis[row] - 2 * rows] = tableau[row, last]
    for row in range(rows):
        price = tableau[rows + 1, row]
        mixture.price[row] = min(price, mixture.ceiling[row]) if price > 0 else 0.0
    return float(-tableau[rows + 1, last])


@inlined
def _improving_pivot(tableau: Floats, rows: int, last: int) -> tuple[int, int]:
    leaving, entering, least = -1, 0, np.inf
    for column in range(last):
        if tableau[rows + 1, column] < tableau[rows + 1, entering]:
            entering = column
    for row in range(rows + 1 if tableau[rows + 1, entering] < -_TINY else 0):
        if tableau[row, entering] > _TINY and tableau[row, last] / tableau[row, entering] < least:
            leaving, least = row, tableau[row, last] / tableau[row, entering]
    return leaving, entering
