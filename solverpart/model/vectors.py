"""A value for each element, as NumPy, pandas and other partitioners hold them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from solverpart.model.errors import InputError

_LABEL = int | float | np.integer | np.floating | np.bool_


def in_order(values: Any, names: Sequence[Any]) -> list[Any] | None:
    """The entries of a vector, or None if it is none.

    A pandas Series goes by its index, unless that is the default one and does not hold the names.
    """
    if hasattr(values, "items"):
        by_name = {str(name): value for name, value in values.items()}
        if len(values) == len(names) and by_name.keys() == set(map(str, names)):
            return [by_name[str(name)] for name in names]
        if isinstance(values, Mapping) or list(values.keys()) != list(range(len(values))):
            return None
    is_list = isinstance(values, Sequence) and not isinstance(values, str)
    return list(values) if is_list or getattr(values, "ndim", 0) == 1 else None


def block_number(label: object, element: object) -> int:
    """A label, which may be a float or a truth value. -1 stands for no block."""
    if isinstance(label, _LABEL) and label >= -1 and label % 1 == 0:
        return int(label)
    raise InputError(f"the block of {element} must be a whole number from 0, not {label}")
