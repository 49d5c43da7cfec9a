"""The dual LP over elements and shapes, solved while the fragments come in as rows."""

import numpy as np

from solverpart.bounds.fragments import parameters as p
from solverpart.bounds.fragments import row_pool
from solverpart.bounds.fragments.shapes import BlockLimits, shape_count, sums_of_shapes
from solverpart.model.arrays import Ints, ints
from solverpart.runtime.portfolio import Steps

_SECONDS_PER_WORK = 1.2e-9


class DualLP:
    """Maximises the sum of the elements' duals, under the rows of its `pool`."""

    def __init__(self, limits: BlockLimits) -> None:
        size = self._size = len(limits.weight)
        sums, variables = sums_of_shapes(limits) + size, size + shape_count(limits)
        self._sums = len(sums)
        self.pool = row_pool.new_pool(sums, variables, min(p.MOST_ROWS, p.ROWS_PER_ELEMENT * size))
        self.pool.upper[size] = 0  # the shape that rounds down to nothing must be free
        in_use = np.zeros_like(self.pool.shape)
        self._iterate = row_pool.Iterate(np.zeros(variables), np.zeros(variables), in_use)

    def optimise(self, steps: int) -> Steps:
        """Take that many proximal steps, then shrinking ones, which leave the rows less broken."""
        pool, step = self.pool, p.STEP * row_pool.BLOCK_VALUE
        for number in range(steps + p.SHRINKING_STEPS):
            if number >= steps:
                step *= p.SHRINKING
                pool.multiplier[: pool.rows[0]] *= p.SHRINKING
            yield row_pool.proximal_step(pool, self._iterate, self._size, step) * _SECONDS_PER_WORK
        pool.multiplier[: pool.rows[0]] /= p.SHRINKING**p.SHRINKING_STEPS

    def bound(self) -> int:
        """The blocks that are needed. Valid once every fragment has been offered to the pool."""
        values = self._exact_values()
        return -(-int(values[: self._size].sum()) // max(int(values[-1]), 1))

    def prune(self) -> Steps:
        """Tighten the variables' bounds around their values, until most rows are implied."""
        yield from self.optimise(p.PRUNING_STEPS)
        pool, size, margin, values = self.pool, self._size, p.MARGIN, self._exact_values()
        typical, count = np.median(values[:size]), pool.rows[0]
        while 3 * (pool.rows[0] - self._sums) > count - self._sums:
            upper, lower = values[:size] + ints(margin * typical), values[size:] * (1 - margin / 3)
            pool.upper[:size] = np.minimum(pool.upper[:size], upper)
            pool.lower[size:] = np.maximum(pool.lower[size:], ints(lower))
            np.maximum(pool.upper, pool.lower, out=pool.upper)
            entries = int(pool.start[pool.rows[0]])
            row_pool.drop_implied(pool, self._sums)
            margin = margin * p.SHRINKING if margin > p.LEAST_MARGIN else 0.0
            yield 2 * entries * _SECONDS_PER_WORK

    def _exact_values(self) -> Ints:
        values = np.clip(ints(self._iterate.values), self.pool.lower, self.pool.upper)
        row_pool.make_exact(self.pool, self._sums, values)
        return values
