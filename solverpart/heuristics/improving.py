"""The endless search for better solutions that `auto` interleaves with its proofs."""

from contextlib import closing

from solverpart.heuristics import greedy
from solverpart.heuristics.memetic import Splitter
from solverpart.heuristics.mtkahypar.partitioner import Partitioner
from solverpart.heuristics.pacing import batched
from solverpart.heuristics.packing.elimination import Pool
from solverpart.heuristics.packing.packer import Packer, suitable_ways
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps


def steps(
    instance: Instance,
    budget: Budget,
    best: Incumbent,
    stream: int = 0,
    pool: Pool | None = None,
) -> Steps:
    """One thread's work; those of different `stream` may run at once.

    `pool` gets good splits, or packs of which most blocks are valid.
    """
    return batched(small_steps(instance, budget, best, stream + 1, pool), budget)


def small_steps(
    instance: Instance, budget: Budget, best: Incumbent, stream: int, pool: Pool | None = None
) -> Steps:
    generator = budget.generator(stream)
    if best.solution is None:
        best.offer(greedy.greedy_assignment(instance, budget), "greedy")
    if instance.k is not None:
        splitter = Splitter(instance, budget, best, generator, pool)
        with closing(Partitioner(instance, budget, threads=1)) as partitioner:
            yield from splitter.evolve(splitter.all_operators(partitioner if stream else None))
    else:
        yield from Packer(instance, budget, best, generator, pool).search(suitable_ways(instance))
