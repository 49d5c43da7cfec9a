"""The forms in which Python users hand in a solution."""

from collections.abc import Iterable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from solverpart.model.copies import WithCopies
from solverpart.model.errors import InputError, counted
from solverpart.model.problems import MAX_BLOCKS
from solverpart.model.result import Result, elements_of
from solverpart.model.vectors import block_number, in_order

Solution = Iterable[Iterable[Any]] | ArrayLike | Mapping[Any, int] | Result


def blocks_from(solution: Any, problem: object) -> list[Any]:
    """The blocks of a result, of a vector of labels, of a dict or table by element, or as given."""
    if isinstance(solution, Result):
        if solution.objective is None:
            raise InputError(f"that result has no solution: its status is {solution.status}")
        return WithCopies(solution.blocks, solution.copies)
    if isinstance(solution, WithCopies):
        return solution
    if {"element", "block"} <= set(getattr(solution, "columns", ())):
        if "copy" not in solution.columns:
            return _labelled(_rows(solution))
        is_copy = solution["copy"].astype(bool)
        return WithCopies(_labelled(_rows(solution[~is_copy])), _labelled(_rows(solution[is_copy])))
    if isinstance(solution, str) or not isinstance(solution, Iterable):
        raise InputError(f"expected blocks, a label for each element or a Result, not {solution!r}")
    pairs = list(solution.items()) if hasattr(solution, "items") else None
    entries = list(solution) if pairs is None else [entry for _, entry in pairs]
    if all(isinstance(entry, Iterable) and not isinstance(entry, str) for entry in entries):
        if hasattr(solution, "columns"):
            raise InputError("a solution's DataFrame needs the columns element and block")
        return entries
    if any(isinstance(entry, Iterable) for entry in entries):
        odd = next(one for one in entries if isinstance(one, str) or not isinstance(one, Iterable))
        raise InputError(f"a block must be a list of names, not {odd!r}")
    elements = elements_of(problem)
    labels = in_order(solution if pairs else entries, elements)
    if labels is None:  # the checker will name the elements that are unknown or missing
        return _labelled(pairs or [])
    if len(labels) != len(elements):
        raise InputError(f"{counted(len(labels), 'label')} for {counted(len(elements), 'element')}")
    return _labelled(list(zip(elements, labels, strict=True)))


def _rows(frame: Any) -> list[tuple[Any, object]]:
    return list(zip(frame["element"], frame["block"], strict=True))


def devices_from(solution: Any) -> list[str] | None:
    """Each block's device, if the solution is a result or a table that names them."""
    if isinstance(solution, Result):
        return solution.chosen_devices
    if {"element", "block", "device"} <= set(getattr(solution, "columns", ())):
        numbers = map(block_number, solution["block"], solution["element"])
        return devices_by_block(zip(numbers, map(str, solution["device"].fillna("")), strict=True))
    return None


def devices_by_block(rows: Iterable[tuple[int, str]]) -> list[str]:
    """From pairs of a block and its device, or "". A block that has none gets that too."""
    devices: dict[int, str] = {}
    for block, name in rows:
        if name and devices.setdefault(block, name) != name:
            raise InputError(f"block {block} is on two devices: {devices[block]} and {name}")
    return [devices.get(block, "") for block in range(max(devices, default=-1) + 1)]


def _labelled(pairs: list[tuple[Any, object]]) -> list[list[Any]]:
    numbers = [block_number(label, element) for element, label in pairs]
    count = max(numbers, default=-1) + 1
    if count > max(MAX_BLOCKS, len(pairs) + 1):
        raise InputError(f"block {count - 1} is out of range: blocks count from 0")
    blocks: list[list[Any]] = [[] for _ in range(count)]
    for (element, _), number in zip(pairs, numbers, strict=True):
        if number >= 0:
            blocks[number].append(element)
    return blocks
