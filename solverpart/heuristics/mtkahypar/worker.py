"""The child process: a script that answers pickled requests, and imports nothing of ours."""

import ctypes
import os
import pickle
import signal
import sys

_PR_SET_PDEATHSIG = 1


def serve(threads: int) -> None:
    """The first message is the hypergraph; each later one asks for a partition of it."""
    if sys.platform == "linux":  # elsewhere, the closed pipe ends this process after its call
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # the library prints warnings
    import mtkahypar

    library = mtkahypar.initialize(threads, False)
    start, members, weights, net_weights, fixed = pickle.load(sys.stdin.buffer)
    nets = [members[first:end] for first, end in zip(start, start[1:], strict=False)]
    while True:
        objective, caps, seed = pickle.load(sys.stdin.buffer)
        mtkahypar.set_seed(seed)
        context = library.context_from_preset(mtkahypar.PresetType.QUALITY)
        context.set_partitioning_parameters(
            len(caps), 0.03, getattr(mtkahypar.Objective, objective)
        )
        context.set_individual_target_block_weights(caps)
        context.logging = False
        graph = library.create_hypergraph(
            context, len(weights), len(nets), nets, weights, net_weights
        )
        if fixed:
            graph.add_fixed_vertices(fixed, len(caps))
        pickle.dump(graph.partition(context).get_partition(), answers)
        answers.flush()


if __name__ == "__main__":
    serve(int(sys.argv[1]))
