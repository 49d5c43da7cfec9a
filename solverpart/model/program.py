"""An integer program that belongs to no solver, so that each model is written only once."""

from collections.abc import Callable, Iterable
from typing import NamedTuple, Protocol

import numpy as np

from solverpart.model.arrays import UNLIMITED, Ints, ints
from solverpart.model.errors import OutOfTime, UnsupportedError

# A literal is a variable's number v, or ~v for one minus that variable. Variable 0 is fixed to 1.
TRUE, FALSE = 0, ~0
Terms = Iterable[tuple[int, int]]  # (literal, coefficient)

# A solver needs up to a kilobyte for each.
MAX_TERMS = 5_000_000


class Row(NamedTuple):
    """The sum of coefficient times variable is at most `most`."""

    terms: dict[int, int]
    most: int


class Listener(NamedTuple):
    """What a solver reports as it goes: the values of all variables, and proven bounds.

    The bound `UNLIMITED` says that the program has no solution.
    """

    solution: Callable[[Ints], object]
    bound: Callable[[int], object]


class Deadline(Protocol):
    @property
    def expired(self) -> bool: ...


class Program:
    """Minimise a sum over whole variables, each from 0 to its `upper`.

    Only objective values from `floor` to `cap` count. `start` holds a value for each variable,
    which means something if `has_start`.
    """

    def __init__(self, budget: Deadline | None = None) -> None:
        self.names, self.upper, self.start = ["one"], [1], [1]
        self.has_start = False
        self.clauses: list[list[int]] = []
        self.at_most_ones: list[list[int]] = []
        self.exactly_ones: list[list[int]] = []
        self.rows: list[Row] = []
        self.objective: dict[int, int] = {}
        self.floor, self.cap = 0, UNLIMITED
        self._budget, self._calls = budget, 0

    def variable(self, name: str, start: int = 0, upper: int = 1) -> int:
        self.tick()
        self.names.append(name)
        self.upper.append(upper)
        self.start.append(int(start))
        return len(self.names) - 1

    def starts_true(self, literal: int) -> bool:
        return bool(self.start[literal]) if literal >= 0 else not self.start[~literal]

    def any_of(self, *literals: int) -> None:
        self.tick()
        if TRUE not in literals:
            self.clauses.append([literal for literal in literals if literal != FALSE] or [FALSE])

    def implied(self, name: str, causes: list[list[int]]) -> int:
        """A new variable that is true if all the literals of some cause are."""
        effect = self.variable(name, any(all(map(self.starts_true, one)) for one in causes))
        for cause in causes:
            self.any_of(effect, *(~literal for literal in cause))
        return effect

    def at_most_one(self, literals: Iterable[int]) -> None:
        self.tick()
        if len(live := [literal for literal in literals if literal != FALSE]) > 1:
            self.at_most_ones.append(live)

    def exactly_one(self, literals: Iterable[int]) -> None:
        self.tick()
        self.exactly_ones.append([literal for literal in literals if literal != FALSE] or [FALSE])

    def at_most(self, terms: Terms, most: int) -> None:
        """A row that can never bind is left out."""
        self.tick()
        summed = collected(terms)
        most -= summed.pop(TRUE, 0)
        if self.greatest(summed) > most:
            self.rows.append(Row(summed or {TRUE: 1}, most if summed else 0))

    def at_least(self, terms: Terms, least: int) -> None:
        self.at_most(((literal, -coefficient) for literal, coefficient in terms), -least)

    def minimise(self, terms: Terms) -> None:
        self.objective = collected(terms)

    def greatest(self, terms: dict[int, int]) -> int:
        return sum(factor * self.upper[v] for v, factor in terms.items() if factor > 0)

    def tick(self) -> None:
        """Count a step of building, and give up if the budget has ended."""
        self._calls += 1
        if not self._calls % 256 and self._budget and self._budget.expired:
            raise OutOfTime


def collected(terms: Terms) -> dict[int, int]:
    """The coefficient of each variable, with no negated literals and no zeros."""
    summed: dict[int, int] = {}
    for literal, coefficient in terms:
        if literal < 0:
            summed[TRUE] = summed.get(TRUE, 0) + coefficient
            literal, coefficient = ~literal, -coefficient
        summed[literal] = summed.get(literal, 0) + coefficient
    return {variable: coefficient for variable, coefficient in summed.items() if coefficient}


def truth(literals: Ints, values: Ints) -> Ints:
    """The value of each literal, from those of the variables."""
    negated = literals < 0
    return ints(values[np.where(negated, ~literals, literals)] ^ negated)


def require_room(terms: int, advice: str) -> None:
    if terms > MAX_TERMS:
        raise UnsupportedError(
            f"the model would have about {terms:,} terms, above the most allowed, "
            f"{MAX_TERMS:,}; {advice}"
        )
