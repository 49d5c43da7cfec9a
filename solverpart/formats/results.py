"""Reading the blocks of a JSON result."""

from typing import Annotated

from solverpart.formats.documents import json_in
from solverpart.formats.schema import Record, expecting, validated, version
from solverpart.formats.text import Source
from solverpart.model.result import RESULT_FORMAT


class _Result(Record, title="a result"):
    format: Annotated[int, version(RESULT_FORMAT)] = RESULT_FORMAT
    status: object = None
    blocks: list[list[Annotated[str | int, expecting("a name or a whole number")]]]


def blocks_in(source: Source) -> list[list[str]]:
    """A bare list of blocks will do."""
    document = json_in(source)
    result = validated(_Result, {"blocks": document} if isinstance(document, list) else document)
    if result.status in ("infeasible", "unknown"):
        raise source.error(f"the result holds no solution: its status is {result.status}")
    return [list(map(str, block)) for block in result.blocks]
