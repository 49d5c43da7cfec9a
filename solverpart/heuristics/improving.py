"""The endless search for better solutions that `auto` runs beside its proofs."""

from contextlib import closing

from solverpart.heuristics import parameters as p
from solverpart.heuristics.greedy import greedy_assignment
from solverpart.heuristics.memetic import MemeticSearch
from solverpart.heuristics.mtkahypar.partitioner import Partitioner
from solverpart.heuristics.outcome import Pool
from solverpart.heuristics.pacing import batched
from solverpart.heuristics.packing.packer import Packer, suitable_repairs
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps


def steps(
    instance: Instance, budget: Budget, best: Incumbent, stream: int = 0, pool: Pool | None = None
) -> Steps:
    """One subsolver's search. Those with different random `stream`s may run at once.

    `pool` gets packs of which most blocks are valid.
    """
    return batched(small_steps(instance, budget, best, stream + 1, pool), budget)


def small_steps(
    instance: Instance, budget: Budget, best: Incumbent, stream: int, pool: Pool | None = None
) -> Steps:
    """The same without batching. Stream 0 is that of R0, which is too short for Mt-KaHyPar."""
    generator = budget.generator(stream)
    if best.solution is None and (instance.k is None or instance.size <= p.HUGE):
        best.offer(greedy_assignment(instance, budget), "greedy")
    if instance.k is None:
        packer = Packer(instance, budget, best, generator, pool)
        yield from packer.search(suitable_repairs(instance))
    else:
        search = MemeticSearch(instance, budget, best, generator)
        with closing(Partitioner(instance, budget, threads=1)) as partitioner:
            yield from search.evolve(partitioner=partitioner if stream else None)
