"""A program as a CP-SAT model. Both number variables and negate literals alike."""

from collections.abc import Iterator
from itertools import islice

from ortools.sat.python.cp_model import CpModel

from solverpart.model.arrays import UNLIMITED
from solverpart.model.program import Program

_BATCH = 100


def to_cpsat(program: Program) -> CpModel:
    """Translate through the text format, several times faster than a call for each constraint."""
    model, fields = CpModel(), _fields(program)
    while batch := "".join(islice(fields, _BATCH)):
        program.tick()
        if not model.proto.merge_text_format(batch):
            raise RuntimeError("CP-SAT could not read the model")
    return model


def _fields(program: Program) -> Iterator[str]:
    yield "variables{domain:[1,1]}"
    for upper in program.upper[1:]:
        yield f"variables{{domain:[0,{upper}]}}"
    for kind, lists in [
        ("exactly_one", program.exactly_ones),
        ("at_most_one", program.at_most_ones),
        ("bool_or", program.clauses),
    ]:
        for literals in lists:
            yield f"constraints{{{kind}{{literals:{literals}}}}}"
    for terms, most in program.rows:
        yield f"constraints{{linear{{{_sum(terms, -UNLIMITED, most)}}}}}"
    if program.objective:
        yield f"objective{{{_sum(program.objective, program.floor, program.cap)}}}"
    if program.has_start:
        yield f"solution_hint{{vars:{list(range(len(program.start)))} values:{program.start}}}"


def _sum(terms: dict[int, int], least: int, most: int) -> str:
    return f"vars:{list(terms)} coeffs:{list(terms.values())} domain:[{least},{most}]"
