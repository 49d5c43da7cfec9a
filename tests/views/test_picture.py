import numpy as np
import pytest

import solverpart as sp
from solverpart.views.block_map import neighbourly_order, shared_nets


def ring_in_pairs(count):
    names = [f"$\\bad{{{v}$" for v in range(2 * count)]  # a formula that would not parse
    circuit = sp.Circuit([[name, names[v - 1]] for v, name in enumerate(names)], elements=names)
    blocks = [names[at : at + 2] for at in range(0, len(names), 2)]
    return sp.solve(sp.Split(circuit, count), "greedy", start=blocks, time_limit=0)


def test_shared_nets_by_hand():
    circuit = sp.Circuit({"bus": list("abc"), "ab": list("ab")}, net_weights={"bus": 0.5})
    shared = shared_nets(circuit, [["a"], ["b"], ["c"], []])
    assert shared.tolist() == [[0, 1.5, 0.5, 0], [1.5, 0, 0.5, 0], [0.5, 0.5, 0, 0], [0, 0, 0, 0]]


def test_a_shuffled_chain_is_put_back_in_order():
    shuffle = np.random.default_rng(0).permutation(30)
    chain = (np.eye(30, k=1) + np.eye(30, k=-1))[shuffle][:, shuffle]
    assert set(np.abs(np.diff(shuffle[neighbourly_order(chain)]))) == {1}


@pytest.mark.parametrize(
    ("count", "suffix", "magic", "lines"),
    [(2, "svg", b"<?xml", 1), (7, "pdf", b"%PDF", 7), (300, "png", b"\x89PNG", 0)],
)
def test_few_blocks_are_joined_by_lines_and_many_make_a_matrix(
    tmp_path, count, suffix, magic, lines
):
    figure = ring_in_pairs(count).plot(path := tmp_path / f"blocks.{suffix}")
    assert path.read_bytes().startswith(magic)
    assert (len(figure.axes[0].lines), len(figure.axes[0].images)) == (lines, not lines)
    assert f"cut {count}" in figure.get_suptitle()


def test_without_a_path_it_is_pyplots_figure():
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    assert ring_in_pairs(3).plot() is pyplot.gcf()
    pyplot.close()


def test_no_solution_is_no_picture():
    with pytest.raises(sp.InputError, match="the status is infeasible"):
        sp.solve(sp.Pack(sp.Circuit([["a"]]), max_weight=0)).plot()


def pipeline(count, **limits):
    """Each element feeds the next, and the first the last too. They are listed backwards."""
    nets = {f"n{v}": [v, v + 1] for v in range(count - 1)} | {"skip": [0, count - 1]}
    drivers = {net: on[0] for net, on in nets.items()}
    circuit = sp.Circuit(
        nets | {"clock": range(count)}, drivers=drivers, elements=range(count)[::-1]
    )
    return sp.solve(
        sp.Pack(circuit, max_weight=1, **limits),
        "greedy",
        time_limit=0,
        start=[[v] for v in range(count)[::-1]],
    )


def test_feeding_by_hand():
    nets, drivers = {"n": list("abc"), "m": list("ab"), "in": list("ac")}, {"n": "a", "m": "b"}
    circuit = sp.Circuit(nets, net_weights={"n": 2}, drivers=drivers)
    fed = shared_nets(circuit, [["a"], ["b"], ["c"]], directed=True)
    assert fed.tolist() == [[0, 2, 2], [1, 0, 0], [0, 0, 0]]


@pytest.mark.parametrize("count", [3, 6])
def test_blocks_that_feed_each_other_are_joined_by_arrows(tmp_path, count):
    axes, *usage = pipeline(count).plot(tmp_path / "blocks.svg").axes
    assert len(axes.patches) == count
    assert "not drawn: 1 cut net with no driver" in axes.get_title()
    assert [one.get_title("left") for one in usage][-2:] == ["inputs", "outputs"]


def test_many_blocks_are_ordered_so_that_they_feed_forward(tmp_path):
    cells = pipeline(30).plot(tmp_path / "blocks.svg").axes[0].images[0].get_array().filled(0)
    assert (np.triu(cells).sum(), np.tril(cells).sum()) == (30, 0)
