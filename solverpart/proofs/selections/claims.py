"""The two claims that a selection's proof can back, each put as a selection."""

import numpy as np

from solverpart.model.arrays import Ints, ints, starts_of
from solverpart.model.instance import Instance
from solverpart.proofs.selections import steps
from solverpart.proofs.selections.propagation import IN, NEVER, OUT, Node, Selection
from solverpart.proofs.stream import NUMBER_BYTES, Stream

_COST_BITS, _ROW_BITS, _PRODUCT_BITS = 50, 28, 59
_BYTES_A_CALL = 1 << 16  # so that Ctrl-C is heard


def check_split(stream: Stream, instance: Instance, bound: int) -> None:
    """Check that no split in two has an objective below the bound. The set is block 1."""
    graph, max_pins = instance.graph, instance.max_pins
    if instance.objective in ("cut", "km1"):
        cost = graph.net_weight
        most = min(bound - 1, int(max_pins.min()), int(instance.max_nets.min()))
    else:
        if instance.objective == "max-pins":
            max_pins = np.minimum(max_pins, bound - 1)
        cost = graph.net_weight * (2 - graph.external)
        most = int(max_pins.sum())
        most = min(most, bound - 1) if instance.objective == "pins" else most
        most -= int(graph.net_weight[graph.external].sum())
    weights = instance.weights[:, instance.limited]
    high, low = instance.max_weight[:, instance.limited], instance.min_weight[:, instance.limited]
    total = weights.sum(axis=0)
    rows = np.column_stack([weights, -weights])
    limits = [*np.minimum(high[1], total - low[0]), *-np.maximum(low[1], total - high[0])]
    _check(stream, instance, cost, np.zeros_like(cost), most, rows, ints(limits), max_pins)


def check_pricing(stream: Stream, instance: Instance, profits: Ints, threshold: int) -> None:
    """Check that no feasible block has a profit above the threshold. The set is the block."""
    graph, counts_pins = instance.graph, "max-pins" in instance.features
    most = int((instance.max_pins if counts_pins else instance.max_nets)[0])
    cost = graph.net_weight * (most < graph.net_weight.sum())
    anchored = ints(graph.external | (not counts_pins))
    rows = np.column_stack([-profits, instance.weights[:, instance.limited]])
    limits = ints([-threshold - 1, *instance.max_weight[0, instance.limited]])
    _check(stream, instance, cost, anchored, most, rows, limits, instance.max_pins)


def _check(
    stream: Stream,
    instance: Instance,
    cost: Ints,
    anchored: Ints,
    most: int,
    rows: Ints,
    limits: Ints,
    max_pins: Ints,
) -> None:
    """Pose the selection and check its proof. A `together` group is a whole net of cost 0."""
    graph, groups, is_split = instance.graph, instance.together, instance.k == 2
    nothing = np.zeros(len(groups), dtype=np.int64)
    scale = 1 << max(1, _COST_BITS - int(cost.sum()).bit_length())
    sizes = np.abs(rows).sum(axis=0)
    shift = ints([max(0, size.bit_length() - _ROW_BITS) for size in sizes.tolist()])
    reach = (sizes >> shift) + instance.size * (shift > 0) + 1
    has_rules = instance.objective == "max-pins" or (
        instance.features & {"apart", "allowed", "max-nets", "max-pins"}
    )
    problem = Selection(
        net_start=starts_of([*np.diff(graph.net_start), *map(len, groups)]),
        members=ints(np.concatenate([graph.members, *groups])),
        cost=ints(np.concatenate([cost * scale, nothing])),
        anchored=ints(np.concatenate([anchored, nothing])),
        goal=max(-1, min(most, int(cost.sum()))) * scale,
        rows=ints(rows),
        limits=ints(np.clip(limits, -sizes - 1, sizes)),
        shift=shift,
        most_multiplier=ints((1 << _PRODUCT_BITS) // (reach * len(limits))),
        symmetric=bool(is_split and instance.interchangeable),
        first_ruled=(OUT if is_split else IN) if has_rules else IN + 1,
        net_weight=ints(graph.net_weight),
        external=ints(graph.external),
        max_nets=ints(np.resize(instance.max_nets, 2)),
        max_pins=ints(np.resize(max_pins, 2)),
        apart=ints(instance.apart),
        allowed=ints(instance.allowed),
    )
    since = np.full(2 * (instance.size + len(problem.cost)), NEVER, dtype=np.int64)
    fixed = np.flatnonzero(instance.fixed >= 0)
    since[2 * fixed + instance.fixed[fixed]] = 0
    since[2 * (instance.size + instance.net_count) :: 2] = 0
    _walk(stream, problem, since)


def _walk(stream: Stream, problem: Selection, since: Ints) -> None:
    def zeros(*shape: int) -> Ints:
        return np.zeros(shape, dtype=np.int64)

    (size, rows), nets, connections = problem.rows.shape, len(problem.cost), len(problem.members)
    node = Node(
        since, leader=zeros(size), side=zeros(size), sums=zeros(size, rows), room=zeros(rows)
    )
    walk = steps.new_walk(size, nets, connections)
    longest_step = NUMBER_BYTES * (2 * connections + 3 * nets + size + rows + 9)
    state, complete = walk.state[0], False
    while not complete:
        stream.fill(longest_step + _BYTES_A_CALL)
        state.at, state.steps = stream.at, stream.steps
        try:
            until = stream.at + _BYTES_A_CALL
            complete = steps.check_steps(problem, node, walk, stream.data, until)
        finally:
            stream.at, stream.steps = int(state.at), int(state.steps)
