"""The kernels of coarsening. The caller supplies every array, zeroed."""

from solverpart.heuristics.coarsening.level import Indices, Level
from solverpart.model.arrays import Floats, Ints
from solverpart.runtime.kernel import kernel, random_below, random_unit

_NEIGHBOURS_SAMPLED = 16  # on each net, or a large one would cost its size squared


@kernel
def cluster(
    level: Level,
    kind: Ints,
    load: Floats,
    order: Ints,
    wanted: int,
    evenness: float,
    affinity: Floats,
    random: Ints,
    label: Indices,
    rating: Floats,
    rated: Indices,
) -> int:
    """Let each element join its best-connected cluster of the same kind, until `wanted` are left.

    This is the first-choice coarsening of hMETIS. No cluster's `load` exceeds 1, and `evenness`
    favours small clusters. Fills `label`, from 0 without a gap, and returns the count.
    """
    count = size = len(label)
    for element in range(size):
        label[element] = element
    for element in order:
        if count <= wanted:
            break
        if load[element] < 0:  # negated once it is in a cluster of several
            continue
        rated_count = 0
        for pin in range(level.element_start[element], level.element_start[element + 1]):
            net = level.nets[pin]
            members = level.net_size[net]
            if members < 2:
                continue
            score, first = affinity[net], level.net_start[net] + 0
            if members > _NEIGHBOURS_SAMPLED:
                first += random_below(random, members - _NEIGHBOURS_SAMPLED + 1)
            for place in range(first, first + min(members, _NEIGHBOURS_SAMPLED)):
                leader = label[level.members[place]]
                rated[rated_count] = leader
                rated_count += rating[leader] == 0
                rating[leader] += score
        chosen, highest = -1, 0.0
        for place in range(rated_count):
            leader = rated[place]
            score, rating[leader] = rating[leader], 0
            joint = abs(load[leader]) + load[element]
            if leader != element and kind[leader] == kind[element] and joint <= 1:
                score *= (1 + 0.1 * random_unit(random)) / (1 - evenness + evenness * joint)
                if score > highest:
                    chosen, highest = leader, score
        if chosen >= 0:
            label[element] = chosen
            load[chosen] = -abs(load[chosen]) - load[element]
            count -= 1
    count = 0
    for element in range(size):
        rated[element] = count
        count += label[element] == element
    for element in range(size):
        label[element] = rated[label[element]]
    return count


@kernel
def merge(
    fine: Level,
    label: Indices,
    keep_inner: bool,
    coarse: Level,
    last_net: Indices,
    table: Indices,
    digests: Ints,
) -> int:
    """Fill the nets and weights of `coarse`, and return how many nets it has.

    Nets with equal 64-bit digests become one; `table` finds them, and its size is a power of 2.
    An internal net within one cluster is dropped unless `keep_inner`.
    """
    count = end = 0
    for net in range(len(fine.net_size)):
        start, digest = end, fine.external[net] + 0
        for pin in range(fine.net_start[net], fine.net_start[net + 1]):
            member = label[fine.members[pin]]
            if last_net[member] != net + 1:
                last_net[member] = net + 1
                coarse.members[end] = member
                end += 1
                mixed = (member + 1) * 6364136223846793005
                digest += (mixed ^ (mixed >> 29)) * 1442695040888963407
        if end - start == 1 and not (keep_inner or fine.external[net]):
            end = start
            continue
        slot = (digest >> 24) & (len(table) - 1)
        while table[slot] and digests[table[slot] - 1] != digest:
            slot = (slot + 1) & (len(table) - 1)
        if table[slot]:
            coarse.net_weight[table[slot] - 1] += fine.net_weight[net]
            end = start
            continue
        digests[count], coarse.net_size[count] = digest, end - start
        coarse.net_weight[count], coarse.external[count] = fine.net_weight[net], fine.external[net]
        count += 1
        table[slot], coarse.net_start[count] = count, end

    for pin in range(end):
        coarse.element_start[coarse.members[pin]] += 1
    for element in range(1, len(coarse.element_start)):
        coarse.element_start[element] += coarse.element_start[element - 1]
    for net in range(count):
        for pin in range(coarse.net_start[net], coarse.net_start[net + 1]):
            member = coarse.members[pin]
            coarse.element_start[member] -= 1
            coarse.nets[coarse.element_start[member]] = net
    for element in range(len(label)):
        for resource in range(fine.weights.shape[1]):
            coarse.weights[label[element], resource] += fine.weights[element, resource]
    return count
