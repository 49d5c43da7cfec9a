"""Which methods `auto` runs on a split, and their shares of the time."""

from collections import deque
from collections.abc import Iterator
from contextlib import closing

from solverpart.bounds import spreading
from solverpart.exact.compact.cpsat import method as cpsat
from solverpart.exact.deepening.flow_packing import ladder, spreading_pays
from solverpart.heuristics import improving
from solverpart.model.arrays import Ints
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps, Subsolver
from solverpart.solving import pin_limits

# Pins, for k = 2 and for any other k.
_PROOF_UP_TO = (60_000, 3_000)  # beyond, a proof is unlikely and solutions get most of the time
_SEARCH_UP_TO = (400_000, 30_000)  # beyond, the search adds nothing to the spreading bound
_POOL = 8
_NEAR, _RECHECK_SECONDS = 0.7, 0.5
_MOST_CPSAT_TERMS = 1_500_000
_SIDE_LIMITS = frozenset({"max-nets", "max-pins", "apart", "allowed", "several resources"})


def plan(instance: Instance, budget: Budget, best: Incumbent, r0: bool) -> Iterator[Subsolver]:
    pins, multiway = len(instance.graph.members), instance.k != 2
    provable = pins <= _PROOF_UP_TO[multiway] or not r0
    if provable and r0:
        yield fading(improving.steps(instance, budget, best), best, pins)
    if not provable:
        from solverpart.solving import resplitting  # loads SciPy

        pool: deque[Ints] = deque(maxlen=_POOL)
        for stream in range(budget.workers):
            yield Subsolver("evolution", improving.steps(instance, budget, best, stream, pool))
        yield Subsolver("lns", resplitting.steps(instance, budget, best, pool), 0.12, delay=3)
    if spreading_pays(instance):
        yield Subsolver("spreading", spreading.steps(instance, budget, best), 0.15)
    if provable or pins <= _SEARCH_UP_TO[multiway]:
        shared = ladder(instance, best)
        for number in range(budget.workers):
            steps = shared.steps(budget)
            yield (
                Subsolver("deepening", steps)
                if provable
                else _hopeful(steps, best, leads=number == 0)
            )
    if provable and multiway and instance.objective == "max-pins":
        for share, from_above in ((3.0, True), (0.5, False)):
            yield Subsolver(
                "pin-limits", pin_limits.steps(instance, budget, best, from_above), share, 0.05
            )
    if instance.features & _SIDE_LIMITS and cpsat.model_size(instance, best) < _MOST_CPSAT_TERMS:
        # It starts late, as many searches end before OR-Tools has loaded.
        yield Subsolver("cpsat", cpsat.steps(instance, budget, best), 0.5, delay=0.4)


def fading(steps: Steps, best: Incumbent, pins: int) -> Subsolver:
    """A search for solutions whose share falls once it has stopped finding better ones."""
    grace = 0.3 + pins / 20_000

    def watched() -> Steps:
        spent, useful, objective = 0.0, 0.0, best.objective
        with closing(steps):
            for seconds in steps:
                spent += seconds
                if best.objective is None or best.objective != objective:
                    useful, objective = spent, best.objective
                strand.share = max(0.12, min(1.0, (2 * useful + grace) / (spent + 1e-9)) ** 2)
                yield seconds

    strand = Subsolver("evolution", watched())
    return strand


def _hopeful(steps: Steps, best: Incumbent, leads: bool) -> Subsolver:
    """A search for a proof that gets little or no time until the bound nears the objective."""

    def watched() -> Steps:
        with closing(steps):
            while True:
                is_near = best.bound >= _NEAR * best.cutoff
                strand.share = 4.0 if is_near else 0.08
                if not is_near and not leads:
                    strand.spent += _RECHECK_SECONDS * strand.share
                    yield 0.0
                elif (seconds := next(steps, None)) is None:
                    return
                else:
                    yield seconds

    strand = Subsolver("deepening", watched(), 0.08)
    return strand
