"""What branching on an element, a net or a set of nets would gain."""

import math

from solverpart.exact.bisection.lawler import Wiring
from solverpart.exact.bisection.relaxation import Relaxation
from solverpart.exact.bisection.selection import Selection
from solverpart.model.arrays import Floats, Ints
from solverpart.runtime.kernel import inlined, subroutine

_LEAST_GAIN = 0.02  # in nets; keeps a product of gains telling when one is 0
_LEARNING_RATE = 0.2
_SETTLED_WORTH = 0.4
_GAIN_PER_POWER = 0.25  # half of the capacity can carry flow, and a side pays half of that


@subroutine
def best_cluster(
    wiring: Wiring,
    relaxation: Relaxation,
    merit: Floats,
    representative: Ints,
    count: int,
    scale: int,
) -> tuple[int, float, float]:
    """The element of the cluster whose two branches promise the most, and the gain foreseen for
    each: what moving it alone would cost in the mixture's sets that have it on the other side."""
    chosen, most = 0, -1.0
    foreseen_out = foreseen_in = 0.0
    for cluster in range(count):
        fraction, charge = relaxation.fraction[cluster], relaxation.charge[cluster]
        gain_out = max(fraction * (wiring.rise[0, cluster] - charge), 0.0) + _LEAST_GAIN * scale
        gain_in = (
            max((1 - fraction) * (wiring.rise[1, cluster] + charge), 0.0) + _LEAST_GAIN * scale
        )
        element = representative[cluster]
        score = gain_out * gain_in * merit[element, 0] * merit[element, 1]
        if score > most:
            chosen, most, foreseen_out, foreseen_in = element, score, gain_out, gain_in
    return chosen, foreseen_out, foreseen_in


@inlined
def learn(merit: Floats, element: int, side: int, ratio: float, pruned: bool) -> None:
    """A pruned branch shows only a part of its gain, so it can raise a merit but not lower it."""
    if not pruned or ratio > merit[element, side]:
        target = min(max(ratio, 0.0), 1.5) + _LEAST_GAIN
        merit[element, side] += _LEARNING_RATE * (target - merit[element, side])


@subroutine
def weigh_nets(
    problem: Selection, wiring: Wiring, fraction: Floats, live: int, power: Floats
) -> int:
    """Give each net its power, mostly from the clusters in doubt. Returns the strongest one."""
    for net in range(len(power)):
        power[net] = 0.0
    strongest = 0
    for index in range(live):
        net = wiring.net[index]
        cost, total, largest = problem.net_cost[net] * problem.scale, 0.0, 0.0
        for pin in range(wiring.start[index], wiring.start[index + 1]):
            cluster = wiring.ends[pin]
            degree = max(max(wiring.rise[0, cluster], wiring.rise[1, cluster]) - cost, 0)
            gathered = degree * (1.0 if 1e-6 < fraction[cluster] < 1 - 1e-6 else _SETTLED_WORTH)
            total, largest = total + gathered, max(largest, gathered)
        power[net] = total - (0.0 if wiring.touch[index] else largest) + 0.05 * cost
        strongest = index if power[net] > power[wiring.net[strongest]] else strongest
    return strongest


@inlined
def holes_pay(
    count: int, power: float, levels: float, gain: float, spare: float, saves: float
) -> bool:
    """Branching on elements would take `levels` more, each with that `gain`."""
    price = math.log2(max(count, 1))
    return count > 0 and levels >= price + spare and _GAIN_PER_POWER * power / gain >= price + saves


@inlined
def net_pays(power: float, set_power: float, gain: float, levels: float, lead: float) -> bool:
    return power > max(lead * set_power, levels * gain / _GAIN_PER_POWER)
