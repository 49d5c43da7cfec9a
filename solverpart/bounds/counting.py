"""F0 by counting: what the blocks must hold in all, against what they can hold."""

from collections.abc import Iterator

import numpy as np

from solverpart.bounds.cliques import searched_clique
from solverpart.bounds.mixes import Mixes, Row
from solverpart.bounds.stars import star_bound
from solverpart.model.arrays import UNLIMITED, Ints, ints, row_numbers, sums_by
from solverpart.model.errors import some_of
from solverpart.model.instance import BOARD_FEATURES, Instance
from solverpart.model.quantities import unscaled

_MIX_STEPS = 3000


def counting_bound(instance: Instance) -> tuple[int, str | None]:
    """A lower bound on the objective. One above the ceiling comes with the reason."""
    assert not instance.features & BOARD_FEATURES, "this bound knows neither links nor copies"
    if reason := next(_shortages(instance), None):
        return instance.ceiling + 1, reason
    if instance.is_catalogue:
        mixes = Mixes(instance, counting_rows(instance))
        mixes.cheapest(_MIX_STEPS)
        return mixes.bound, "the devices are too few to hold the circuit"
    if instance.k is None:
        return max(1, *(count for count, _ in _block_counts(instance))), None
    return _split_bound(instance), None


def counting_rows(instance: Instance) -> list[Row]:
    """For a catalogue: the devices must be enough in number, and in each limited measure."""
    blocks = max(1, *(count for count, _ in _block_counts(instance)))
    totals = [(total, limits) for _, total, limits, _ in _totals(instance) if total > limits.min()]
    rows = [Row(np.minimum(limits, total).tolist(), total) for total, limits in totals]
    return [Row([1] * len(instance.types.cost), blocks), *rows]


def least_spread(instance: Instance) -> Ints:
    """For each net, how many blocks it must touch: its elements may outweigh any one."""
    graph = instance.graph
    net_of = row_numbers(graph.net_start)
    loads = sums_by(net_of, instance.weights[graph.members], instance.net_count)
    spread = (-(-loads // np.maximum(instance.max_weight.max(axis=0), 1))).max(axis=1, initial=1)
    if "fix" in instance.features:
        blocks = instance.fixed[graph.members]
        touches = np.unique(np.column_stack([net_of, blocks])[blocks >= 0], axis=0)
        spread = np.maximum(spread, np.bincount(touches[:, 0], minlength=instance.net_count))
    return np.asarray(spread, dtype=np.int64)


def fullest_resource(instance: Instance) -> tuple[Ints, int]:
    """The elements' weights and the largest cap, in the resource that fills the most blocks."""
    caps = instance.max_weight.max(axis=0)
    resource = int(np.argmax(instance.weights.sum(axis=0) / (caps + 1)))
    return ints(instance.weights[:, resource]), int(caps[resource])


def bins_needed(weights: Ints, capacity: int) -> int:
    """The bound L2 of Martello and Toth (1990).

    For a threshold t, an item above capacity - t shares with no item of t or more, so it counts as
    a full bin, and the items below t count nothing. No two items above half the capacity share.
    """
    if not 0 < capacity < UNLIMITED:
        return 1
    ordered = np.sort(weights)
    sums = np.concatenate(([0], np.cumsum(ordered)))
    thresholds = np.concatenate(([0], ordered[2 * ordered <= capacity]))
    low = np.searchsorted(ordered, thresholds)
    high = np.searchsorted(ordered, capacity - thresholds, side="right")
    bins = len(ordered) - high - (-(sums[high] - sums[low]) // capacity)
    return max(int(bins.max()), int((2 * ordered > capacity).sum()))


def bins_by_count(weights: Ints, capacity: int) -> int:
    """Cardinality bound: a bin holds no more of the m heaviest items than of their lightest."""
    ordered = np.sort(weights)
    sums = np.concatenate(([0], np.cumsum(ordered)))
    first = np.arange(len(ordered))
    held = np.searchsorted(sums, sums[:-1] + capacity, side="right") - 1 - first
    return int((-(-(len(ordered) - first) // np.maximum(held, 1))).max())


def _totals(instance: Instance) -> Iterator[tuple[str, int, Ints, int]]:
    """Name, least total over all blocks, limits and scale of each limited measure."""
    for r, name in enumerate(instance.resources):
        yield name, int(instance.weights[:, r].sum()), instance.max_weight[:, r], instance.scales[r]
    graph, spread = instance.graph, least_spread(instance)
    touches = graph.net_weight * spread
    yield "nets", int(touches.sum()), instance.max_nets, instance.net_scale
    pins = touches[graph.external | (spread > 1)]
    yield "pins", int(pins.sum()), instance.max_pins, instance.net_scale
    outputs = int(graph.net_weight[(graph.external | (spread > 1)) & (graph.driver >= 0)].sum())
    yield "inputs", int(pins.sum()) - outputs, instance.max_inputs, instance.net_scale
    yield "outputs", outputs, instance.max_outputs, instance.net_scale


def _block_counts(instance: Instance) -> Iterator[tuple[int, str]]:
    """Numbers of blocks that are needed, each with what needs them."""
    for name, total, limits, _ in _totals(instance):
        yield -(-total // max(int(limits.max()), 1)), f"the limit on {name}"
    for r, name in enumerate(instance.resources):
        capacity = int(instance.max_weight[:, r].max())
        yield bins_needed(instance.weights[:, r], capacity), f"the limit on {name}"
        yield bins_by_count(instance.weights[:, r], capacity), f"the limit on {name}"
    if len(instance.apart):
        yield len(searched_clique(instance)), "keeping elements apart"
    if len(instance.allowed):
        largest = max(int(instance.allowed.sum(axis=1).max()), 1)
        yield -(-instance.size // largest), "the size of the allowed sets"


def short_totals(instance: Instance) -> str | None:
    """The totals for which all blocks together have no room, in words."""
    short = [
        f"{name} {unscaled(total, scale)} in all, but room for {unscaled(room, scale)}"
        for name, total, limits, scale in _totals(instance)
        if total > (room := limits.astype(object) @ instance.types.supply.astype(object))
    ]
    more = [f"and {len(short) - 4} more"] * (len(short) > 4)
    devices = f" on {some_of(instance.types.names)}" * bool(instance.k and instance.types.names)
    return "; ".join(short[:4] + more) + devices if short else None


def _shortages(instance: Instance) -> Iterator[str]:
    if totals := short_totals(instance):
        yield totals
    for r, (name, scale) in enumerate(zip(instance.resources, instance.scales, strict=True)):
        least, total = instance.min_weight[:, r], int(instance.weights[:, r].sum())
        for block in np.flatnonzero(least > instance.max_weight[:, r]):
            yield f"no {name} lies between the least and the most allowed for block {block}"
        if (needed := sum(least.tolist())) > total:
            yield (
                f"the blocks must hold {name} {unscaled(needed, scale)} in all, "
                f"but the circuit has only {unscaled(total, scale)}"
            )
    if instance.k is not None:
        for needed, cause in _block_counts(instance):
            if needed > instance.k:
                yield f"{cause} takes at least {needed} blocks, but k is {instance.k}"


def _split_bound(instance: Instance) -> int:
    """The cost of the nets that must be cut, and of those among the rest that the stars cut."""
    graph, spread, objective = instance.graph, least_spread(instance), instance.objective
    weight, is_cut = graph.net_weight, spread > 1
    is_pin = graph.external | is_cut
    if objective in ("cut", "km1"):
        certain, if_cut = weight * (is_cut if objective == "cut" else spread - 1), weight
    else:
        certain, if_cut = weight * spread * is_pin, weight * (2 - graph.external)
    total = int(certain.sum()) + star_bound(graph, *fullest_resource(instance), if_cut * ~is_cut)
    if objective == "max-pins":
        return max(int(weight[is_pin].max(initial=0)), -(-total // (instance.k or 1)))
    return total
