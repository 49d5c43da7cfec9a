"""Conflicts as cliques: one row for each is shorter and stronger than one for each pair."""

from solverpart.bounds.bit_graphs import MOST_VERTICES, graph_of_pairs
from solverpart.model.arrays import Ints, distinct
from solverpart.runtime.budget import Budget, require_time


def clique_cover(pairs: Ints, budget: Budget) -> list[list[int]]:
    """Cliques that together hold every pair. Each grows along pairs that none holds yet."""
    elements = distinct(pairs.ravel())
    if len(elements) > MOST_VERTICES:
        return [[a, b] for a, b in pairs.tolist()]
    conflicts = graph_of_pairs(elements.searchsorted(pairs), len(elements))
    uncovered, cliques = conflicts.copy(), []
    for seed in sorted(range(len(elements)), key=lambda v: -conflicts[v].bit_count()):
        while uncovered[seed]:
            require_time(budget)
            clique, members = [seed], 1 << seed
            candidates, wanted = conflicts[seed], uncovered[seed]
            while choices := candidates & uncovered[seed] or candidates & wanted:
                chosen = choices.bit_length() - 1
                clique.append(chosen)
                members |= 1 << chosen
                candidates &= conflicts[chosen]
                wanted |= uncovered[chosen]
            for v in clique:
                uncovered[v] &= ~members
            cliques.append(elements[clique].tolist())
    return cliques
