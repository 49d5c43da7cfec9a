"""The oracle for mid-sized cases, against enumeration."""

from hypothesis import given

from tests.mid_sized.banded import random_pack, random_split
from tests.mid_sized.running import drawn
from tests.oracle import Case


def small(rng):
    if rng.random() < 0.3:
        return random_pack(rng, (7, 8), rng.choice(["max_pins", "max_nets"]))
    limit = rng.choice([None, "max_pins", "max_nets", "apart", "fix"])
    return random_split(rng, rng.choice([2, 3]), (7, 8), 3, 1.5, limit)


@given(drawn(small))
def test_it_agrees_with_enumeration(case):
    assert (
        case.optimum == Case(case.weights, case.nets, case.k, case.objective, case.limits).optimum
    )
