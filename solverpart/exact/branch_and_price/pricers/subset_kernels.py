"""The kernels of branch and bound on subsets. The search is depth first, and can be resumed."""

from solverpart.exact.branch_and_price.blocks import Blocks, append_block, span
from solverpart.exact.branch_and_price.pricers.bits import bit_count, has_bit
from solverpart.exact.branch_and_price.pricers.subset_bounds import (
    clique_bound,
    is_dominated,
    is_free,
    knapsack_bound,
    net_bound,
)
from solverpart.exact.branch_and_price.pricers.subset_state import (
    BOUNDED,
    DONE,
    OPEN,
    Items,
    Limits,
    Stack,
)
from solverpart.model.arrays import Flag, Ints
from solverpart.runtime.kernel import inlined, kernel, stopped, subroutine


@kernel
def descend(limits: Limits, items: Items, stack: Stack, most_work: int, flag: Flag) -> bool:
    """Search on until that much work is done (False) or a block beats the threshold (True).

    The block is left in `best`, and its profit is the new threshold. Depth -1 is the end.
    """
    status = stack.status
    while status.depth >= 0 and status.work < most_work and not stopped(flag):
        level = status.depth
        place, end = stack.cursor[level], stack.first[level + 1]
        while place < end and stack.marks[place] != OPEN:
            place += 1
        stack.cursor[level] = place
        if place == end:
            status.depth -= 1
            continue
        item = stack.candidates[place]
        stack.marks[place] = DONE
        if (
            place > stack.first[level]
            and stack.marks[place - 1] == DONE
            and items.types[stack.candidates[place - 1]] == items.types[item]
        ):
            continue  # another copy has stood in for this one
        if _enter(limits, items, stack, level, item):
            for below in range(level + 1):
                stack.best[below] = items.types[stack.chosen[below + 1]]
            status.best_size = level + 1
            return True
    return False


@kernel
def sample(
    limits: Limits,
    items: Items,
    stack: Stack,
    threshold: int,
    order: Ints,
    uses: Ints,
    found: Blocks,
    work_each: int,
    flag: Flag,
) -> int:
    """Search briefly for the best block with each item in `order`. Returns the number found.

    A type drops out once the blocks have spent its `uses`, so that they differ widely.
    """
    count = 0
    for item in order:
        sizes, space = limits.sizes[items.types[item]], len(found.members) - found.start[count]
        if uses[items.types[item]] <= 0 or space < len(stack.best):
            continue
        bound = items.profit[item] + knapsack_bound(items.tables, stack.room[0], sizes, 0)
        stack.status.best_size = 0
        # A high aim prunes far more, and is often met.
        for aim in (bound - (bound - threshold) // 4, threshold):
            if bound <= threshold or stack.status.best_size:
                break
            stack.status.threshold, stack.first[1] = aim, len(items.types)
            stack.status.depth = stack.cursor[0] = 0
            for other in range(len(items.types)):
                stack.candidates[other] = other
                stack.marks[other] = BOUNDED if uses[items.types[other]] > 0 else DONE
            stack.marks[item] = OPEN
            most_work = stack.status.work + work_each
            while descend(limits, items, stack, most_work, flag):
                pass
        if stack.status.best_size:
            append_block(found, count, stack.best[: stack.status.best_size])
            for item_type in found.members[span(found, count)]:
                uses[item_type] -= 1
            count += 1
    return count


@subroutine
def _enter(limits: Limits, items: Items, stack: Stack, level: int, item: int) -> bool:
    """Add the item, and descend unless a bound prunes. Returns whether the block is a new best."""
    status, item_type, below = stack.status, items.types[item], level + 1
    profit = stack.profit[level] + items.profit[item]
    start, end = stack.first[level], stack.first[below]
    while start < end and stack.marks[start] == DONE:
        start += 1
    first = stack.candidates[start] if start < end else len(items.types)
    status.work += 8
    bound = knapsack_bound(items.tables, stack.room[level], limits.sizes[item_type], first)
    if profit + bound <= status.threshold:
        return False
    stack.chosen[below], stack.profit[below] = item, profit
    for column in range(len(limits.capacity)):
        stack.room[below, column] = stack.room[level, column] - limits.sizes[item_type, column]
    for word in range(limits.nets.shape[1]):
        stack.nets[below, word] = stack.nets[level, word] | limits.nets[item_type, word]
    for word in range(limits.allowed.shape[1]):
        stack.allowed[below, word] = stack.allowed[level, word] & limits.allowed[item_type, word]
    if limits.nets.shape[1] and is_dominated(limits, items, stack, below):
        return False
    is_best = profit > status.threshold
    status.threshold = max(status.threshold, profit)
    slack, top, total = status.threshold - profit, end, 0
    for place in range(start, end):
        if stack.marks[place] == DONE:
            continue
        other = stack.candidates[place]
        other_type = items.types[other]
        if limits.conflicts.shape[1] and has_bit(limits.conflicts, item_type, other_type):
            continue
        bound = knapsack_bound(items.tables, stack.room[below], limits.sizes[other_type], first)
        if items.profit[other] + bound > slack and _fits(limits, stack, below, other_type):
            stack.candidates[top], stack.marks[top] = other, OPEN
            top, total = top + 1, total + items.profit[other]
    status.work += 3 * (end - start)
    if total > slack:
        status.depth, stack.cursor[below], stack.first[below + 1] = below, end, top
        mark_bounded(limits, items, stack, below)
    return bool(is_best)


@inlined
def _fits(limits: Limits, stack: Stack, level: int, item_type: int) -> bool:
    nets = shared = 0
    for word in range(limits.nets.shape[1]):
        nets += bit_count(stack.nets[level, word] | limits.nets[item_type, word])
    for word in range(limits.allowed.shape[1]):
        shared |= stack.allowed[level, word] & limits.allowed[item_type, word]
    fits = nets <= limits.max_nets and (shared != 0 or limits.allowed.shape[1] == 0)
    for column in range(len(limits.capacity)):
        fits &= limits.sizes[item_type, column] <= stack.room[level, column]
    return bool(fits)


@kernel
def mark_bounded(limits: Limits, items: Items, stack: Stack, level: int) -> None:
    """Mark those of a level's candidates that need no branch of their own."""
    slack = stack.status.threshold - stack.profit[level]
    if limits.nets.shape[1]:
        for place in range(stack.first[level], stack.first[level + 1]):
            if is_free(limits, stack, level, items.types[stack.candidates[place]]):
                for other in range(stack.first[level], stack.first[level + 1]):
                    stack.marks[other] = OPEN if other == place else BOUNDED
                return
        net_bound(limits, items, stack, level, slack)
    elif limits.use_cliques:
        clique_bound(limits, items, stack, level, slack)
