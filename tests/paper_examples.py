"""Small circuits written as the papers write them."""

from hypothesis import settings

import solverpart as sp
from tests.data import INSTANCES

PAPERS = INSTANCES / "papers"
fewer = settings(max_examples=settings().max_examples // 3)


def circuit(nets, size=None, weights=None, external=()):
    """Such as "1-2:3 2-3-4": a net of weight 3, and one of three elements. Nets count from 1."""
    parts = [net.partition(":") for net in nets.split()]
    members = [list(map(int, on.split("-"))) for on, _, _ in parts]
    size = size or len(weights or []) or max(map(max, members))
    return sp.Circuit(
        members,
        weights=dict(enumerate(weights or [], 1)),
        external=external,
        elements=range(1, size + 1),
        net_weights={net: int(weight or 1) for net, (_, _, weight) in enumerate(parts, 1)},
    )


def sets(blocks):
    return {frozenset(map(int, block)) for block in blocks}


def traced(problem, method, start=None, **options):
    """The result, and the lines of the trace without their indents."""
    lines = []
    result = sp.solve(problem, method, workers=1, start=start, options=options, trace=lines.append)
    return result, [line.strip() for line in lines]
