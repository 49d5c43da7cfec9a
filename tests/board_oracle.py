"""Small random problems with links or copies, and their optima by enumeration.

A solution is each element's home, and the set of blocks that hold it.
"""

import random
import warnings
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise, permutations, product

import networkx as nx

import solverpart as sp
from tests.oracle import DIRECTED, OBJECTIVES, Case, random_case


@dataclass
class BoardCase:
    """`wires` goes by link, and is empty without a board. `single` is None without replication."""

    case: Case
    wires: dict
    max_hops: int | None
    single: set | None
    objective: str
    then: str | None = None

    @cached_property
    def problem(self):
        case, keywords = self.case, self.case.limits | {"then": self.then}
        if self.single is not None:
            keywords |= {"replicate": True, "single": self.single}
        if self.wires:
            links = [
                {"between": [f"d{a}", f"d{b}"]} | ({} if most is None else {"wires": most})
                for (a, b), most in self.wires.items()
            ]
            file = {"devices": [{"name": f"d{b}"} for b in range(case.k)], "links": links}
            hops = {} if self.max_hops is None else {"max_hops": self.max_hops}
            keywords["devices"] = sp.read_devices(file | hops)
        with warnings.catch_warnings(action="ignore", category=sp.InputWarning):
            if case.k is None:
                return sp.Pack(case.problem.circuit, **keywords)
            return sp.Split(case.problem.circuit, case.k, objective=self.objective, **keywords)

    @cached_property
    def ways(self):
        board = nx.Graph(list(self.wires))
        return {ends: min(nx.all_shortest_paths(board, *ends)) for ends in permutations(board, 2)}

    def values(self, homes, holders):
        """Each objective of a valid solution; None for an invalid one."""
        case, limits, count = self.case, self.case.limits, self.case.k or max(homes) + 1
        blocks = [{v for v, held in enumerate(holders) if b in held} for b in range(count)]
        if not all(self._holds(frozenset(block), b) for b, block in enumerate(blocks)):
            return None
        if any(len({homes[v] for v in group}) > 1 for group in limits.get("together", [])):
            return None
        if any(len(holders[v]) > 1 for v in self.single or ()):
            return None
        inputs, outputs, feeds = [0] * count, [0] * count, set()
        values, loads = dict.fromkeys(["cut", "km1", "hops"], 0), dict.fromkeys(self.wires, 0)
        for e, (on, weight, external) in enumerate(case.nets):
            touched, driver = set().union(*(holders[v] for v in on)), case.drivers.get(e)
            source = min(touched) if driver is None else homes[driver]
            targets = touched - ({source} if driver is None else holders[driver])
            for b in targets:
                inputs[b] += weight
                feeds |= set() if driver is None else {(source, b)}
            (inputs if driver is None else outputs)[source] += weight * bool(targets or external)
            values["cut"] += weight * bool(targets)
            values["km1"] += weight * len(targets)
            ways = [self.ways[source, b] for b in targets] if self.wires else []
            if any(len(way) - 1 > self.max_hops for way in ways if self.max_hops is not None):
                return None
            values["hops"] += weight * sum(len(way) - 1 for way in ways)
            for link in {tuple(sorted(step)) for way in ways for step in pairwise(way)}:
                loads[link] += weight
        pins = [a + b for a, b in zip(inputs, outputs, strict=True)]
        for name, used in {"max_pins": pins, "max_inputs": inputs, "max_outputs": outputs}.items():
            if name in limits and any(
                n > limits[name][b if case.k else 0] for b, n in enumerate(used)
            ):
                return None
        if (
            any(most is not None and loads[link] > most for link, most in self.wires.items())
            or ("one_way" in limits and any((b, a) in feeds for a, b in feeds))
            or ("acyclic" in limits and any(a > b for a, b in feeds))
        ):
            return None
        return values | {"pins": sum(pins), "max-pins": max(pins), "blocks": count}

    @cached_property
    def _holds(self):
        """Whether a block meets the limits that depend on its own content alone."""
        case = self.case.without("max_pins").without("max_inputs").without("max_outputs")
        size = len(case.weights)
        subsets = (frozenset(s) for n in range(size + 1) for s in combinations(range(size), n))
        fitting = {(s, b) for s in subsets for b in range(case.k or 1) if case.fits(set(s), b)}
        return lambda block, number: (block, number if case.k else 0) in fitting

    def layouts(self, count):
        """All the ways to fill so many blocks, valid or not."""
        blocks = set() if self.single is None else set(range(count))
        choices = [
            (home, {home, *copies})
            for home in range(count)
            for n in range(count)
            for copies in combinations(blocks - {home}, n)
        ]
        for chosen in product(choices, repeat=len(self.case.weights)):
            homes, holders = zip(*chosen, strict=True)
            if self.case.k or len(set(homes)) == count:
                yield homes, holders

    @cached_property
    def solutions(self):
        """The valid ones, each after its values. For a pack, those with the fewest blocks."""
        for count in [self.case.k] if self.case.k else range(1, len(self.case.weights) + 1):
            found = [(self.values(*layout), layout) for layout in self.layouts(count)]
            if valid := [one for one in found if one[0]]:
                return valid
        return []

    @property
    def optimum(self):
        return min((values[self.objective] for values, _ in self.solutions), default=None)

    @property
    def worst(self):
        """The poorest of `solutions` as a start, or None."""
        ranked = sorted(self.solutions, key=lambda one: -one[0][self.objective])
        return frame_of(*ranked[0][1]) if ranked else None


def frame_of(homes, holders):
    import pandas as pd

    rows = [(v, b, b != homes[v]) for v, held in enumerate(holders) for b in held]
    return pd.DataFrame(rows, columns=["element", "block", "copy"])


def board_case(seed, kind="split", links=False, copies=False, without=()):
    """With copies it is smaller, as each element has 12 choices in 3 blocks."""
    rng = random.Random(seed)
    k = rng.choice([2, 2, 3] if copies else [2, 3, 3, 4]) if kind == "split" else None
    size = {None: 3, 2: 5, 3: 3 + (seed % 10 == 0)}[k] if copies else 9 - k
    shape = {"ks": [k], "connected": rng.random() < 0.1 and "connected" not in without}
    case = random_case(seed, kind, most_elements=size, directed=DIRECTED, without=without, **shape)
    for limit in DIRECTED:
        case = case.without(limit) if rng.random() < 0.5 else case
    for caps in case.limits.get("max_weight", {}).values() if copies else ():
        caps[:] = [cap + rng.randint(0, 1) for cap in caps]
    wires, total = {}, sum(weight for _, weight, _ in case.nets)
    if links:
        order = rng.sample(range(k), k)
        tree = [(b, rng.choice(order[:at])) for at, b in enumerate(order) if at]
        for ends in tree + [pair for pair in combinations(order, 2) if rng.random() < 0.25]:
            wires[min(ends), max(ends)] = rng.randint(0, total // 2) if rng.random() < 0.4 else None
    objective = "hops" if links and rng.random() < 0.7 else rng.choice(OBJECTIVES)
    single = {v for v in range(len(case.weights)) if rng.random() < 0.15} if copies else None
    max_hops = rng.choice([None, 1, 2]) if links else None
    return BoardCase(case, wires, max_hops, single, objective if k else "blocks")


def assert_sound(case, result):
    """Whatever the result claims is true. Returns the values of its solution."""
    if case.optimum is None:
        assert result.status in ("infeasible", "unknown")
        return None
    assert result.status != "infeasible", result.reason
    assert result.bound <= case.optimum
    if result.status == "unknown":
        return None
    homes = result.labels.tolist()
    holders = [
        {home, *(b for b, names in enumerate(result.copies) if str(v) in names)}
        for v, home in enumerate(homes)
    ]
    values = case.values(homes, holders)
    assert values[case.objective] == result.objective
    return values


def assert_exact(case, method, **options):
    """The method finds and proves the optimum with no start, and from the poorest one."""
    bare = {"r0": False, "f0": False, **options}
    for start in [None] if case.optimum is None else [None, case.worst]:
        result = sp.solve(case.problem, method, workers=1, start=start, options=bare, explain=False)
        assert_sound(case, result)
        assert result.status == ("infeasible" if case.optimum is None else "optimal")
