"""A pack or split problem in integers: what methods and the checker work on."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self, TypeVar

import numpy as np

from solverpart.model.arrays import (
    UNLIMITED,
    Bools,
    Hypergraph,
    Ints,
    distinct,
    grouped,
    ints,
    renumbered,
    with_drivers_alone,
)
from solverpart.model.block_types import BlockTypes
from solverpart.model.board import Board
from solverpart.model.constraints.allowed import Allowed
from solverpart.model.constraints.apart import NO_PAIRS, Apart
from solverpart.model.constraints.base import Constraint
from solverpart.model.constraints.capacity import Capacity
from solverpart.model.constraints.fix import Fix
from solverpart.model.constraints.links import LINK_LIMITS
from solverpart.model.constraints.nets import MaxInputs, MaxNets, MaxOutputs, MaxPins
from solverpart.model.constraints.together import Together
from solverpart.model.constraints.weight import MaxWeight, MinWeight
from solverpart.model.copies import with_blocks_numbered
from solverpart.model.tables import Tables

Objective = Literal["blocks", "cut", "km1", "pins", "max-pins", "hops"]
Kind = TypeVar("Kind", bound=Constraint)

# The limits that `Tables` holds, and so the most that a kernel can know. They are written out by
# hand: a new limit must not slip in.
UNDIRECTED_LIMITS = frozenset(
    {"max-weight", "min-weight", "max-nets", "max-pins", "apart", "together", "allowed", "fix"}
)
DIRECTED_MEASURES = frozenset({"max-inputs", "max-outputs"})
FEEDING_LIMITS = frozenset({"one-way", "acyclic"})
DIRECTED_LIMITS = DIRECTED_MEASURES | FEEDING_LIMITS
KERNEL_LIMITS = UNDIRECTED_LIMITS | DIRECTED_LIMITS
# What only `solving/boards.py` and the compact model know.
BOARD_FEATURES = LINK_LIMITS | {"objective hops", "replicate"}
# The limits that a solution still meets without its copies. The second do so if driven nets are cut
# down to their drivers.
_MET_BY_HOMES = frozenset({"max-weight", "max-nets", "apart", "together", "allowed", "fix"})
_PIN_LIMITS = DIRECTED_MEASURES | {"max-pins"}


@dataclass(frozen=True, eq=False)
class Instance:
    """Elements are numbered from 0, and a solution is an array of the block of each.

    `constraints` holds the limits in effect. Code that serves any limit asks those objects. An
    engine that lists a limit as supported may read it as a plain array, such as `max_pins`.

    With replication, `copiable` tells which elements may have copies, and a solution lists them
    too (`model/copies.py`). That is no limit: dropping it would not relax the problem.
    """

    names: tuple[str, ...]
    graph: Hypergraph
    weights: Ints  # element x resource
    types: BlockTypes
    objective: Objective
    constraints: tuple[Constraint, ...]
    resources: tuple[str, ...]
    scales: tuple[int, ...]  # of each resource, for messages
    net_scale: int
    board: Board | None = None
    copiable: Bools | None = None

    def __post_init__(self) -> None:
        in_effect = tuple(one for one in self.constraints if one.is_in_effect)
        object.__setattr__(self, "constraints", in_effect)

    @cached_property
    def k(self) -> int | None:
        """None in a pack."""
        return self.types.total

    @property
    def kind(self) -> str:
        return "pack" if self.k is None else "split"

    @property
    def is_catalogue(self) -> bool:
        """Whether it is a pack for the least cost, in which each block may be of any type."""
        return self.types.is_catalogue

    @property
    def size(self) -> int:
        return len(self.weights)

    @property
    def net_count(self) -> int:
        return len(self.graph.net_weight)

    @property
    def ways(self) -> Board:
        """The board, for code that runs only if there is one."""
        assert self.board is not None
        return self.board

    @cached_property
    def ceiling(self) -> int:
        """No solution has a greater objective, so a bound above it proves infeasibility."""
        if self.k is None:
            return self.size * int(self.types.cost.max())
        spread = np.minimum(np.diff(self.graph.net_start), self.k)
        if self.copiable is not None:
            spread[:] = self.k
        hops = (spread - 1) * (self.board.distance.max() if self.board else 0)
        counted = {"km1": spread - 1, "pins": spread, "hops": hops}.get(self.objective, 1)
        return int((self.graph.net_weight * counted).sum())

    @cached_property
    def features(self) -> frozenset[str]:
        """All that a method must support to take this instance."""
        others = {
            "several resources": len(self.limited) > 1,
            "replicate": self.copiable is not None,
            "catalogue": self.is_catalogue,
            f"objective {self.objective}": self.k is not None,
        }
        names = [one.name for one in self.constraints]
        return frozenset([*names, *(feature for feature, holds in others.items() if holds)])

    def constraint(self, kind: type[Kind]) -> Kind | None:
        return next((one for one in self.constraints if isinstance(one, kind)), None)

    def having(self, *constraints: Constraint) -> Self:
        """With these limits in place of those of the same names."""
        by_name = {one.name: one for one in (*self.constraints, *constraints)}
        return replace(self, constraints=tuple(by_name.values()))

    def relaxed_to(self, names: Collection[str]) -> Self:
        """Without the limits of other names: this very object, if it has none."""
        kept = tuple(one for one in self.constraints if one.name in names)
        return self if len(kept) == len(self.constraints) else replace(self, constraints=kept)

    def as_partition(self) -> Self:
        """A relaxation with neither links nor copies: the homes of any solution are one of it,
        at no greater cost. Each receiver is at least one hop away, so km1 stands for hops."""
        if not self.features & BOARD_FEATURES:
            return self
        objective = "km1" if self.objective == "hops" else self.objective
        plain = replace(self, objective=objective, board=None, copiable=None)
        if self.copiable is None:
            return plain.relaxed_to(KERNEL_LIMITS)
        if self.k is None and "max-nets" in self.features:
            return plain.relaxed_to(_MET_BY_HOMES)
        # Copies can save a driven net all its pins, but never a net without a driver.
        plain = replace(plain, graph=with_drivers_alone(self.graph))
        return plain.relaxed_to(_MET_BY_HOMES | _PIN_LIMITS)

    def as_split(self, k: int, objective: Objective) -> Self:
        """A pack's limits on each of k blocks, of which some may stay empty."""
        return self.split_over(self.types.of(k), objective)

    def split_over(self, types: Ints, objective: Objective) -> Self:
        """A pack as a split into one block of each of these types, of which some may stay empty."""
        split = self._retyped(BlockTypes.for_split(len(types)), lambda table: table[types])
        return replace(split, objective=objective)

    def of_type(self, kind: int) -> Self:
        """A catalogue as a plain pack, into the fewest blocks of one of its types."""
        return self._retyped(BlockTypes.for_pack(), lambda table: table[[kind]])

    @cached_property
    def envelope(self) -> Self:
        """A plain pack with the widest limit of any type in each measure: a relaxation."""
        if not self.is_catalogue:
            return self
        return self._retyped(BlockTypes.for_pack(), lambda table: table.max(axis=0, keepdims=True))

    @cached_property
    def fits_within(self) -> Bools:
        """Type x type: whether any block of the first would do for the second."""
        tables = (one.table for one in self.constraints if isinstance(one, Capacity))
        limits = np.column_stack([np.zeros_like(self.types.cost), *tables])
        return np.asarray((limits[:, None] <= limits).all(axis=2))

    def _retyped(self, types: BlockTypes, rows: Callable[[Ints], Ints]) -> Self:
        limits = tuple(
            type(limit)(rows(limit.table)) if isinstance(limit, Capacity) else limit
            for limit in self.constraints
        )
        return replace(self, types=types, constraints=limits)

    def listed(self, solution: Ints) -> Ints:
        """A pack's blocks numbered without gaps: by first element, unless their order matters."""
        if self.k is not None:
            return solution
        if len(solution) > self.size:
            homes, number = solution[: self.size], np.arange(solution[: self.size].max() + 1)
            number[homes] = self.listed(homes)
            return self.ordered(with_blocks_numbered(solution, self.size, number))
        if self.interchangeable:
            return renumbered(solution)
        return self.ordered(distinct(solution).searchsorted(solution))

    def ordered(self, assignment: Ints) -> Ints:
        """The same blocks, numbered in an order that suits the limits."""
        for limit in self.constraints:
            assignment = limit.ordered(self, assignment)
        return assignment

    def block_classes(self, count: int) -> Ints:
        """A label for each of so many blocks. Those with one label may swap their elements."""
        if self.objective == "hops":
            return np.arange(count)
        types = self.envelope.types.of(count)
        traits = (one.block_traits(types) for one in self.constraints)
        table = np.column_stack([self.types.cost[types], *(t for t in traits if t is not None)])
        return ints(np.unique(table, axis=0, return_inverse=True)[1].ravel())

    @cached_property
    def interchangeable(self) -> bool:
        """Whether any two blocks may swap, fixed elements aside."""
        return not self.relaxed_to(self.features - {Fix.name}).block_classes(self.k or 2).any()

    # The kernel limits as arrays, with a row for each block type. `UNLIMITED` stands for no limit.

    @cached_property
    def max_weight(self) -> Ints:
        return self._table(MaxWeight, len(self.resources))

    @cached_property
    def min_weight(self) -> Ints:
        return self._table(MinWeight, len(self.resources))

    @cached_property
    def max_nets(self) -> Ints:
        return self._table(MaxNets)

    @cached_property
    def max_pins(self) -> Ints:
        return self._table(MaxPins)

    @cached_property
    def max_inputs(self) -> Ints:
        return self._table(MaxInputs)

    @cached_property
    def max_outputs(self) -> Ints:
        return self._table(MaxOutputs)

    @cached_property
    def apart(self) -> Ints:
        """Distinct pairs (a, b) with a < b."""
        return apart.pairs if (apart := self.constraint(Apart)) else NO_PAIRS

    @cached_property
    def together(self) -> tuple[Ints, ...]:
        together = self.constraint(Together)
        return tuple(group.elements for group in together.groups) if together else ()

    @cached_property
    def allowed(self) -> Bools:
        """Set x element. It has no rows without that limit."""
        return (self.constraint(Allowed) or Allowed.of([], self.size)).inside

    @cached_property
    def fixed(self) -> Ints:
        """Each element's block, or -1."""
        return (self.constraint(Fix) or Fix((), self.size)).blocks

    @cached_property
    def conflicts(self) -> tuple[Ints, Ints]:
        """Row starts and entries: the elements that each must stay apart from."""
        return grouped(self.apart.T.ravel(), self.apart[:, ::-1].T.ravel(), self.size)

    @cached_property
    def limited(self) -> Ints:
        """The resources that have a limit."""
        return np.flatnonzero(((self.max_weight < UNLIMITED) | (self.min_weight > 0)).any(axis=0))

    def tables(self, block_count: int) -> Tables:
        """For kernels. There is always at least one resource, if only an unlimited one."""
        resources = self.limited if len(self.limited) else [0]
        types = self.types.of(block_count)
        return Tables(
            ints(self.weights[:, resources]),
            ints(self.max_weight[types][:, resources]),
            ints(self.min_weight[types][:, resources]),
            self.max_nets[types],
            self.max_pins[types],
            self.max_inputs[types],
            self.max_outputs[types],
            *self.conflicts,
            self._outside,
            self.fixed,
            one_way="one-way" in self.features,
            acyclic="acyclic" in self.features,
        )

    @cached_property
    def _outside(self) -> Ints:
        return ints(~self.allowed.T)

    def _table(self, kind: type[Capacity], *columns: int) -> Ints:
        if limit := self.constraint(kind):
            return limit.table
        return np.full((len(self.types.supply), *columns), kind.absent, dtype=np.int64)
