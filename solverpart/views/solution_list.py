"""A list of solutions in words."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from solverpart.model.errors import counted, some_of
from solverpart.model.result import Result
from solverpart.views.text import paragraph

Blocks = list[list[str]]

_MOST_SOLUTIONS = 20
_MOST_NAMES = 12


def list_report(result: Result) -> str:
    """Each solution by how it differs from the nearest before it. The report has the first."""
    listed, problem = result.details["solutions"], result.problem
    differences, in_words = (_moves, _moves_text) if problem.k else (_new_blocks, _new_blocks_text)
    lines = []
    for number, one in enumerate(listed[1:_MOST_SOLUTIONS], 1):
        value = f"{problem.objective} {one['objective']}"
        value += f", then {problem.then} {one['then']}" if problem.then else ""
        changes = [differences(one["blocks"], earlier["blocks"]) for earlier in listed[:number]]
        least = min(changes, key=lambda change: sum(map(len, change)))
        like = f"as {changes.index(least) + 1}, but {in_words(least)}"
        lines.append(f"solution {number + 1} ({value}): {like}")
    if len(listed) > _MOST_SOLUTIONS:
        lines.append(f"and {len(listed) - _MOST_SOLUTIONS} more: see --json, or -o FILE.json")
    return "\n".join(map(paragraph, lines))


def list_verdict(result: Result) -> str:
    listed, asked = result.details["solutions"], result.details["listing"]
    values = Counter(one["objective"] for one in listed)
    tally = some_of(f"{count} at {value}" for value, count in values.items())
    found = counted(len(listed), "solution") + (f" ({tally})" if listed else "")
    return f"listed: {found}; {_claim(result, asked, len(listed))}"


def _claim(result: Result, asked: Mapping[str, Any], count: int) -> str:
    if asked["has_more"]:
        return "not complete, as there are more that are as good: raise --best"
    if not result.complete:
        return "not proven complete"
    if not count:
        return "proven complete: there is none"
    if asked["all_optima"] or count < asked["most"]:
        kind = "optimum" if asked["all_optima"] else "solution"
        return f"proven complete: there is no other {kind}, mirror images aside"
    return "proven complete: no other is better than the last"


def _moves(blocks: Blocks, earlier: Blocks) -> Blocks:
    """For each block of a split, the elements that have come into it."""
    pairs = zip(blocks, map(set, earlier), strict=True)
    return [[name for name in block if name not in before] for block, before in pairs]


def _moves_text(moves: Blocks) -> str:
    filled = ((number, names) for number, names in enumerate(moves) if names)
    return "; ".join(f"{some_of(names, _MOST_NAMES)} in block {at}" for at, names in filled)


def _new_blocks(blocks: Blocks, earlier: Blocks) -> Blocks:
    before = set(map(tuple, earlier))
    return [block for block in blocks if tuple(block) not in before]


def _new_blocks_text(blocks: Blocks) -> str:
    return "with " + some_of(f"{{{some_of(block, _MOST_NAMES)}}}" for block in blocks)
