"""The kernel of the proximal master."""

from solverpart.exact.branch_and_price.blocks import Blocks
from solverpart.model.arrays import Floats, Ints
from solverpart.runtime.kernel import inlined, kernel, random_below

_SWEEPS_BETWEEN_SCANS = 10


@kernel
def project(
    columns: Blocks,
    usage: Floats,
    duals: Floats,
    stride: float,
    sweeps: int,
    active: Ints,
    random: Ints,
) -> int:
    """Hildreth's method: move the duals towards the nearest point where no column exceeds 1.

    It keeps duals + stride * coverage(usage) constant; a negative dual stands for 0. Most sweeps
    visit only the columns in use. Returns the number of entries visited.
    """
    work = count = 0
    for sweep in range(sweeps):
        if sweep % _SWEEPS_BETWEEN_SCANS == 0:
            count = 0
            for column in range(len(usage)):
                work += _project_on(columns, column, usage, duals, stride)
                if usage[column] > 0:
                    place = random_below(random, count + 1)
                    active[count] = active[place]
                    active[place] = column
                    count += 1
        else:
            for place in range(count):
                work += _project_on(columns, active[place], usage, duals, stride)
    return work


@inlined
def _project_on(columns: Blocks, column: int, usage: Floats, duals: Floats, stride: float) -> int:
    rows = columns.members[columns.start[column] : columns.start[column + 1]]
    profit = 0.0
    for row in rows:
        profit += max(duals[row], 0.0)
    change = max((profit - 1.0) / (stride * max(len(rows), 1)), -usage[column])
    if change != 0.0:
        usage[column] += change
        for row in rows:
            duals[row] -= stride * change
    return len(rows) + 4
