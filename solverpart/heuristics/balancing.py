"""Meets a split's weight limits in many resources, by a local search that ignores the nets.

It minimises the weighted squared distance of the blocks' loads from even targets. That makes the
gains of all swaps between two blocks one matrix product. At a local minimum, the resources that
break a limit weigh more from then on, as in the breakout method of Morris (1993).
"""

import numpy as np

from solverpart.model.arrays import Ints, sums_by
from solverpart.model.instance import Instance
from solverpart.runtime.portfolio import Work

_DRAWS = 100  # elements of each of the two blocks that a step compares
_WEIGHT_GROWTH = 1.1
_RANDOM_SHARE = 0.02  # of the steps at a local minimum
_SECONDS_PER_STEP, _SECONDS_PER_RESOURCE, _SECONDS_PER_ELEMENT = 2e-4, 1e-6, 4e-9


def balanced(
    instance: Instance, start: Ints, generator: np.random.Generator, seconds: float
) -> Work[Ints]:
    """Ends once the weights fit, or after so much deterministic time. Fixed elements stay."""
    block, resources = np.append(start, -1), instance.limited
    # A last element of no weight turns a swap into a move.
    weights = np.vstack([instance.weights[:, resources], np.zeros_like(resources)])
    nothing, is_free = instance.size, np.append(instance.fixed < 0, False)
    totals = weights.sum(axis=0)
    least = instance.min_weight[:, resources]
    most = np.minimum(instance.max_weight[:, resources], totals)
    room = np.maximum(most - least, 0).astype(np.float64)
    targets = least + room * (totals - least.sum(axis=0)) / np.maximum(room.sum(axis=0), 1)
    loads = sums_by(start, weights[:-1], len(most))
    norms = np.maximum(np.linalg.norm(weights, axis=0), 1)
    scale = 1 / norms
    step = _SECONDS_PER_STEP + _SECONDS_PER_RESOURCE * len(scale) + _SECONDS_PER_ELEMENT * nothing

    def drawn(number: int) -> Ints:
        members = np.flatnonzero(is_free & (block == number))
        return np.append(generator.choice(members, min(len(members), _DRAWS), False), nothing)

    while (broken := (loads > most) | (loads < least)).any() and seconds > 0 and len(most) > 1:
        seconds -= step
        yield step
        a = generator.choice(np.flatnonzero(broken.any(axis=1)))
        b = (a + generator.integers(1, len(most))) % len(most)
        from_a, from_b = drawn(a), drawn(b)
        x, y = weights[from_a] * scale, weights[from_b] * scale
        tilt = ((loads[b] - targets[b]) - (loads[a] - targets[a])) * scale
        change = (x * (x + tilt)).sum(axis=1)[:, None] + (y * (y - tilt)).sum(axis=1) - 2 * x @ y.T
        chosen = int(change.argmin())
        if change.flat[chosen] > -1e-12:
            scale[broken.any(axis=0)] *= _WEIGHT_GROWTH
            scale /= (scale * norms).max()
            if generator.random() > _RANDOM_SHARE:
                continue
            chosen = int(generator.integers(change.size))
        sent, taken = from_a[chosen // len(from_b)], from_b[chosen % len(from_b)]
        block[sent], block[taken] = b, a
        loads[a] += weights[taken] - weights[sent]
        loads[b] -= weights[taken] - weights[sent]
    return block[:-1]
