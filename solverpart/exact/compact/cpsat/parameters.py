"""The numbers that steer CP-SAT. None affects what is true, only how soon it is found."""

from collections.abc import Mapping
from typing import Any

from solverpart.model.instance import Instance

Parameters = Mapping[str, Any]  # fields of CP-SAT's SatParameters

# The deterministic time of the first round within `auto`, and the factor from round to round.
FIRST_ROUND, GROWTH = 0.4, 3
# The deterministic time charged for building and loading a clause, and for a bound before a model.
SECONDS_A_CLAUSE, SECONDS_A_BOUND = 6e-6, 0.1
# The effort of a clique search: for a pack's bound, and for the clique that a colouring fixes.
BOUND_CLIQUE_EFFORT, FIXED_CLIQUE_EFFORT = 400_000, 200_000
# The vertices after that clique on which the spare colours must first appear in order.
ORDERED_VERTICES = 30
# From this many workers on, CP-SAT's own portfolio has all the searches named below.
FULL_PORTFOLIO = 8


def searches(instance: Instance, workers: int) -> Parameters:
    """Core-guided search for a sum over nets, and else clause learning.

    The model's linear relaxation is too weak to pay, so only a further worker uses it.
    """
    by_cores = instance.objective not in ("blocks", "max-pins")
    if workers == 1:
        return {"optimize_with_core": by_cores, "linearization_level": 0}
    if workers >= FULL_PORTFOLIO:
        return {}
    return {"subsolvers": ["core" if by_cores else "no_lp", "max_lp", "quick_restart_no_lp"]}
