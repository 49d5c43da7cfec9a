"""A bound on colours that can exceed every clique, by undoing Mycielski's construction (1955).

Take a vertex w, and a set H of vertices that each have a stand-in among w's neighbours: one that is
adjacent to all of their own neighbours in H. In any colouring, each vertex of H that has w's colour
can take its stand-in's instead. So the graph needs one colour more than H does.
"""

from solverpart.bounds.bit_graphs import BitGraph, members, stand_ins
from solverpart.bounds.cliques import largest_clique
from solverpart.runtime.budget import Budget

_TRIES = 8
_CLIQUE_EFFORT = 5000
_DEEPEST = 14  # each level of the construction doubles the graph


def mycielski_bound(graph: BitGraph, vertices: int, budget: Budget) -> int:
    """Peel off one such w after another, each time keeping the largest H, and add a clique."""
    bound = 0
    for depth in range(_DEEPEST):
        if not vertices or budget.expired:
            break
        bound = max(bound, depth + len(largest_clique(graph, vertices, _CLIQUE_EFFORT)))
        busiest = sorted(members(vertices), key=lambda v: -(graph[v] & vertices).bit_count())
        apexes = (apex for apex in busiest[:_TRIES] if not budget.expired)
        kept = (_with_stand_ins(graph, vertices, apex) for apex in apexes)
        vertices = max(kept, key=lambda inner: _degree_sum(graph, inner), default=0)
    return bound


def _with_stand_ins(graph: BitGraph, vertices: int, apex: int) -> int:
    near = graph[apex] & vertices
    far = vertices & ~near & ~(1 << apex)
    for vertex in members(far):
        if not stand_ins(graph, graph[vertex] & far, near):
            far ^= 1 << vertex
    return far


def _degree_sum(graph: BitGraph, vertices: int) -> int:
    return sum((graph[v] & vertices).bit_count() for v in members(vertices))
