"""The bounds of branch and bound on subsets: knapsack tables, weighted cliques, and nets.

The last two give a branching set, as in maximum clique solvers: the candidates that they mark
BOUNDED cannot together add more than `slack`, so only the others need a branch.
"""

from solverpart.exact.branch_and_price.pricers.bits import bit_count, has_bit, lowest_bit
from solverpart.exact.branch_and_price.pricers.subset_state import (
    BOUNDED,
    DONE,
    Items,
    Limits,
    Stack,
)
from solverpart.model.arrays import Ints
from solverpart.runtime.kernel import inlined, kernel, subroutine


@kernel
def fill_tables(limits: Limits, items: Items) -> None:
    """Fill the tables by the knapsack recursion, from the last item back."""
    count = len(items.types)
    for number in range(len(items.tables)):
        width = limits.capacity[number] + 1
        items.tables[number, count, :width] = 0
        for item in range(count - 1, -1, -1):
            size, profit = min(limits.sizes[items.types[item], number], width), items.profit[item]
            row, later = items.tables[number, item], items.tables[number, item + 1]
            for room in range(size):
                row[room] = later[room]
            taken, skipped = row[size:width], later[size:width]
            for room in range(width - size):
                taken[room] = max(skipped[room], later[room] + profit)


@inlined
def knapsack_bound(tables: Ints, room: Ints, sizes: Ints, first: int) -> int:
    """The most that items from `first` on can add, once an item of those sizes is in the room."""
    bound = 1 << 61
    for number in range(len(tables)):
        left = room[number] - sizes[number]
        bound = min(bound, tables[number, first, left] if left >= 0 else -(1 << 61))
    return bound


@subroutine
def clique_bound(limits: Limits, items: Items, stack: Stack, level: int, slack: int) -> None:
    """Cover the profits by weighted cliques of conflicts, as Held, Cook and Sewell do (2012).

    A block has at most one item of each clique. `clique_bits` holds who may still join it.
    """
    common, weights, count = stack.clique_bits, stack.scratch, 0
    for place in range(stack.first[level + 1] - 1, stack.first[level] - 1, -1):
        item = stack.candidates[place]
        item_type, owed = items.types[item], items.profit[item]
        paid = 0
        for clique in range(count):
            paid += weights[clique] if has_bit(common, clique, item_type) else 0
        stack.status.work += 4 + count
        if owed - paid > slack:
            continue
        stack.marks[place] = BOUNDED
        for clique in range(count):
            if owed > 0 and has_bit(common, clique, item_type):
                joined = clique
                if weights[clique] > owed:  # the rest of its weight stays open to others
                    joined, count = count, count + 1
                    weights[joined] = owed
                    weights[clique] -= owed
                owed -= weights[joined]
                for word in range(common.shape[1]):
                    common[joined, word] = common[clique, word] & limits.conflicts[item_type, word]
        if owed > 0:
            for word in range(common.shape[1]):
                common[count, word] = limits.conflicts[item_type, word]
            weights[count], count, slack = owed, count + 1, slack - owed


@subroutine
def net_bound(limits: Limits, items: Items, stack: Stack, level: int, slack: int) -> None:
    """Charge each profit to the nets that its item would add, up to slack / room to each.

    A block adds at most `room` nets, and holds all the nets of its items.
    """
    room, space = limits.max_nets, stack.scratch
    for word in range(limits.nets.shape[1]):
        room -= bit_count(stack.nets[level, word])
    space[: 64 * limits.nets.shape[1]] = slack // max(room, 1)
    for place in range(stack.first[level + 1] - 1, stack.first[level] - 1, -1):
        item = stack.candidates[place]
        item_type, owed = items.types[item], items.profit[item]
        total = 0
        for word in range(limits.nets.shape[1]):
            missing = limits.nets[item_type, word] & ~stack.nets[level, word]
            stack.status.work += 2 + bit_count(missing)
            while missing:
                total += space[64 * word + lowest_bit(missing)]
                missing &= missing - 1
        if total < owed:
            continue
        stack.marks[place] = BOUNDED
        share = owed / total * (1 + 1e-12)  # so that rounding up always charges enough
        for word in range(limits.nets.shape[1]):
            missing = limits.nets[item_type, word] & ~stack.nets[level, word]
            while missing:
                net = 64 * word + lowest_bit(missing)
                space[net] -= min(space[net], int(space[net] * share) + 1)
                missing &= missing - 1


@inlined
def is_dominated(limits: Limits, items: Items, stack: Stack, level: int) -> bool:
    """Whether an item is free for the block although all blocks with it have been searched."""
    for above in range(level):
        for place in range(stack.first[above], stack.cursor[above]):
            item_type = items.types[stack.candidates[place]]
            if stack.marks[place] == DONE and is_free(limits, stack, level, item_type):
                return True
        stack.status.work += stack.cursor[above] - stack.first[above]
    return False


@inlined
def is_free(limits: Limits, stack: Stack, level: int, item_type: int) -> bool:
    """Whether the item costs the level's block nothing, so that some best block holds it."""
    missing = 0
    for word in range(limits.nets.shape[1]):
        missing |= limits.nets[item_type, word] & ~stack.nets[level, word]
    return bool(missing == 0 and limits.free[item_type])
