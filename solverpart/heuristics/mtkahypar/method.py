"""`multilevel`: Mt-KaHyPar's partitions, repaired and polished under the limits that it lacks."""

from solverpart.heuristics import parameters as p
from solverpart.heuristics.annealing.vcycles import MultilevelAnnealer
from solverpart.heuristics.greedy import greedy_assignment
from solverpart.heuristics.mtkahypar.partitioner import Partitioner
from solverpart.model.errors import warn
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps, Work, run_steps
from solverpart.runtime.settings import Settings


def run(instance: Instance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    partitioner = Partitioner(instance, budget, budget.workers)
    run_steps(_steps(instance, budget, best, partitioner), budget)
    if partitioner.failed and not budget.expired:
        warn("Mt-KaHyPar failed, so the annealer worked from greedy blocks instead")


def _steps(instance: Instance, budget: Budget, best: Incumbent, partitioner: Partitioner) -> Steps:
    """A pack tries rising counts until one fits, and then falling ones until one does not."""
    generator = budget.generator()
    annealer = MultilevelAnnealer(instance, budget, generator)

    def attempt(block_count: int) -> Work[bool]:
        start = yield from partitioner.partition(block_count, generator)
        if start is None:
            start = greedy_assignment(instance, budget) % block_count
        outcome = yield from annealer.polish(start, p.REPAIR)
        for _ in range(p.MTKAHYPAR_REPAIRS):
            if outcome.excess:
                schedule = annealer.random_schedule() if instance.k else p.COLD
                outcome = yield from annealer.vcycle(outcome.assignment, schedule)
        return best.offer(outcome.assignment, "multilevel")

    if instance.k is not None:
        for _ in range(p.MTKAHYPAR_RUNS):
            yield from attempt(instance.k)
        return
    count = max(best.bound, 1)
    while count < best.cutoff and not (yield from attempt(count)) and count < instance.size:
        count = min(count + 1 + count // 4, instance.size)
    while best.objective and (yield from attempt(max(best.objective - 1, 1))):
        pass
