"""Problems of 25 to 150 elements, and their optima. It shares no code with the product.

Each net lies within a window of consecutive elements, so the path width is small. The solver cannot
tell, because the elements are shuffled. A split's optimum comes from a frontier dynamic programme,
and a pack's from a list of all feasible blocks and HiGHS.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from hypothesis import assume
from scipy import optimize, sparse

from tests.oracle import Case

_MOST_BLOCKS = 4000  # beyond, the oracle would take longer than the solver


@dataclass
class Banded(Case):
    """`order` lists the elements along the band. A net or `apart` pair spans at most `window`."""

    order: list
    window: int

    @cached_property
    def optimum(self):
        return _fewest_blocks(self) if self.k is None else _least_split(self)

    @cached_property
    def worst(self):
        """A poor start: the band dealt out like cards. None if that breaks a limit."""
        blocks, loads = [set() for _ in range(self.k)], [0] * self.k
        for v in self.order:
            lightest = loads.index(min(loads))
            blocks[lightest].add(v)
            loads[lightest] += self.weights[v]["weight"]
        return blocks if all(map(self.fits, blocks, range(self.k))) else None


def _least_split(case):
    """A state is the blocks of the last `window` elements, and each block's totals so far.

    Those blocks are the digits of `recent`, to base k. Each total has a row for each block.
    """
    k, limits = case.k, case.limits
    place = {v: at for at, v in enumerate(case.order)}
    most = {"weight": limits["max_weight"]["weight"]}
    most |= {name: limits[f"max_{name}"] for name in ("nets", "pins") if f"max_{name}" in limits}
    codes = np.arange(k ** (case.window + 1))
    digits = [codes // k**back % k == np.arange(k)[:, None] for back in range(case.window + 1)]

    def touched(elements, at):
        """For each block and each code, whether it holds one of these elements."""
        return np.any([digits[at - place[v]] for v in elements], axis=0)

    totals = {name: np.zeros((k, 1), dtype=int) for name in most}
    recent, cost = np.zeros(1, dtype=int), np.zeros(1, dtype=int)
    for at, v in enumerate(case.order):
        # What this element, and the nets and pairs that end with it, add under each code.
        added = {"weight": case.weights[v]["weight"] * digits[0], "nets": 0, "pins": 0}
        charge = np.zeros_like(codes)
        for on, weight, external in case.nets:
            if max(map(place.get, on)) == at:
                nets = touched(on, at)
                spread = nets.sum(axis=0)
                pins = nets & ((spread > 1) | external)
                value = {"cut": spread > 1, "km1": spread - 1, "pins": pins.sum(axis=0)}
                charge += weight * value[case.objective]
                added["nets"] += weight * nets
                added["pins"] += weight * pins
        allowed = codes % k == limits.get("fix", {}).get(v, codes % k)
        for pair in limits.get("apart", []):
            if max(map(place.get, pair)) == at:
                allowed &= touched(pair, at).sum(axis=0) == 2

        recent = np.concatenate([recent * k + block for block in range(k)])
        cost, valid = np.tile(cost, k) + charge[recent], allowed[recent]
        for name, total in totals.items():
            more = np.broadcast_to(added[name], digits[0].shape).take(recent, axis=1)
            totals[name] = np.tile(total, k) + more
            valid &= (totals[name] <= np.array(most[name])[:, None]).all(axis=0)
        if not valid.any():
            return None
        recent %= k**case.window
        # The first block's weight follows from the others'.
        states = np.vstack([*totals.values(), recent])[1:].compress(valid, axis=1)
        kept = np.flatnonzero(valid)[_cheapest_of_each(states, cost[valid])]
        recent, cost = recent[kept], cost[kept]
        totals = {name: total.take(kept, axis=1) for name, total in totals.items()}
    return int(cost.min())


def _cheapest_of_each(states, cost):
    """For each distinct column, the place of its cheapest copy."""
    states = states - states.min(axis=1, keepdims=True)
    key = np.ravel_multi_index(states, states.max(axis=1) + 1)
    absent = np.iinfo(int).max
    least = np.full(key.max() + 1, absent)
    np.minimum.at(least, key, cost * len(cost) + np.arange(len(cost)))
    return least[least < absent] % len(cost)


def _feasible_blocks(case):
    """Sets grow along the band. A net to an element that was passed over stays a pin for good."""
    most_weight = case.limits["max_weight"]["weight"][0]
    most_pins, most_nets = (case.limits.get(name, [np.inf])[0] for name in ("max_pins", "max_nets"))
    place = {v: at for at, v in enumerate(case.order)}
    nets = [({place[v] for v in on}, weight, external) for on, weight, external in case.nets]
    nets_at = [{e for e, net in enumerate(nets) if at in net[0]} for at in range(len(place))]

    def grown(places, load, touched):
        for at in range(max(places, default=-1) + 1, len(place)):
            more, reached = places | {at}, touched | nets_at[at]
            weight = load + case.weights[case.order[at]]["weight"]
            if weight > most_weight or sum(nets[e][1] for e in reached) > most_nets:
                continue
            lasting = sum(
                w
                for on, w, external in map(nets.__getitem__, reached)
                if external or min(on - more, default=at) < at
            )
            if lasting <= most_pins:
                yield {case.order[one] for one in more}
                yield from grown(more, weight, reached)

    return (block for block in grown(set(), 0, set()) if case.fits(block, 0))


def _fewest_blocks(case):
    blocks = []
    for block in _feasible_blocks(case):
        blocks.append(block)
        assume(len(blocks) <= _MOST_BLOCKS)
    if len(set().union(*blocks)) < len(case.order):
        return None
    entries = np.transpose([(v, column) for column, block in enumerate(blocks) for v in block])
    entries = entries.astype(np.int32)  # as SciPy 1.14 requires
    once = optimize.LinearConstraint(sparse.coo_array((np.ones(entries.shape[1]), entries)), 1, 1)
    found = optimize.milp(np.ones(len(blocks)), integrality=1, constraints=once)
    assert found.status in (0, 2), found.message
    return None if found.x is None else round(found.fun)


def _band(rng, size, window, nets_each, k):
    order = rng.sample(range(size), size)
    net_weights, weights = rng.choice([[1], [1, 1, 2, 3]]), rng.choice([[1], [1, 1, 2]])
    nets = []
    for at in range(size - 1):
        near = order[at + 1 : at + window + 1]
        for _ in range(int(nets_each + rng.random())):
            others = rng.sample(near, min(len(near), rng.choice([1, 1, 1, 2, 3])))
            nets.append(({order[at], *others}, rng.choice(net_weights), rng.random() < 0.05))
    weights = [{"weight": rng.choice(weights)} for _ in order]
    return Banded(weights, nets, k, "cut", {}, order, window)


def _apart(rng, case):
    places = rng.sample(range(len(case.order) - case.window), 4)
    return [{case.order[at], case.order[at + rng.randint(1, case.window)]} for at in places]


def random_split(rng, k, sizes, window, nets_each, limit=None):
    """`limit` names a side limit, which is set near what the band has if cut into k stretches."""
    case = _band(rng, rng.randint(*sizes), window, nets_each, k)
    size, total = len(case.order), sum(weight["weight"] for weight in case.weights)
    limits = {"max_weight": {"weight": [-(-total // k) + rng.randint(0, 2)] * k}}
    stretches = [set(case.order[size * b // k : size * (b + 1) // k]) for b in range(k)]
    if limit == "max_pins":
        limits[limit] = [max(case.pins(one) + rng.randint(-1, 3), 0) for one in stretches]
    elif limit == "max_nets":
        nets = sum(weight for one in stretches for on, weight, _ in case.nets if on & one)
        limits[limit] = [nets // k + rng.randint(0, 2)] * k
    elif limit == "apart":
        limits[limit] = _apart(rng, case)
    elif limit == "fix":
        limits[limit] = {v: rng.randrange(k) for v in rng.sample(case.order, 4)}
    return replace(case, limits=limits, objective=rng.choice(["cut", "km1", "pins"]))


def random_pack(rng, sizes, limit):
    """`limit` is "max_pins" or "max_nets". No element has over four nets, so each fits alone."""
    case = _band(rng, rng.randint(*sizes), 3, 2, None)
    nets, case.nets = rng.sample(case.nets, len(case.nets)), []
    for on, _, external in nets:
        if all(case.pins({v}) < 4 for v in on):
            case.nets.append((on, 1, external))
    most = rng.randint(4, 5) if limit == "max_pins" else rng.randint(6, 7)
    case.limits = {"max_weight": {"weight": [rng.randint(4, 7)]}, limit: [most]}
    if rng.random() < 0.3:
        case.limits["apart"] = _apart(rng, case)
    return case
