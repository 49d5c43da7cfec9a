"""Limits that name elements, and their translation to integer tables."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from solverpart.model.arrays import Bools, Ints, distinct
from solverpart.model.circuit import Circuit, element_numbers
from solverpart.model.errors import InputError
from solverpart.model.limits import Groups
from solverpart.model.quantities import whole

MAX_APART_PAIRS = 20_000_000
MAX_ALLOWED_CELLS = 100_000_000  # sets times elements
Kind = Literal["apart", "together", "allowed", "fix"]


class Relation(NamedTuple):
    """One limit on some elements. Only "fix" has a `block`; `origin` names a rule in a file."""

    kind: Kind
    elements: Ints
    block: int = -1
    origin: str = ""


def relations_by_name(
    circuit: Circuit, apart: Groups, together: Groups, allowed: Groups, fix: Mapping[Any, int]
) -> list[Relation]:
    relations = [Relation("apart", _apart_group(circuit, group)) for group in apart]
    kinds: dict[Kind, Groups] = {"together": together, "allowed": allowed}
    for kind, groups in kinds.items():
        relations += [Relation(kind, distinct(element_numbers(circuit, g, kind))) for g in groups]
    if not isinstance(fix, Mapping):
        raise InputError(f"fix must be a dict from element to block, not {fix!r}")
    blocks = [whole(block, f"the block of {name}") for name, block in fix.items()]
    fixed = element_numbers(circuit, fix, "fix")
    return relations + [Relation("fix", fixed[at : at + 1], b) for at, b in enumerate(blocks)]


def groups_of(relations: Iterable[Relation], kind: Kind) -> list[Ints]:
    return [relation.elements for relation in relations if relation.kind == kind]


def apart_pairs(relations: Iterable[Relation], conflicts: Ints, size: int) -> Ints:
    groups = groups_of(relations, "apart")
    count = sum(len(group) * (len(group) - 1) // 2 for group in groups)
    if count > MAX_APART_PAIRS:
        raise InputError(f"apart makes {count} pairs, above the most allowed, {MAX_APART_PAIRS}")
    rows = [
        group[None] if len(group) == 2 else group[np.column_stack(np.triu_indices(len(group), 1))]
        for group in groups
    ]
    pairs = np.sort(np.concatenate([conflicts, *rows]), axis=1)
    return np.column_stack(np.divmod(distinct(pairs[:, 0] * size + pairs[:, 1]), size))


def allowed_sets(relations: Iterable[Relation], size: int) -> Bools:
    groups = groups_of(relations, "allowed")
    if len(groups) * size > MAX_ALLOWED_CELLS:
        most = MAX_ALLOWED_CELLS // size
        raise InputError(
            f"there are {len(groups)} allowed sets; {size} elements leave room for {most}"
        )
    inside = np.zeros((len(groups), size), dtype=np.bool_)
    for row, group in zip(inside, groups, strict=True):
        row[group] = True
    return inside


def fixed_blocks(relations: Iterable[Relation], names: Sequence[str], k: int | None) -> Ints:
    fixed = np.full(len(names), -1, dtype=np.int64)
    for kind, elements, block, origin in relations:
        if kind != "fix" or not len(elements):
            continue
        place = f"{origin}: " if origin else ""
        if k is None:
            raise InputError(f"{place}only a split can fix elements; a pack's blocks have no order")
        if block >= k:
            raise InputError(
                f"{place}{names[elements[0]]} is fixed to block {block}, "
                f"but the blocks are 0 to {k - 1}"
            )
        for v in elements[(fixed[elements] >= 0) & (fixed[elements] != block)]:
            raise InputError(f"{place}{names[v]} is fixed to both block {fixed[v]} and {block}")
        fixed[elements] = block
    return fixed


def _apart_group(circuit: Circuit, group: Iterable[Any]) -> Ints:
    numbers = element_numbers(circuit, group, "apart")
    repeats = np.flatnonzero(np.diff(ordered := np.sort(numbers)) == 0)
    if len(repeats):
        name = circuit.elements[ordered[repeats[0]]]
        raise InputError(f"apart lists {name!r} twice; an element cannot be apart from itself")
    return numbers
