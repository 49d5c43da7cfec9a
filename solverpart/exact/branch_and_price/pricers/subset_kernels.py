"""Depth-first branch and bound over the subsets that meet limits which pass to subsets."""

from solverpart.exact.branch_and_price.blocks import Blocks
from solverpart.exact.branch_and_price.pricers.bits import bit_count, has_bit
from solverpart.exact.branch_and_price.pricers.subset_bounds import (
    cover_by_cliques,
    holds_a_finished_item,
    open_only,
    pour_into_nets,
    table_bound,
)
from solverpart.exact.branch_and_price.pricers.subset_state import (
    BEST_SIZE,
    BOUNDED,
    DEPTH,
    DONE,
    OPEN,
    THRESHOLD,
    WORK,
    Items,
    Stack,
    SubsetRules,
)
from solverpart.model.arrays import Flag, Ints
from solverpart.runtime.kernel import inlined, kernel, stopped, subroutine


@kernel
def descend(rules: SubsetRules, items: Items, stack: Stack, most_work: int, flag: Flag) -> bool:
    """Search on until that much work is done (False) or a block beats the threshold (True).

    The block is left in `best`, and its profit is the new threshold. Depth -1 is the end.
    """
    status = stack.status
    while status[DEPTH] >= 0 and status[WORK] < most_work and not stopped(flag):
        level = status[DEPTH]
        place, end = stack.cursor[level], stack.first[level + 1]
        while place < end and stack.marks[place] != OPEN:
            place += 1
        stack.cursor[level] = place
        if place == end:
            status[DEPTH] -= 1
            continue
        item = stack.candidates[place]
        stack.marks[place] = DONE
        if (
            place > stack.first[level]
            and stack.marks[place - 1] == DONE
            and items.kind[stack.candidates[place - 1]] == items.kind[item]
        ):
            continue  # another copy has stood in for this one
        if _enter(rules, items, stack, level, item):
            for below in range(level + 1):
                stack.best[below] = items.kind[stack.chosen[below + 1]]
            status[BEST_SIZE] = level + 1
            return True
    return False


@kernel
def restart(rules: SubsetRules, items: Items, stack: Stack, threshold: int) -> None:
    """Begin with the empty block, and each item that fits as a candidate."""
    stack.status[THRESHOLD], stack.first[1] = threshold, len(items.kind)
    for item in range(len(items.kind)):
        stack.candidates[item], stack.marks[item] = item, OPEN
    stack.status[DEPTH] = stack.cursor[0] = 0
    _set_aside(rules, items, stack, 0)


@kernel
def sample(
    rules: SubsetRules,
    items: Items,
    stack: Stack,
    threshold: int,
    order: Ints,
    uses: Ints,
    found: Blocks,
    work_each: int,
    flag: Flag,
) -> int:
    """For each item in `order`, a short search for the best block with it. Returns their number.

    A kind drops out once the blocks have spent its `uses`, so that they differ widely.
    """
    count = 0
    for item in order:
        if uses[items.kind[item]] <= 0 or found.start[count] + len(stack.best) > len(found.members):
            continue
        bound = items.profit[item] + table_bound(rules, items, stack, 0, 0, items.kind[item])
        stack.status[BEST_SIZE] = 0
        # A high aim prunes far more, and is often met.
        for aim in (bound - (bound - threshold) // 4, threshold):
            if bound <= threshold or stack.status[BEST_SIZE]:
                break
            stack.status[THRESHOLD], stack.first[1] = aim, len(items.kind)
            stack.status[DEPTH] = stack.cursor[0] = 0
            for other in range(len(items.kind)):
                stack.candidates[other] = other
                stack.marks[other] = BOUNDED if uses[items.kind[other]] > 0 else DONE
            stack.marks[item] = OPEN
            most_work = stack.status[WORK] + work_each
            while descend(rules, items, stack, most_work, flag):
                pass
        for place in range(stack.status[BEST_SIZE]):
            found.members[found.start[count] + place] = stack.best[place]
            uses[stack.best[place]] -= 1
        found.start[count + 1] = found.start[count] + stack.status[BEST_SIZE]
        count += stack.status[BEST_SIZE] > 0
    return count


@subroutine
def _enter(rules: SubsetRules, items: Items, stack: Stack, level: int, item: int) -> bool:
    """Add the item, and go down a level if that leaves any hope. Returns whether it is a record."""
    status, kind, below = stack.status, items.kind[item], level + 1
    profit, start, end = (
        stack.profit[level] + items.profit[item],
        stack.first[level],
        stack.first[below],
    )
    while start < end and stack.marks[start] == DONE:
        start += 1
    first = stack.candidates[start] if start < end else len(items.kind)
    status[WORK] += 8
    if profit + table_bound(rules, items, stack, level, first, kind) <= status[THRESHOLD]:
        return False
    stack.chosen[below], stack.profit[below] = item, profit
    for column in range(len(rules.capacity)):
        stack.room[below, column] = stack.room[level, column] - rules.sizes[kind, column]
    for word in range(rules.nets.shape[1]):
        stack.nets[below, word] = stack.nets[level, word] | rules.nets[kind, word]
    for word in range(rules.allowed.shape[1]):
        stack.allowed[below, word] = stack.allowed[level, word] & rules.allowed[kind, word]
    if rules.nets.shape[1] and holds_a_finished_item(rules, items, stack, below):
        return False
    record = profit > status[THRESHOLD]
    status[THRESHOLD] = max(status[THRESHOLD], profit)
    slack, top, total = status[THRESHOLD] - profit, end, 0
    for place in range(start, end):
        other = stack.candidates[place]
        if (
            stack.marks[place] != DONE
            and not (rules.conflicts.shape[1] and has_bit(rules.conflicts, kind, items.kind[other]))
            and items.profit[other]
            + table_bound(rules, items, stack, below, first, items.kind[other])
            > slack
            and _fits(rules, stack, below, items.kind[other])
        ):
            stack.candidates[top], stack.marks[top] = other, OPEN
            top, total = top + 1, total + items.profit[other]
    status[WORK] += 3 * (end - start)
    if total > slack:
        status[DEPTH], stack.cursor[below], stack.first[below + 1] = below, end, top
        _set_aside(rules, items, stack, below)
    return bool(record)


@inlined
def _fits(rules: SubsetRules, stack: Stack, level: int, kind: int) -> bool:
    nets = shared = 0
    for word in range(rules.nets.shape[1]):
        nets += bit_count(stack.nets[level, word] | rules.nets[kind, word])
    for word in range(rules.allowed.shape[1]):
        shared |= stack.allowed[level, word] & rules.allowed[kind, word]
    fits = nets <= rules.max_nets and (shared != 0 or rules.allowed.shape[1] == 0)
    for column in range(len(rules.capacity)):
        fits &= rules.sizes[kind, column] <= stack.room[level, column]
    return bool(fits)


@subroutine
def _set_aside(rules: SubsetRules, items: Items, stack: Stack, level: int) -> None:
    slack = stack.status[THRESHOLD] - stack.profit[level]
    if rules.nets.shape[1]:
        for place in range(stack.first[level], stack.first[level + 1]):
            kind, missing = items.kind[stack.candidates[place]], 0
            for word in range(rules.nets.shape[1]):
                missing |= rules.nets[kind, word] & ~stack.nets[level, word]
            if missing == 0 and rules.free[kind]:
                open_only(stack, level, place)
                return
        pour_into_nets(rules, items, stack, level, slack)
    elif rules.use_cliques:
        cover_by_cliques(rules, items, stack, level, slack)
