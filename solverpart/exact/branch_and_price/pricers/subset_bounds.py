"""The bounds of the search over subsets.

Two of them set candidates aside: those marked BOUNDED cannot together add more than `slack`.
"""

from solverpart.exact.branch_and_price.pricers.bits import bit_count, has_bit, lowest_bit
from solverpart.exact.branch_and_price.pricers.subset_state import (
    BOUNDED,
    DONE,
    OPEN,
    WORK,
    Items,
    Stack,
    SubsetRules,
)
from solverpart.runtime.kernel import inlined, kernel, subroutine


@kernel
def fill_tables(rules: SubsetRules, items: Items) -> None:
    """The knapsack recursion, from the last item back."""
    count = len(items.kind)
    for number in range(len(items.tables)):
        width = rules.capacity[number] + 1
        items.tables[number, count, :width] = 0
        for item in range(count - 1, -1, -1):
            size, profit = min(rules.sizes[items.kind[item], number], width), items.profit[item]
            row, later = items.tables[number, item], items.tables[number, item + 1]
            for room in range(size):
                row[room] = later[room]
            taken, skipped = row[size:width], later[size:width]
            for room in range(width - size):
                taken[room] = max(skipped[room], later[room] + profit)


@inlined
def table_bound(
    rules: SubsetRules, items: Items, stack: Stack, level: int, first: int, kind: int
) -> int:
    """The most that items from `first` on can add to the level's block, once `kind` is in it."""
    bound = 1 << 61
    for number in range(len(items.tables)):
        room = stack.room[level, number] - rules.sizes[kind, number]
        bound = min(bound, items.tables[number, first, room] if room >= 0 else -(1 << 61))
    return bound


@subroutine
def cover_by_cliques(
    rules: SubsetRules, items: Items, stack: Stack, level: int, slack: int
) -> None:
    """Pay each profit from weighted cliques of conflicts: a block draws on a clique at most once.

    As in Held, Cook and Sewell (2012). `spare_bits` holds who may still join each clique.
    """
    common, weights, count = stack.spare_bits, stack.spare, 0
    for place in range(stack.first[level + 1] - 1, stack.first[level] - 1, -1):
        kind, owed = items.kind[stack.candidates[place]], items.profit[stack.candidates[place]]
        paid = 0
        for clique in range(count):
            paid += weights[clique] * has_bit(common, clique, kind)
        stack.status[WORK] += 4 + count
        if owed - paid > slack:
            continue
        stack.marks[place] = BOUNDED
        for clique in range(count):
            if owed > 0 and has_bit(common, clique, kind):
                joined = clique
                if weights[clique] > owed:  # the rest of its weight stays open to others
                    joined, count = count, count + 1
                    weights[joined] = owed
                    weights[clique] -= owed
                owed -= weights[joined]
                for word in range(common.shape[1]):
                    common[joined, word] = common[clique, word] & rules.conflicts[kind, word]
        if owed > 0:
            for word in range(common.shape[1]):
                common[count, word] = rules.conflicts[kind, word]
            weights[count], count, slack = owed, count + 1, slack - owed


@subroutine
def pour_into_nets(rules: SubsetRules, items: Items, stack: Stack, level: int, slack: int) -> None:
    """Pour each profit into the nets that its item would add, up to slack / room in each.

    A block adds at most `room` nets, and holds all the nets of its items.
    """
    room, space = rules.max_nets, stack.spare
    for word in range(rules.nets.shape[1]):
        room -= bit_count(stack.nets[level, word])
    space[: 64 * rules.nets.shape[1]] = slack // max(room, 1)
    for place in range(stack.first[level + 1] - 1, stack.first[level] - 1, -1):
        kind, owed = items.kind[stack.candidates[place]], items.profit[stack.candidates[place]]
        total = 0
        for word in range(rules.nets.shape[1]):
            missing = rules.nets[kind, word] & ~stack.nets[level, word]
            stack.status[WORK] += 2 + bit_count(missing)
            while missing:
                total += space[64 * word + lowest_bit(missing)]
                missing &= missing - 1
        if total < owed:
            continue
        stack.marks[place] = BOUNDED
        share = owed / total * (1 + 1e-12)  # so that rounding up always pours enough
        for word in range(rules.nets.shape[1]):
            missing = rules.nets[kind, word] & ~stack.nets[level, word]
            while missing:
                net = 64 * word + lowest_bit(missing)
                space[net] -= min(space[net], int(space[net] * share) + 1)
                missing &= missing - 1


@inlined
def holds_a_finished_item(rules: SubsetRules, items: Items, stack: Stack, level: int) -> bool:
    """Whether the block's nets hold a free item all of whose blocks have been searched already."""
    for above in range(level):
        for place in range(stack.first[above], stack.cursor[above]):
            kind = items.kind[stack.candidates[place]]
            if stack.marks[place] == DONE and rules.free[kind]:
                missing = 0
                for word in range(rules.nets.shape[1]):
                    missing |= rules.nets[kind, word] & ~stack.nets[level, word]
                if missing == 0:
                    return True
        stack.status[WORK] += stack.cursor[above] - stack.first[above]
    return False


@inlined
def open_only(stack: Stack, level: int, place: int) -> None:
    """For a candidate that costs nothing: some best block holds it."""
    stack.marks[stack.first[level] : stack.first[level + 1]] = BOUNDED
    stack.marks[place] = OPEN
