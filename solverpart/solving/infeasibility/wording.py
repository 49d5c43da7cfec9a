"""An infeasible subset in the terms in which the user stated the limits: figures before names."""

from collections.abc import Sequence

import numpy as np

from solverpart.model.arrays import Ints
from solverpart.model.constraints.base import Constraint
from solverpart.model.constraints.groups import names_of
from solverpart.model.errors import counted, some_of
from solverpart.model.instance import Instance

_MOST_NAMED = 8
_MOST_LIMITS = 10


def subset_in_words(
    instance: Instance, parts: Sequence[Constraint], elements: Ints, plain: str | None
) -> str:
    """`instance` has just these parts. `plain` is the reason that presolve or counting gives."""
    named = [part.named_elements for part in parts]
    is_numeric = [
        not len(group) and part.name != "allowed" for part, group in zip(parts, named, strict=True)
    ]
    if plain and is_numeric == [True] and len(elements) in (1, instance.size):
        return plain
    among = np.isin(np.arange(instance.size), elements)
    limits = [words for part in parts if (words := part.wording(instance, among))]
    if len(limits) > _MOST_LIMITS:
        limits[_MOST_LIMITS:] = [f"and {len(limits) - _MOST_LIMITS} more"]
    if instance.copiable is not None and not instance.copiable.all():
        limits.append(f"no copy of {names_of(instance, np.flatnonzero(~instance.copiable))}")
    text = "this cannot hold" if len(limits) == 1 else "these cannot hold together"
    if instance.k is not None and instance.types.names:
        text += f" on {some_of(instance.types.names)}"
    elif instance.k is not None:
        text += f" in {counted(instance.k, 'block')}"
    if instance.is_catalogue and instance.types.supply.min() < instance.size:
        text += " within the devices' counts"
    text += f": {'; '.join(limits)}"
    has_unnamed = len(np.setdiff1d(elements, np.concatenate(named))) > 0
    if has_unnamed and len(elements) <= min(instance.size - 1, _MOST_NAMED):
        text += f". That is so even for just {names_of(instance, elements)}"
    return text + (f". Here {plain}" if plain and any(is_numeric) and not instance.together else "")
