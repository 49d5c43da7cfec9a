from decimal import Decimal
from fractions import Fraction
from typing import Annotated

import pytest

from solverpart import InputError
from solverpart.formats.schema import Many, Name, Record, Table, Text, checked, validated, version
from solverpart.model.quantities import exact


class Part(Record):
    name: Name
    count: int = 1


class Order(Table, title="an order"):
    format: Annotated[int, version(1)] = 1
    parts: list[Part] = []
    notes: Many[Text] = []
    unit_cost: Annotated[Fraction, checked(exact)] = Fraction(1)


def test_values_arrive_exact_and_in_one_form():
    given = {"parts": [{"name": 7, "count": None}], "notes": "a\nb", "Unit-Cost": Decimal("0.1")}
    order = validated(Order, given)
    assert (order.parts[0].name, order.parts[0].count) == ("7", 1)
    assert (order.notes, order.unit_cost) == (["a\nb"], Fraction(1, 10))


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ([], "an order must be a table, but is a list"),
        ({"prats": []}, "unknown key 'prats' in an order (did you mean 'parts'?); the keys are"),
        ({"notes": [], "Notes": []}, "an order has notes twice"),
        ({"format": 2}, "format 2 needs a later release"),
        ({"parts": [{}]}, "parts[0].name is missing"),
        ({"parts": [3]}, "parts[0] must be an object, but is 3"),
        (
            {"parts": [{"name": True}]},
            "parts[0].name must be a name or a whole number, but is true",
        ),
        ({"parts": [{"name": ""}]}, "parts[0].name must be a name"),
        ({"parts": [{"name": "a", "count": "2"}]}, "parts[0].count must be a whole number"),
        ({"notes": ["a", "b\0"]}, "notes[1] must be text in quotes"),
        ({"unit_cost": -1}, "unit_cost must not be negative"),
    ],
)
def test_a_fault_is_told_with_its_place(value, message):
    with pytest.raises(InputError) as caught:
        validated(Order, value)
    assert str(caught.value).startswith(message)
