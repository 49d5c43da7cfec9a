"""Circuits that obey Rent's rule: a cluster of B gates has about t * B**p pins.

They are built from the bottom up. Two clusters become one by joining pins of the one to pins of
the other, until as many are left as the rule allows. A joined net either closes, which takes two
pins away, or stays open, which takes one and lets it grow further. What is open at the top is
external.
"""

from numpy.random import Generator

from solverpart.experiments.generators.plain_circuit import Generated, Net, PlainCircuit, up_to

_CLOSING = 0.65  # the share of joins that close their net: it gives nets of about 3 elements


def rent(
    rng: Generator,
    elements: int = 100,
    exponent: float = 0.6,
    pins: float = 3.5,
    heaviest_element: int = 1,
) -> Generated:
    nets = clustered_nets(rng, elements, exponent, pins)
    plain = PlainCircuit(up_to(rng, heaviest_element, elements), tuple(nets))
    return Generated(plain.shuffled(rng)[0])


def clustered_nets(rng: Generator, size: int, exponent: float, pins: float) -> list[Net]:
    """The clusters are the halves of the range of elements, their halves, and so on."""
    closed: list[list[int]] = []

    def rounded(value: float) -> int:
        return int(value + rng.random())

    def open_nets(low: int, high: int) -> list[list[int]]:
        if high - low == 1:
            return [[low] for _ in range(rounded(pins))]
        left, right = open_nets(low, (low + high) // 2), open_nets((low + high) // 2, high)
        rng.shuffle(left)
        rng.shuffle(right)
        surplus = max(1, len(left) + len(right) - rounded(pins * (high - low) ** exponent))
        growing: list[list[int]] = []
        while surplus > 0 and left and right:
            net = left.pop() + right.pop()
            closes = surplus > 1 and rng.random() < _CLOSING
            (closed if closes else growing).append(net)
            surplus -= 1 + closes
        return left + right + growing

    external = [Net(tuple(net), external=True) for net in open_nets(0, size)]
    return [Net(tuple(net)) for net in closed] + external
