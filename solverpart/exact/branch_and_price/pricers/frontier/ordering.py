"""An order of the elements with a narrow frontier: few nets are open at any point.

Spectral orders and a beam search give the starts. Sifting (Rudell, 1993) improves them, with noise.
"""

import math

import numpy as np
from scipy.sparse import csr_array

from solverpart.exact.branch_and_price import parameters as p
from solverpart.model.arrays import Floats, Hypergraph, Ints, ints, row_numbers
from solverpart.runtime.kernel import kernel, random_below, random_unit
from solverpart.runtime.portfolio import Work

_SECONDS_PER_GAP = 2e-8


def narrow_order(graph: Hypergraph, random: np.random.Generator) -> Work[Ints]:
    """Sift orders from mixtures of the Laplacian's lowest eigenvectors, and from a beam search."""
    size, sizes = len(graph.element_start) - 1, np.diff(graph.net_start)
    incidence = np.zeros((size, len(sizes)))
    nets = row_numbers(graph.net_start)
    incidence[graph.members, nets] = 1 / sizes[nets]
    links = incidence @ incidence.T
    vectors = np.linalg.eigh(np.diag(links.sum(axis=1)) - links)[1][:, : p.EIGENVECTORS + 1]
    yield 1e-9 * size**3
    mixtures = random.normal(size=(p.SPECTRAL_ORDERS, vectors.shape[1])) / np.arange(
        1, vectors.shape[1] + 1
    )
    orders = [ints(np.argsort((vectors @ mixture).round(9), kind="stable")) for mixture in mixtures]
    for order in orders:
        yield sift(graph, order, 2, random)
    orders = sorted(orders, key=lambda order: width(graph, order))[:3]
    orders.append((yield from _beam_order(graph, random)))
    for passes, survivors in p.SIFTING_ROUNDS:
        for order in orders:
            yield sift(graph, order, passes, random)
        orders = sorted(orders, key=lambda order: width(graph, order))[:survivors]
        if width(graph, orders[0]) > p.HOPELESS_FRONTIER:
            break
    return orders[0]


def open_nets(graph: Hypergraph, order: Ints) -> Ints:
    """For each gap of the order, both ends included, the nets with elements on either side."""
    places = np.argsort(order)[graph.members]
    opened, closed = (
        np.bincount(end.reduceat(places, graph.net_start[:-1]) + 1, minlength=len(order) + 1)
        for end in (np.minimum, np.maximum)
    )
    return ints(np.cumsum(opened - closed))


def width(graph: Hypergraph, order: Ints) -> float:
    """The number of open nets that, if it held throughout, would cost as much as this order."""
    return math.log(
        np.mean(p.STATE_GROWTH ** np.minimum(open_nets(graph, order), 500)), p.STATE_GROWTH
    )


def sift(graph: Hypergraph, order: Ints, passes: int, random: np.random.Generator) -> float:
    """Improve the order in place. Returns the time spent."""
    costs = p.STATE_GROWTH ** np.minimum(np.arange(len(graph.net_weight) + 1), 500)
    scratch = np.zeros((3, len(order) + 1), dtype=np.int64)
    places, generator = ints(np.argsort(order)), ints(random.integers(1 << 62, size=1))
    _sift(graph, order, places, open_nets(graph, order), costs, scratch, passes, generator)
    return _SECONDS_PER_GAP * passes * len(order) ** 2


def _beam_order(graph: Hypergraph, random: np.random.Generator) -> Work[Ints]:
    """Beam search over the prefixes. An open net counts less as it nears its end."""
    size, sizes = len(graph.element_start) - 1, np.diff(graph.net_start)
    incidence = csr_array(
        (np.ones(len(graph.nets)), graph.nets, graph.element_start), (size, len(sizes))
    )
    whole, marks = incidence.toarray().astype(np.int64), random.integers(1 << 62, size=size)
    noise = 1e-3 * random.random(size)
    held, orders = np.zeros((1, len(sizes)), dtype=np.int64), np.zeros((1, 0), dtype=np.int64)
    cost = np.zeros(1)

    def openness(held: Ints) -> Floats:
        return np.where((held > 0) & (held < sizes), 1 - 0.5 * held / sizes, 0.0)

    for _ in range(size):
        now = openness(held)
        scores = (incidence @ (openness(held + 1) - now).T).T + noise
        scores += (now.sum(axis=1) + 0.7 * np.log1p(cost))[:, None]
        scores += 3 * (incidence @ now.T == 0).T  # a jump to an untouched part seldom pays
        np.put_along_axis(scores, orders, np.inf, axis=1)
        flat = scores.ravel()
        best = np.argpartition(flat, min(3 * p.BEAM_WIDTH, len(flat) - 1))[: 3 * p.BEAM_WIDTH]
        best = best[np.isfinite(flat[best])]
        parents, elements = np.divmod(best[np.argsort(flat[best], kind="stable")], size)
        sets = marks[orders].sum(axis=1)[parents] + marks[elements]
        kept = np.sort(np.unique(sets, return_index=True)[1])[: p.BEAM_WIDTH]
        parents, elements = parents[kept], elements[kept]
        held = held[parents] + whole[elements]
        orders = np.column_stack([orders[parents], elements])
        cost = cost[parents] + p.STATE_GROWTH ** np.minimum(
            ((held > 0) & (held < sizes)).sum(axis=1), 500
        )
        yield 2e-4 + 1.5e-6 * size
    return ints(orders[0])


@kernel
def _sift(
    graph: Hypergraph,
    order: Ints,
    place_of: Ints,
    opened: Ints,
    costs: Floats,
    scratch: Ints,
    passes: int,
    random: Ints,
) -> None:
    """Take out a random element and put it back in the best gap, under noise that fades."""
    size, steps, before, after = len(order), scratch[0], scratch[1], scratch[2]
    for move in range(passes * size):
        old = random_below(random, size)
        element, change = order[old], 0
        steps[:] = 0
        for net in graph.nets[graph.element_start[element] : graph.element_start[element + 1]]:
            low, high = size, -1
            for other in graph.members[graph.net_start[net] : graph.net_start[net + 1]]:
                if other != element:
                    place = place_of[other] - (place_of[other] > old)
                    low, high = min(low, place), max(high, place)
            if high >= 0:
                change += 1
                steps[low + 1] -= 1
                steps[high + 1] -= 1
        noise = 0.2 * (1.05 - move / (passes * size)) * costs[opened[old]]
        total, least, new = 0.0, 1e300, old
        for gap in range(size):  # of the order without the element, which comes after or before it
            change += steps[gap]
            before[gap] = opened[gap] if gap <= old else opened[gap + 1] - change
            after[gap] = before[gap] + change
            total += costs[before[gap]]
            if total < least + 6 * noise:
                noisy = total + noise * math.log(-math.log(random_unit(random)))
                if noisy < least:
                    least, new = noisy, gap
            total -= costs[after[gap]]
        for place in range(old, new):
            order[place], opened[place + 1] = order[place + 1], before[place + 1]
            place_of[order[place]] = place
        for place in range(old, new, -1):
            order[place], opened[place] = order[place - 1], after[place - 1]
            place_of[order[place]] = place
        order[new], place_of[element] = element, new
