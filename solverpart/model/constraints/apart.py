"""Elements that may not share a block."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Self

import numpy as np

from solverpart.model.arrays import Bools, Ints, distinct, ints
from solverpart.model.constraints.base import CompactModel, Violation
from solverpart.model.constraints.groups import GroupLimit, group_in_words
from solverpart.model.copies import copies_of, entries_of
from solverpart.model.errors import InputError, counted, some_of
from solverpart.model.relations import Relation

if TYPE_CHECKING:
    from solverpart.model.instance import Instance
    from solverpart.model.tally import Tally

MAX_PAIRS = 20_000_000
NO_PAIRS = np.zeros((0, 2), dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Apart(GroupLimit):
    """`pairs` are distinct rows (a, b) with a < b: those of the groups and the file's `conflicts`.

    `clique` is the largest group, or what reductions have left of it.
    """

    pairs: Ints
    clique: Ints = field(default_factory=lambda: ints([]))
    groups: tuple[Relation, ...] = ()
    conflicts: Ints = field(default_factory=lambda: NO_PAIRS)

    name = "apart"
    hereditary = uncrossable = True

    @classmethod
    def of(cls, groups: Sequence[Relation], conflicts: Ints = NO_PAIRS) -> Self:
        cliques = [group.elements for group in groups]
        count = sum(len(clique) * (len(clique) - 1) // 2 for clique in cliques)
        if count > MAX_PAIRS:
            raise InputError(f"apart makes {count} pairs, above the most allowed, {MAX_PAIRS}")
        rows = [
            one[None] if len(one) == 2 else one[np.column_stack(np.triu_indices(len(one), 1))]
            for one in cliques
        ]
        largest = max(cliques, key=len, default=ints([]))
        return cls(_tidied(np.concatenate([conflicts, *rows])), largest, tuple(groups), conflicts)

    @property
    def is_in_effect(self) -> bool:
        return len(self.pairs) > 0

    def violations(self, tally: Tally) -> Iterator[Violation]:
        names, block = tally.instance.names, tally.assignment
        for a, b in self.pairs[block[self.pairs[:, 0]] == block[self.pairs[:, 1]]]:
            yield Violation(f"{names[a]} and {names[b]} must be apart, but share block {block[a]}")
        if tally.has_copies:
            elements, blocks = copies_of(tally.solution, len(names))
            copy, others = entries_of(*tally.instance.conflicts, elements)
            a, where = elements[copy], blocks[copy]
            shares = (block[others] == where) | (tally.holds_copy(others, where) & (a < others))
            for v, u, number in zip(a[shares], others[shares], where[shares], strict=True):
                both = f"{names[v]} and {names[u]}"
                yield Violation(f"{both} must be apart, but a copy joins them in block {number}")

    def stated(self, instance: Instance) -> tuple[tuple[str, ...], ...]:
        groups = [*(group.elements.tolist() for group in self.groups), *self.conflicts.tolist()]
        return tuple(dict.fromkeys(tuple(instance.names[v] for v in group) for group in groups))

    def summary(self, instance: Instance) -> str:
        return counted(len(self.stated(instance)), "apart group")

    def add_to(self, model: CompactModel) -> None:
        cliques = model.cliques(self.pairs)
        for block in model.blocks:
            column = model.column(block)
            for clique in cliques:
                model.program.at_most_one([~model.used[block], *(column[v] for v in clique)])

    def model_terms(self, instance: Instance, block_count: int) -> int:
        return 2 * len(self.pairs)

    def contracted(self, label: Ints) -> Self:
        return type(self)(_tidied(label[self.pairs]), label[self.clique])

    def restricted(self, elements: Ints, number: Ints) -> Self:
        pairs, clique = number[self.pairs], number[self.clique]
        return type(self)(np.sort(pairs[(pairs >= 0).all(axis=1)], axis=1), clique[clique >= 0])

    def clash_within(self, instance: Instance, label: Ints) -> str | None:
        names, fixed, (first, second) = instance.names, instance.fixed, self.pairs.T
        for a, b in self.pairs[label[first] == label[second]]:
            return f"{names[a]} and {names[b]} must be both apart and together"
        for a, b in self.pairs[(fixed[first] >= 0) & (fixed[first] == fixed[second])]:
            both = f"{names[a]} and {names[b]}"
            return f"{both} must be apart, but are both fixed to block {fixed[a]}"
        return None

    def tied(self, instance: Instance) -> Bools:
        return np.bincount(self.pairs.ravel(), minlength=instance.size) > 0

    def parts(self) -> Sequence[Self]:
        of_file = [self.of([], self.conflicts)] if len(self.conflicts) else []
        return [*(self.of([group]) for group in self.groups), *of_file]

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        largest = max((part.clique for part in parts), key=len)
        return cls(_tidied(np.concatenate([part.pairs for part in parts])), largest)

    def wording(self, instance: Instance, among: Bools) -> str:
        if self.groups:
            return group_in_words(instance, self.groups[0], among, "apart")
        names, pairs = instance.names, self.pairs[among[self.pairs].all(axis=1)].tolist()
        listed = some_of(f"{names[a]} from {names[b]}" for a, b in pairs)
        return f"the file keeps apart {listed}" if pairs else ""

    @property
    def named_elements(self) -> Ints:
        return self.pairs.ravel()


def _tidied(pairs: Ints) -> Ints:
    low, high = np.minimum(*pairs.T), np.maximum(*pairs.T)
    width = int(high.max(initial=0)) + 1
    return np.column_stack(np.divmod(distinct(low * width + high), width))
