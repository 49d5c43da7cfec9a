"""The nets between blocks."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from solverpart.model.arrays import Floats, Ints, flatten, ints, row_numbers
from solverpart.model.circuit import Circuit, element_numbers, netlist_of


def shared_nets(circuit: Circuit, blocks: list[list[str]]) -> Floats:
    """For each two blocks, the weight of the nets that touch both. The diagonal is 0."""
    netlist = netlist_of(circuit)
    graph, size = netlist.graph, len(circuit.elements)
    block, element = flatten([element_numbers(circuit, names, "a block") for names in blocks])
    holds = sparse.csr_array((np.ones(len(block)), (block, element)), (len(blocks), size))
    pins = (graph.members, row_numbers(graph.net_start))
    lies_on = sparse.csr_array((np.ones(len(graph.members)), pins), (size, len(graph.external)))
    touches = (holds @ lies_on).sign()
    weighted = touches @ sparse.diags_array(graph.net_weight.astype(np.float64))
    shared: Floats = (weighted @ touches.T).toarray() / netlist.net_scale
    np.fill_diagonal(shared, 0)
    return shared


def neighbourly_order(shared: Floats, neighbours: int = 3) -> Ints:
    """Blocks that share much come close together: reverse Cuthill-McKee on the heaviest links.

    Lighter links are left out, since one clock net would join every block to every other.
    """
    heaviest = np.zeros(shared.shape, dtype=np.bool_)
    np.put_along_axis(heaviest, np.argsort(-shared, kind="stable")[:, :neighbours], True, axis=1)
    links = (heaviest | heaviest.T) & (shared > 0)
    return ints(reverse_cuthill_mckee(sparse.csr_array(links), symmetric_mode=True))
