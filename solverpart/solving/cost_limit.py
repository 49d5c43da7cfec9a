"""A catalogue's cost as a limit on a split, so that a second objective ranges over every mix."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

from solverpart.exact.compact.reference import blocks_within
from solverpart.model.arrays import Ints
from solverpart.model.block_types import BlockTypes
from solverpart.model.checker import evaluate
from solverpart.model.constraints.base import CompactModel, Constraint, Violation
from solverpart.model.constraints.capacity import Capacity
from solverpart.model.instance import Instance, Objective
from solverpart.model.program import Terms
from solverpart.model.tally import Tally


def split_within(catalogue: Instance, cost: int, objective: Objective) -> Instance:
    """The split whose solutions are those of the catalogue at that cost or less."""
    capacities = tuple(one for one in catalogue.constraints if isinstance(one, Capacity))
    split = catalogue.envelope.as_split(blocks_within(catalogue, cost), objective)
    return split.having(CostLimit(catalogue.types, capacities, cost))


@dataclass(frozen=True, eq=False)
class CostLimit(Constraint):
    """The blocks fit devices of these `types` and `capacities` that cost at most `most`."""

    types: BlockTypes
    capacities: tuple[Capacity, ...]
    most: int

    name = "cost-limit"
    contracts = True

    def violations(self, tally: Tally) -> Iterator[Violation]:
        pack = replace(
            tally.instance, types=self.types, objective="blocks", constraints=self.capacities
        )
        cost = evaluate(pack, tally.assignment)
        if cost is None or cost > self.most:
            yield Violation("the blocks fit no devices of the best cost")

    def stated(self, instance: Instance) -> int:
        return self.most

    def add_to(self, model: CompactModel) -> None:
        program, kinds = model.program, range(len(self.types.cost))
        devices = [[program.variable(f"device_{b}_{t}") for t in kinds] for b in model.blocks]
        for block, literals in enumerate(devices):
            program.at_most_one(literals)
            for place in model.column(block):
                program.any_of(~place, *literals)
            for terms, caps in self._loads(model, block):
                whole = sum(weight for _, weight in terms)
                room = zip(literals, (-min(cap, whole) for cap in caps.tolist()), strict=True)
                program.at_most([*terms, *room], 0)
        for kind in kinds:
            program.at_most(((row[kind], 1) for row in devices), int(self.types.supply[kind]))
        costs = self.types.cost.tolist()
        program.at_most(
            (term for row in devices for term in zip(row, costs, strict=True)), self.most
        )

    def contracted(self, label: Ints) -> Self:
        return self

    def block_traits(self, types: Ints) -> None:
        return None

    def _loads(self, model: CompactModel, block: int) -> Iterator[tuple[Terms, Ints]]:
        """Each limited sum over the block, with its limit on each type."""
        for limit in self.capacities:
            if limit.measure:
                yield list(model.net_terms(limit.measure, block)), limit.table
                continue
            for weights, caps in zip(model.instance.weights.T, limit.table.T, strict=True):
                yield list(zip(model.column(block), weights.tolist(), strict=True)), caps
