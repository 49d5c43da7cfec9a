"""The driver that solves a pack or split, and then lists its solutions by rising objective."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from solverpart.exact.compact.assignment import term_count
from solverpart.model.arrays import UNLIMITED, Ints, ints
from solverpart.model.errors import InputError, UnsupportedError
from solverpart.model.instance import KERNEL_LIMITS
from solverpart.model.problems import Partition
from solverpart.model.quantities import unscaled, whole
from solverpart.presolve.reductions import reduce_to
from solverpart.runtime.budget import Budget
from solverpart.runtime.driver import Blocks, Search
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.method import Method
from solverpart.runtime.portfolio import Subsolver, run_portfolio
from solverpart.runtime.settings import Settings
from solverpart.solving.lexicographic import stop_once_solved
from solverpart.solving.listing.pool import Pool
from solverpart.solving.listing.searches import Sweep, cpsat_steps, tree_steps, walk_steps
from solverpart.solving.partitions import PartitionDriver
from solverpart.solving.plans import parameters as p

MOST_OPTIMA = 1000
_MOST_NAMES = 2_000_000  # in a list of optima whose length the user left open
_MOST_ALIGNED_BLOCKS = 1000
_METHODS = ("auto", "cpsat", "flow-packing")
# Written out by hand: under a new limit, one must first decide what a mirror image is.
_SUPPORTED = (
    KERNEL_LIMITS
    | {"connected", "several resources", "second objective"}
    | {"objective cut", "objective km1", "objective pins", "objective max-pins"}
)


class ListingDriver(PartitionDriver):
    """`most` is the length of the list. With `all_optima` it is only a cap, and has a default."""

    def __init__(self, problem: object, method: str, most: int | None, all_optima: bool) -> None:
        if not isinstance(all_optima, bool):
            raise InputError(f"all_optima must be true or false, not {all_optima!r}")
        if not isinstance(problem, Partition):
            raise UnsupportedError("only the solutions of a pack or a split can be listed")
        super().__init__(problem)
        if method not in _METHODS:
            raise UnsupportedError(f"method {method} lists no solutions: use {', '.join(_METHODS)}")
        second = {f"objective {problem.then}"} if problem.then else set()
        links = {"links"} if problem.devices and problem.devices.links else set()
        if refused := sorted((self.features | second | links) - _SUPPORTED):
            raise UnsupportedError(f"solutions cannot be listed under: {', '.join(refused)}")
        usual = max(2, min(MOST_OPTIMA, _MOST_NAMES // self.instance.size))
        self._most = usual if most is None else whole(most, "best", least=1)
        self._method, self._all_optima, self._is_searched = method, all_optima, False

    def new_incumbent(self, budget: Budget, start: Blocks | None) -> Incumbent:
        best = super().new_incumbent(budget.portion(), start)  # a proof must not end the run
        room = self._most + self._all_optima  # one optimum too many shows that there are more
        assert self.problem.then != "moves"  # refused above
        self._pool = Pool(self.instance, self.problem.then, room, self._all_optima, best)
        return best

    def run_objectives(
        self, first: Search, method: Method, budget: Budget, best: Incumbent, settings: Settings
    ) -> None:
        with budget.portion() as portion:
            stop_once_solved(portion, p.BEFORE_LISTING_SHARE * budget.remaining, best)
            own = reduce_to(self.instance, np.arange(self.instance.size), portion, best)[1]
            super().run_objectives(first, method, portion, own, settings)
        if best.solution is not None:
            self._pool.offer(best.solution, best.found_by or "start")
        self._is_searched = best.infeasible or (best.solution is not None and self._list(budget))

    def describe(self, solution: Ints | None) -> dict[str, Any]:
        is_searched, entries = self._is_searched, []
        if solution is not None and (first := self._pool.entry(solution)):
            others = (e for e in self._pool.entries if e.identity != first.identity)
            entries = [first, *(entry for entry in others if entry.rank >= first.rank)]
        has_more = self._all_optima and len(entries) > self._most
        listed = []
        for (objective, second), _, own in entries[: self._most]:
            fields = self.solution_fields(self._numbered(self._aligned(own, entries[0].solution)))
            then = {"then": unscaled(second, self.instance.net_scale)} if self.problem.then else {}
            listed.append({"objective": self.shown(objective), **then, **fields})
        described = super().describe(solution)
        described["details"] |= {
            "listing": {"all_optima": self._all_optima, "most": self._most, "has_more": has_more},
            "complete": is_searched and not has_more,
            "solutions": listed,
        }
        return described

    def _list(self, budget: Budget) -> bool:
        """Sweep below a rising target. Returns whether no wanted solution can be missing."""
        instance, pool, best = self.instance, self._pool, self._pool.best
        weights = instance.graph.net_weight
        step = int(weights[weights > 0].min(initial=UNLIMITED))
        rng = budget.generator()
        swept = max(best.bound, int(instance.k is None))  # all wanted solutions below it are known
        target = swept + 1 if instance.k is None else best.cutoff + 1
        while swept < min(pool.cutoff, instance.ceiling + 1):
            with budget.portion() as portion:
                sweep = self._sweep(swept, target, portion)
                walk = Subsolver("listing-walk", walk_steps(sweep, rng), p.LISTING_WALK_SHARE)
                walks = [walk] if self._method == "auto" else []
                run_portfolio([*self._provers(sweep, target), *walks], portion)
            if not sweep.is_complete:
                return False
            best.prove(min(target, best.cutoff), "listing")
            swept = target
            target = min(target + (1 if instance.k is None else step), instance.ceiling + 1)
            step *= 2
        return True

    def _sweep(self, swept: int, target: int, budget: Budget) -> Sweep:
        """In a pack, it is over the splits into `swept` blocks, by the second objective if any."""
        pool = self._pool

        def wanted() -> int:
            first, second = pool.threshold
            if (first, second) <= (swept, 0):
                return 0
            if pool.instance.k is not None:
                return min(target, first + (second > 0))
            return second if pool.then and first == swept else UNLIMITED

        return Sweep(pool, wanted, budget)

    def _provers(self, sweep: Sweep, target: int) -> Iterator[Subsolver]:
        split, floor = self.instance, self._pool.best.bound
        if split.k is None:
            split, floor = split.as_split(target - 1, self._pool.then or "cut"), 0
        assert split.k is not None
        is_auto = self._method == "auto"
        fits = split.k * (split.size + len(split.graph.members)) <= p.LISTING_TREE_CELLS
        if self._method == "flow-packing" or (is_auto and fits):
            for steps in tree_steps(split, sweep):
                yield Subsolver("listing-tree", steps)
        if self._method == "cpsat" or (
            is_auto and term_count(split, split.k) < p.CPSAT_SPLIT_TERMS
        ):
            is_native = self.instance.k is not None and "connected" not in split.features
            share = p.LISTING_CPSAT_SHARE if is_native else 1.0
            steps = cpsat_steps(split, sweep, floor)
            yield Subsolver("listing-cpsat", steps, share, p.LISTING_CPSAT_DELAY)

    def _aligned(self, solution: Ints, first: Ints) -> Ints:
        """The mirror image of a split's solution that differs least from the first."""
        k = self.instance.k
        if k is None or k > _MOST_ALIGNED_BLOCKS or solution is first:
            return solution
        from scipy.optimize import linear_sum_assignment

        classes = self.instance.block_classes(k)
        shared = np.bincount(solution * k + first, minlength=k * k).reshape(k, k)
        moved = np.where(classes[:, None] == classes, -shared, np.inf)
        return ints(linear_sum_assignment(moved)[1][solution])
