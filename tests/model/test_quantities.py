from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from solverpart import InputError
from solverpart.model.quantities import exact, require_total, scale_exactly, unscaled, whole


@pytest.mark.parametrize("tenth", [0.1, "0.1", "1e-1", Decimal("0.10"), Fraction(1, 10)])
def test_a_number_is_what_the_user_wrote(tenth):
    assert exact(tenth, "x") == Fraction(1, 10)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (-1, "negative"),
        ("-0.5", "negative"),
        (float("nan"), "finite"),
        (float("inf"), "finite"),
        ("1e999999999", "finite"),
        ("ten", "a number"),
        (True, "a number"),
        (None, "a number"),
    ],
)
def test_what_is_no_weight_is_refused_by_name(value, cause):
    with pytest.raises(InputError, match=f"the cap .*{cause}"):
        exact(value, "the cap")


@pytest.mark.parametrize("value", [0, 1.0, "2", True, None])
def test_whole_takes_only_integers_from_the_least_up(value):
    assert whole(np.int32(1), "k", least=1) == 1
    with pytest.raises(InputError, match="k must be a whole number of at least 1"):
        whole(value, "k", least=1)


def test_scaling_uses_the_least_power_of_ten_and_comes_back():
    values, scale = scale_exactly([0.1, 2, "0.25"], str)
    assert (values.tolist(), scale) == ([10, 200, 25], 100)
    assert [repr(unscaled(value, scale)) for value in values] == ["0.1", "2", "0.25"]


@pytest.mark.parametrize(("value", "cause"), [(Fraction(1, 3), "round it"), (10**13, "above")])
def test_scaling_refuses_rather_than_rounds(value, cause):
    with pytest.raises(InputError, match=f"weight 1 is .*{cause}"):
        scale_exactly([1, value], lambda index: f"weight {index}")


def test_a_total_beyond_64_bits_does_not_wrap_around():
    with pytest.raises(InputError, match="add up to more"):
        require_total(np.full(4, 2**62), 1, "the weights")
