"""The annealer's settings."""

from dataclasses import dataclass, replace

import numpy as np

from solverpart.model.instance import Instance


@dataclass(frozen=True)
class Heat:
    """Prices are in units of the first temperature, for an excess of one mean net or element."""

    sweeps: float  # each is one proposal for each element on a cut net
    acceptance: float = 0.05  # the share of uphill moves that would pass at first, but for limits
    cooling: float = 0.45  # the last temperature over the first
    weight_price: float = 0.3
    pin_price: float = 0.5  # also for nets and rules
    pace: float = 0.1  # how fast prices follow
    price_range: tuple[float, float] = (0.1, 1e6)  # relative to the first
    clusters: int = 8  # of 64 proposals


REPAIR = Heat(20, acceptance=0.005, pace=0.3)
# Where only validity counts, the prices lead and the cost hardly matters. The cold one suits
# V-cycles, and the warm one long runs on the circuit itself.
COLD = Heat(300, 0.8, 0.25, 1.9, 2.1, pace=0.04, price_range=(0.8, 3.5), clusters=40)
WARM = Heat(3000, 0.85, 0.25, 0.6, 0.7, pace=0.04, price_range=(0.8, 5.5), clusters=25)


def for_split(instance: Instance, generator: np.random.Generator) -> Heat:
    """A random one. The larger the circuit, the less time it has to recover from heat."""
    sweeps = float(np.clip(4e4 / instance.size, 15, 150))
    if instance.features & {"max-nets", "max-pins", "objective max-pins"} and generator.integers(2):
        acceptance = generator.uniform(0.05, 0.8)
        heat = COLD if generator.integers(2) else WARM
        return replace(heat, sweeps=3 * sweeps, acceptance=acceptance, price_range=(0.8, 50.0))
    return Heat(sweeps, acceptance=sweeps / 1000 * np.exp(generator.uniform(-2, 0.5)))
