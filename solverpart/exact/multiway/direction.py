"""Propagation of the directed limits. They prune and narrow, but take no part in the bound."""

from solverpart.exact.multiway.model import Model
from solverpart.model.arrays import Ints
from solverpart.runtime.kernel import inlined, subroutine


@subroutine
def measures_fit(model: Model, excluded: Ints, touched: Ints, leaves: Ints, block_of: Ints) -> bool:
    """Whether the nets known to be a block's inputs, and its outputs, are within its limits."""
    graph, tables = model.graph, model.tables
    for block in range(len(excluded)):
        inputs = outputs = 0
        for net, driver in enumerate(graph.driver):
            if touched[block, net] and (leaves[block, net] or graph.external[net]):
                if driver < 0 or excluded[block, driver]:
                    inputs += graph.net_weight[net]
                elif block_of[driver] == block:
                    outputs += graph.net_weight[net]
        if inputs > tables.max_inputs[block] or outputs > tables.max_outputs[block]:
            return False
    return True


@subroutine
def exclude_feedback(model: Model, excluded: Ints, block_of: Ints, feeds: Ints, depth: int) -> bool:
    """Keep each end of a connection out of the blocks that no block of the other end may feed, or
    be fed by. `feeds` is work space. Returns whether a domain shrank."""
    graph, k, changed = model.graph, len(excluded), False
    for source in range(k):
        for target in range(k):
            feeds[source, target] = model.tables.acyclic and source < target
    for net in range(0 if model.tables.acyclic else len(graph.driver)):
        driver = graph.driver[net]
        for sink in graph.members[graph.net_start[net] : graph.net_start[net + 1]]:
            if driver >= 0 and min(block_of[driver], block_of[sink]) >= 0:
                feeds[block_of[driver], block_of[sink]] = 1
    for net, driver in enumerate(graph.driver):
        for sink in graph.members[graph.net_start[net] : graph.net_start[net + 1]]:
            for block in range(k if 0 <= driver != sink else 0):
                if not excluded[block, sink] and _bars_all(excluded, driver, feeds[block], block):
                    excluded[block, sink], changed = depth, True
                if not excluded[block, driver] and _bars_all(
                    excluded, sink, feeds[:, block], block
                ):
                    excluded[block, driver], changed = depth, True
    return changed


@inlined
def _bars_all(excluded: Ints, element: int, is_barred: Ints, own: int) -> bool:
    """Whether each block in the element's domain is barred. Its `own` never is."""
    block = 0
    while block < len(excluded) and (
        excluded[block, element] or (is_barred[block] and block != own)
    ):
        block += 1
    return block == len(excluded)
