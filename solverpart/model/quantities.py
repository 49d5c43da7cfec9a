"""Weights as users write them, and as the integers that all arithmetic uses."""

import numbers
from collections.abc import Callable, Sequence
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import Ints, ints
from solverpart.model.errors import InputError

Number = int | float | Decimal | Fraction | str

# Totals stay exact in a double, and a kernel may still multiply them by a million.
MAX_TOTAL = 10**12
MAX_DECIMALS = 9
_MAX_EXPONENT = 400


class Scaled(NamedTuple):
    """The true values are `values / scale`; the scale is a power of ten."""

    values: Ints
    scale: int = 1


def exact(value: object, what: str) -> Fraction:
    """The non-negative number that the user wrote: the float 0.1 is one tenth."""
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        number = Fraction(int(value.numerator), int(value.denominator))
    else:
        try:
            decimal = Decimal(str(value))
        except InvalidOperation:
            raise InputError(f"{what} must be a number, not {value!r}") from None
        if not decimal.is_finite() or abs(decimal.adjusted()) > _MAX_EXPONENT:
            raise InputError(f"{what} must be a finite number, not {value}")
        number = Fraction(decimal)
    if number < 0:
        raise InputError(f"{what} must not be negative, but is {value}")
    return number


def whole(value: object, what: str, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def scale_exactly(
    values: Sequence[object],
    describe: Callable[[int], str],
    decimals: int | None = None,
    advice: str = "",
) -> Scaled:
    """Scale by the least power of ten that makes every value whole.

    Nothing is rounded without `decimals`. `advice` ends the error about too many of them.
    """
    fractions = [
        value if type(value) is int and value >= 0 else exact(value, describe(index))
        for index, value in enumerate(values)
    ]
    if decimals is not None:
        places = min(whole(decimals, "decimals"), MAX_DECIMALS)
        fractions = [round(Fraction(fraction), places) for fraction in fractions]
    scale = 1
    for index, fraction in enumerate(fractions):
        while scale % fraction.denominator:
            scale *= 10
            if scale > 10**MAX_DECIMALS:
                raise InputError(
                    f"{describe(index)} is {values[index]}: round it to {MAX_DECIMALS} decimals"
                    + advice
                )
    scaled = [int(fraction * scale) for fraction in fractions]
    if scaled and max(scaled) > MAX_TOTAL:
        index = scaled.index(max(scaled))
        raise InputError(
            f"{describe(index)} is {values[index]}, above the most allowed, "
            f"{unscaled(MAX_TOTAL, scale)}"
        )
    return Scaled(ints(scaled), scale)


def require_total(values: Ints, scale: int, what: str, times: Ints | int = 1) -> None:
    if values.min(initial=0) < 0:
        raise InputError(f"{what} must not be negative")
    if (values.astype(np.float64) * times).sum() > MAX_TOTAL:
        raise InputError(f"{what} add up to more than {unscaled(MAX_TOTAL, scale)}")


def unscaled(value: int | np.integer, scale: int) -> int | float:
    """For showing. Twelve digits survive a float, so it prints as the exact decimal."""
    return int(value) // scale if value % scale == 0 else int(value) / scale
