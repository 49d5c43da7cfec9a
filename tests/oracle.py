"""Small random problems, and their optima by enumeration. It shares no code with the checker."""

import random
import warnings
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations

from hypothesis import strategies as st

import solverpart as sp

LIMITS = (
    "max_weight",
    "resources",
    "max_nets",
    "max_pins",
    "apart",
    "together",
    "allowed",
    "min_weight",
    "unequal",
    "fix",
)
DIRECTED = ("max_inputs", "max_outputs", "one_way", "acyclic")
OBJECTIVES = ("cut", "km1", "pins", "max-pins")


@dataclass
class Case:
    """Elements are 0..n-1. Nets are (members, weight, external). Limits have a row a block.

    `drivers` has the driver of each net that has one, by the net's number.
    """

    weights: list
    nets: list
    k: int | None
    objective: str
    limits: dict
    drivers: dict = field(default_factory=dict, kw_only=True)
    then: str | None = field(default=None, kw_only=True)

    @cached_property
    def problem(self):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", sp.InputWarning)
            circuit = sp.Circuit(
                nets={f"n{e}": net[0] for e, net in enumerate(self.nets)},
                weights=dict(enumerate(self.weights)),
                external=[f"n{e}" for e, net in enumerate(self.nets) if net[2]],
                elements=range(len(self.weights)),
                net_weights={f"n{e}": net[1] for e, net in enumerate(self.nets)},
                drivers={f"n{e}": driver for e, driver in self.drivers.items()},
            )
            if self.k is None:
                return sp.Pack(circuit, then=self.then, **self.limits)
            return sp.Split(
                circuit, self.k, objective=self.objective, then=self.then, **self.limits
            )

    def pins(self, block):
        return sum(w for on, w, external in self.nets if on & block and (external or on - block))

    def outputs(self, block):
        driven = [self.nets[e] for e, driver in self.drivers.items() if driver in block]
        return sum(w for on, w, external in driven if external or on - block)

    def inputs(self, block):
        others = [net for e, net in enumerate(self.nets) if self.drivers.get(e) not in block]
        return sum(w for on, w, external in others if on & block and (external or on - block))

    def feeds(self, one, other):
        return any(v in one and self.nets[e][0] & other for e, v in self.drivers.items())

    def is_in_order(self, blocks):
        """Whether these blocks, as they are listed, feed only those that they may."""
        return not any(
            self.feeds(later, earlier)
            and (
                "acyclic" in self.limits
                or ("one_way" in self.limits and self.feeds(earlier, later))
            )
            for earlier, later in combinations(blocks, 2)
        )

    def without(self, limit):
        return replace(self, limits={k: v for k, v in self.limits.items() if k != limit})

    def hangs_together(self, block):
        reached = set(list(block)[:1])
        for _ in block:
            reached |= {v for on, _, _ in self.nets if on & reached for v in on & block}
        return reached == block

    def fits(self, block, number):
        limits, row = self.limits, number if self.k else 0
        for resource in self.weights[0]:
            load = sum(self.weights[v][resource] for v in block)
            if "max_weight" in limits and load > limits["max_weight"][resource][row]:
                return False
            if "min_weight" in limits and load < limits["min_weight"][resource][row]:
                return False
        nets = sum(weight for on, weight, _ in self.nets if on & block)
        return (
            (not limits.get("connected") or self.hangs_together(block))
            and ("max_nets" not in limits or nets <= limits["max_nets"][row])
            and ("max_pins" not in limits or self.pins(block) <= limits["max_pins"][row])
            and ("max_inputs" not in limits or self.inputs(block) <= limits["max_inputs"][row])
            and ("max_outputs" not in limits or self.outputs(block) <= limits["max_outputs"][row])
            and all(len(block & group) < 2 for group in limits.get("apart", []))
            and all(group <= block or not group & block for group in limits.get("together", []))
            and any(block <= group for group in limits.get("allowed", [block]))
            and all((v in block) == (b == number) for v, b in limits.get("fix", {}).items())
        )

    def value(self, blocks, objective=None):
        """The objective of blocks (sets of numbers), whether or not they fit."""
        if self.k is None and not objective:
            return sum(map(bool, blocks))
        spreads = [(w, sum(bool(on & block) for block in blocks)) for on, w, _ in self.nets]
        pins = [self.pins(block) for block in blocks]
        return {
            "cut": sum(weight for weight, spread in spreads if spread > 1),
            "km1": sum(weight * (spread - 1) for weight, spread in spreads),
            "pins": sum(pins),
            "max-pins": max(pins),
        }[objective or self.objective]

    @cached_property
    def solutions(self):
        """Every valid solution, as a list of sets."""
        size = len(self.weights)
        subsets = [{v for v in range(size) if mask >> v & 1} for mask in range(1 << size)]
        fitting = [
            [mask for mask, block in enumerate(subsets) if self.fits(block, number)]
            for number in range(self.k or 1)
        ]

        def extend(left, number):
            if number == self.k or (self.k is None and not left):
                yield from [] if left else [[]]
                return
            for mask in fitting[number if self.k else 0]:
                if not mask & ~left and (self.k or mask & left & -left):
                    for rest in extend(left & ~mask, number + 1):
                        yield [subsets[mask], *rest]

        found = extend((1 << size) - 1, 0)
        if not self.limits.keys() & {"one_way", "acyclic"}:
            return list(found)
        if self.k is None and "acyclic" in self.limits:
            found = map(self._sources_first, found)
        return list(filter(self.is_in_order, found))

    def _sources_first(self, blocks):
        if not blocks:
            return []
        first = min(blocks, key=lambda b: sum(self.feeds(a, b) for a in blocks if a is not b))
        return [first, *self._sources_first([block for block in blocks if block is not first])]

    @cached_property
    def optimum(self):
        """None if the case is infeasible."""
        return min(map(self.value, self.solutions), default=None)

    @cached_property
    def worst(self):
        """The poorest valid start there is, or None."""
        return max(self.solutions, key=self.value, default=None)


class _Seeded(random.Random):
    def thinned(self, parts):
        return list(parts)


class _Drawn:
    """The same calls, each a choice that Hypothesis can lower, 0 being the simplest.

    They go through `st.randoms`, not through nested strategies. Hypothesis fills five runs in six
    by copying one nested draw over another, which would leave few cases that really differ.
    """

    def __init__(self, choices):
        self.randint = choices.randint

    def random(self):
        """Its simplest value is below no probability, so a limit shrinks to absent."""
        return (99 - self.randint(0, 99)) / 100

    def randrange(self, stop):
        return self.randint(0, stop - 1)

    def choice(self, options):
        return options[self.randrange(len(options))]

    def sample(self, population, count):
        left = list(population)
        return [left.pop(self.randrange(len(left))) for _ in range(count)]

    def thinned(self, parts):
        """Nearly always all. So shrinking can drop any one part, and leave the rest as it is."""
        return [part for part in parts if self.randint(0, 99)]


def _case(
    rng,
    kind=None,
    without=(),
    ks=(1, 2, 2, 3, 3, 4),
    objectives=OBJECTIVES,
    connected=False,
    most_elements=10,
    directed=(),
):
    """Any mix of limits, but for those in `without`; tight enough to bind, mostly feasible.

    The nets get drivers if there are `directed` limits to draw from, and at least one is drawn.
    """
    k = rng.choice(ks) if (kind or rng.choice(["pack", "split"])) == "split" else None
    size = rng.randint(1, 4) if rng.random() < 0.1 else rng.randint(5, {None: 8, 2: 10}.get(k, 7))
    size = min(size, most_elements)
    number = {v: place for place, v in enumerate(rng.thinned(range(size)) or [0])}
    uses = {
        limit
        for limit in LIMITS
        if limit not in without
        and rng.random() < {"max_weight": 0.85, "max_pins": 0.45}.get(limit, 0.2)
    }

    def some(least, most):
        chosen = rng.sample(range(size), min(size, rng.randint(least, most)))
        return {number[v] for v in chosen if v in number} or {0}

    def several(least, most, make):
        made = [make() for _ in range(rng.randint(least, most))]
        return rng.thinned(made) or made[:least]

    def each_block(low, high):
        values = [rng.randint(low, max(low, high)) for _ in range(k or 1)]
        return values if "unequal" in uses else values[:1] * len(values)

    def net():
        return some(1, rng.choice([2, 3, 5])), rng.choice(net_weights), rng.random() < 0.2

    resources = ["a", "b"] if "resources" in uses else ["weight"]
    choices, net_weights = rng.choice([[1], [0, 1, 2, 3, 5]]), rng.choice([[1], [0, 1, 1, 2, 3, 7]])
    weights = [{resource: rng.choice(choices) for resource in resources} for _ in range(size)]
    weights, nets = [weights[v] for v in number], several(0, 2 * size, net)
    all_nets = sum(weight for _, weight, _ in nets)
    shares = {r: -(-sum(w[r] for w in weights) // (k or rng.randint(2, 4))) for r in resources}
    limits = {}
    if "max_weight" in uses or k:
        slack = 2 if "max_weight" in uses else 50
        limits["max_weight"] = {r: each_block(s, s + slack) for r, s in shares.items()}
    if "min_weight" in uses and k:
        limits["min_weight"] = {r: each_block(0, share) for r, share in shares.items()}
    if "max_nets" in uses:
        limits["max_nets"] = each_block(all_nets // 2, all_nets)
    if "max_pins" in uses:
        limits["max_pins"] = each_block(all_nets // 4, all_nets * 2 // 3 + 1)
    if "apart" in uses:
        limits["apart"] = several(1, 3 if k else 8, lambda: some(2, 2 + (k is None)))
    if "together" in uses:
        limits["together"] = several(1, 2, lambda: some(2, 3))
    if "allowed" in uses:
        limits["allowed"] = several(2, 4, lambda: some(size // 2 + 1, size))
    if "fix" in uses and k:
        limits["fix"] = {v: rng.randrange(k) for v in some(1, 3)}
    kept = rng.thinned(limits) + ["max_weight"] * bool(k)  # else a split gets a default one
    limits = {name: value for name, value in limits.items() if name in kept}
    if connected:
        limits["connected"] = True
    case = Case(weights, nets, k, rng.choice(objectives), limits)
    if directed:
        nets.append((some(2, 3), 1, False))
        has_cycles = rng.random() < 0.4
        for e, (on, _, _) in enumerate(nets):
            if e == len(nets) - 1 or rng.random() < 0.8:
                case.drivers[e] = rng.choice(sorted(on)) if has_cycles else min(on, key=_scattered)
        for limit in [rng.choice(directed), *(one for one in directed if rng.random() < 0.25)]:
            is_switch = limit in ("one_way", "acyclic")
            limits[limit] = is_switch or each_block(all_nets // 8, all_nets // 3 + 1)
    return case


def _scattered(element):
    """An order of the elements that is not their own."""
    return element * 7 % 11


def random_case(seed, kind=None, **shape):
    """The same case for the same seed. The arguments are those of `_case`."""
    return _case(_Seeded(seed), kind, **shape)


def cases(kind=None, **shape):
    """A Hypothesis strategy whose failures shrink. The arguments are those of `_case`."""
    return st.randoms().map(lambda choices: _case(_Drawn(choices), kind, **shape))


def assert_sound(case, result):
    """Whatever the result claims is true."""
    if case.optimum is None:
        assert result.status in ("infeasible", "unknown")
        assert result.status == "unknown" or result.reason
        return
    assert result.status != "infeasible", result.reason
    assert result.bound <= case.optimum
    if result.status != "unknown":
        blocks = [set(map(int, block)) for block in result.blocks]
        assert sorted(v for block in blocks for v in block) == list(range(len(case.weights)))
        assert all(case.fits(block, number) for number, block in enumerate(blocks))
        assert case.is_in_order(blocks)
        assert result.objective == case.value(blocks)
        assert (result.status == "optimal") == (result.objective == result.bound)


def assert_exact(case, method, **options):
    """The method finds and proves the optimum with no start, and from the poorest one."""
    bare = {"r0": False, "f0": False, **options}
    for start in [None] if case.worst is None else [None, case.worst]:
        result = sp.solve(case.problem, method, workers=1, start=start, options=bare)
        assert_sound(case, result)
        assert result.status == ("infeasible" if case.optimum is None else "optimal")
