"""The child process: a script that answers one pickled request, and imports nothing of ours."""

import ctypes
import os
import pickle
import signal
import sys
from itertools import pairwise

_PR_SET_PDEATHSIG = 1


def main() -> None:
    if sys.platform == "linux":  # elsewhere, an orphan first ends its call
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    answer = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # the library prints warnings
    import mtkahypar

    hypergraph, metric, caps, seed, threads = pickle.load(sys.stdin.buffer)
    start, members, weights, net_weights, fixed = hypergraph
    nets = [members[first:end] for first, end in pairwise(start)]
    library = mtkahypar.initialize(threads, False)
    mtkahypar.set_seed(seed)
    context = library.context_from_preset(mtkahypar.PresetType.QUALITY)
    context.set_partitioning_parameters(len(caps), 0.03, getattr(mtkahypar.Objective, metric))
    context.set_individual_target_block_weights(caps)
    context.logging = False
    graph = library.create_hypergraph(context, len(weights), len(nets), nets, weights, net_weights)
    if max(fixed) >= 0:
        graph.add_fixed_vertices(fixed, len(caps))
    with answer:
        pickle.dump(graph.partition(context).get_partition(), answer)


if __name__ == "__main__":
    main()
