"""The objective of a certificate's solution, counted anew from the definitions."""

from collections import Counter
from itertools import pairwise

from solverpart.cover.instance import CoverInstance
from solverpart.model.arrays import Hypergraph
from solverpart.model.instance import Instance
from solverpart.proofs.statement import CHECKED_LIMITS
from solverpart.proofs.stream import require


def recount_partition(instance: Instance, block_of: list[int]) -> int:
    names = {limit.name.replace("-", "_") for limit in instance.constraints}
    require(names <= CHECKED_LIMITS, "the problem has a limit that this checker does not know")
    require(
        len(block_of) == instance.size
        and all(0 <= block < (instance.k or instance.size) for block in block_of),
        "the solution is no partition of the circuit",
    )
    graph, cut = instance.graph, 0
    nets: Counter[int] = Counter()
    pins: Counter[int] = Counter()
    outputs: Counter[int] = Counter()
    feeds: set[tuple[int, int]] = set()
    columns = graph.net_weight.tolist(), graph.external.tolist(), graph.driver.tolist()
    for members, weight, external, driver in zip(_nets(graph), *columns, strict=True):
        touched = {block_of[element] for element in members}
        cut += weight * (len(touched) > 1)
        for block in touched:
            nets[block] += weight
            pins[block] += weight * (len(touched) > 1 or external)
        if driver >= 0:
            home = block_of[driver]
            outputs[home] += weight * (len(touched) > 1 or external)
            feeds |= {(home, block) for block in touched - {home}}
    require(
        ("one_way" not in names or all((b, a) not in feeds for a, b in feeds))
        and ("acyclic" not in names or all(a < b for a, b in feeds)),
        "a block of the solution feeds one that it may not",
    )

    blocks: dict[int, list[int]] = {block: [] for block in range(instance.k or 0)}
    for element, block in enumerate(block_of):
        blocks.setdefault(block, []).append(element)
    for block, members in blocks.items():
        row, load = block if instance.k else 0, instance.weights[members].sum(axis=0)
        require(
            (instance.min_weight[row] <= load).all()
            and (load <= instance.max_weight[row]).all()
            and nets[block] <= instance.max_nets[row]
            and pins[block] <= instance.max_pins[row]
            and pins[block] - outputs[block] <= instance.max_inputs[row]
            and outputs[block] <= instance.max_outputs[row]
            and (not len(instance.allowed) or instance.allowed[:, members].all(axis=1).any()),
            f"block {block} of the solution breaks a limit",
        )
    require(
        all(block_of[a] != block_of[b] for a, b in instance.apart.tolist())
        and all(len({block_of[element] for element in group}) < 2 for group in instance.together)
        and all(fixed in (-1, block_of[v]) for v, fixed in enumerate(instance.fixed.tolist())),
        "the solution breaks a rule: apart, together or fixed",
    )
    return {
        "blocks": len(blocks),
        "cut": cut,
        "km1": cut,  # as there are two blocks
        "pins": pins.total(),
        "max-pins": max(pins.values(), default=0),
    }[instance.objective]


def recount_cover(instance: CoverInstance, columns: list[int]) -> int:
    require(all(0 <= column < instance.width for column in columns), "a column is unknown")
    rows = _nets(instance.matrix)
    times = Counter(row for column in columns for row in rows[column])
    require(instance.mode == "cover" or times.total() == len(times), "a row is covered twice")
    uncovered = [row for row in range(instance.size) if row not in times]
    if instance.mode == "disjoint":
        return sum(instance.weights[uncovered].tolist())
    require(not uncovered, "a row is not covered")
    return sum(instance.cost[columns].tolist())


def _nets(graph: Hypergraph) -> list[list[int]]:
    members = graph.members.tolist()
    return [members[start:end] for start, end in pairwise(graph.net_start.tolist())]
