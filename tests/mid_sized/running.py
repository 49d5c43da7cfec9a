"""How the mid-sized tests draw a case and solve it."""

from hypothesis import settings
from hypothesis import strategies as st

import solverpart as sp
from tests.oracle import assert_sound


def drawn(make, *arguments):
    """Each case comes from one seed. To shrink a failure, lower the sizes in its test."""
    return st.randoms(use_true_random=True).map(lambda rng: make(rng, *arguments))


def examples(count):
    """So many in the quick run, and more in proportion under SOLVERPART_EXAMPLES."""
    return settings(max_examples=max(1, count * settings().max_examples // 40))


def solve_soundly(case, workers=2, start=None, **options):
    """The result of `auto`, checked against the oracle, and its subsolvers' rows by name."""
    case.optimum  # noqa: B018 (first, as the oracle may turn the case down)
    result = sp.solve(
        case.problem, workers=workers, time_limit=None, start=start, options=options, explain=False
    )
    assert_sound(case, result)
    return result, {row["name"]: row for row in result.statistics["subsolvers"]}
