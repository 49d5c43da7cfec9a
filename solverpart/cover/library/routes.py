"""The block-covering paper's routes: the walks through a block from an input to an output.

The paper lists them by powers of the adjacency matrix. Reachability gives the same merged routes.
"""

from collections.abc import Callable, Iterable

import numpy as np

from solverpart.cover.library.wiring import Wiring
from solverpart.model.arrays import Bools


def reached(starts: Iterable[int], onward: Callable[[int], Iterable[int]]) -> set[int]:
    seen = set(waiting := list(starts))
    while waiting:
        fresh = set(onward(waiting.pop())) - seen
        seen |= fresh
        waiting += fresh
    return seen


def merged_routes(block: Wiring) -> set[frozenset[int]]:
    """For each input and output, the elements on the routes between them.

    These are the elements that the input reaches and that reach the output, so cycles need no
    care. An element that no input reaches, such as a constant, starts routes of its own.
    """
    forward, backward = block.successors.__getitem__, block.predecessors.__getitem__
    nets = range(block.size, block.node_count)
    cones = [reached([net], forward) for net in nets if not backward(net)]
    cones += [reached([v], forward) for v in set(range(block.size)).difference(*cones)]
    outputs = [reached([net], backward) for net in nets if backward(net) and not block.hidden[net]]
    routes = {frozenset(v for v in a & b if v < block.size) for a in cones for b in outputs}
    return routes - {frozenset()}


def route_filter(pattern: Wiring, circuit: Wiring) -> list[Bools]:
    """For each node of the pattern, the circuit's nodes that it could map to: arc consistency.

    A node passes if it looks the same, and if each route through the pattern's node goes on from
    it in both directions over nodes that pass too. An occurrence holds all those routes, so none
    is lost.
    """
    domains = [_alike(pattern, node, circuit) for node in range(pattern.node_count)]
    waiting = set(range(pattern.node_count))
    while waiting:
        node = waiting.pop()
        if not domains[node].any():
            return [domains[node]] * pattern.node_count
        for others, near, far in [
            (pattern.successors[node], *circuit.arcs),
            (pattern.predecessors[node], *circuit.arcs[::-1]),
        ]:
            continued = np.zeros(circuit.node_count, dtype=np.bool_)
            continued[far[domains[node][near]]] = True
            for other in others:
                if (domains[other] & ~continued).any():
                    domains[other] &= continued
                    waiting.add(other)
    return domains


def _alike(pattern: Wiring, node: int, circuit: Wiring) -> Bools:
    (into, out_of), (its_into, its_out_of) = circuit.degrees, pattern.degrees
    alike: Bools = (into == its_into[node]) & (out_of == its_out_of[node])
    if node < pattern.size:
        alike[circuit.size :] = False
        alike[alike] = circuit.kinds[alike[: circuit.size]] == pattern.kinds[node]
    elif pattern.hidden[node]:
        alike &= circuit.hidden
    else:
        alike = (into >= its_into[node]) & (out_of >= its_out_of[node])
        alike[: circuit.size] = False
    return alike
