"""Which of CP-SAT's searches suit which problem."""

from solverpart.exact.compact.cpsat.runner import Parameters
from solverpart.model.instance import Instance

CLAUSES: Parameters = {"linearization_level": 0}
CORES: Parameters = {"optimize_with_core": True, "linearization_level": 0}


def single_search(instance: Instance) -> Parameters:
    """The linear relaxation of the assignment model is too weak to pay for itself."""
    return CLAUSES if instance.objective in ("blocks", "max-pins") else CORES


def portfolio(instance: Instance, workers: int) -> Parameters:
    if workers == 1:
        return single_search(instance)
    if workers >= 8:
        return {}
    first = "core" if single_search(instance) is CORES else "no_lp"
    return {"subsolvers": [first, "max_lp", "quick_restart_no_lp"]}
