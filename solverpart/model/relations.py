"""Groups of elements that limits name, from names to numbers."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solverpart.model.arrays import Ints, distinct
from solverpart.model.circuit import Circuit, element_numbers
from solverpart.model.errors import InputError
from solverpart.model.limits import Groups
from solverpart.model.quantities import whole
from solverpart.model.vectors import block_number, in_order

Kind = Literal["apart", "together", "allowed", "fix", "single"]


class Relation(NamedTuple):
    """One limit on some elements. Only "fix" has a `block`; `origin` names a rule in a file.

    A `device` names the block instead, until the problem looks it up.
    """

    kind: Kind
    elements: Ints
    block: int = -1
    origin: str = ""
    device: str | None = None


def relations_by_name(
    circuit: Circuit,
    apart: Groups,
    together: Groups,
    allowed: Groups,
    fix: Mapping[Any, int | str] | ArrayLike,
) -> list[Relation]:
    relations = [Relation("apart", _apart_group(circuit, group)) for group in apart]
    kinds: dict[Kind, Groups] = {"together": together, "allowed": allowed}
    for kind, groups in kinds.items():
        relations += [Relation(kind, distinct(element_numbers(circuit, g, kind))) for g in groups]
    if not isinstance(fix, Mapping):
        labels = in_order(fix, circuit.elements)
        if labels is None or len(labels) not in (0, len(circuit.elements)):
            raise InputError(
                "fix must be a dict from element to block, or hold a block or -1 for each element"
            )
        pairs = zip(circuit.elements, map(block_number, labels, circuit.elements), strict=False)
        fix = {name: block for name, block in pairs if block >= 0}
    fixed = element_numbers(circuit, fix, "fix")
    for at, (name, block) in enumerate(fix.items()):
        if isinstance(block, str):
            relations.append(Relation("fix", fixed[at : at + 1], device=block))
        else:
            number = whole(block, f"the block of {name}")
            relations.append(Relation("fix", fixed[at : at + 1], number))
    return relations


def of_kind(relations: Iterable[Relation], kind: Kind) -> list[Relation]:
    return [relation for relation in relations if relation.kind == kind]


def _apart_group(circuit: Circuit, group: Iterable[Any]) -> Ints:
    numbers = element_numbers(circuit, group, "apart")
    repeats = np.flatnonzero(np.diff(ordered := np.sort(numbers)) == 0)
    if len(repeats):
        name = circuit.elements[ordered[repeats[0]]]
        raise InputError(f"apart lists {name!r} twice; an element cannot be apart from itself")
    return numbers
