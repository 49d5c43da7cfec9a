"""Small inputs on which other partitioners and solvers have gone wrong, put to every method."""

import warnings

import pytest

import solverpart as sp
from solverpart.model.errors import UnsupportedError
from solverpart.solving.methods import METHODS

pytestmark = pytest.mark.filterwarnings("ignore::solverpart.InputWarning")
PATH = [[1, 2], [2, 3], [3, 4]]
RING = [*PATH, [4, 1]]
TRIANGLES = [[1, 2], [2, 3], [1, 3], [4, 5], [5, 6], [4, 6], [3, 4]]
LOGIC, MEMORY = {"lut": 2}, {"ram": 2}


def items(*weights):
    return {"weights": dict(enumerate(weights, 1))}


def weighted(nets, *weights):
    return {"nets": nets, "net_weights": dict(enumerate(weights, 1))}


# The circuit, k, the limits, and the optimum or None.
FAULTS = {
    "repeats on a net": ({"nets": [[1, 2, 2, 1], [3, 4]]}, 2, {"max_weight": 2}, 0),
    "nets of no or one element": ({"nets": [[], [1], [1, 2], [3, 4]]}, 2, {"max_weight": 2}, 0),
    "no nets": (items(1, 1, 1, 1), 2, {"max_weight": 2}, 0),
    "an empty block is allowed": ({"nets": PATH}, 2, {"max_weight": 4}, 0),
    "or forbidden": ({"nets": PATH}, 2, {"max_weight": 4, "min_weight": 1}, 1),
    "an element too heavy": ({"nets": [[1, 2, 3]], **items(9, 1, 1)}, 2, {"max_weight": 6}, None),
    "an item too heavy": (items(9, 1, 1), None, {"max_weight": 6}, None),
    "a block for each element": ({"nets": PATH}, 4, {"max_weight": 1}, 3),
    "more blocks than elements": ({"nets": PATH}, 5, {"max_weight": 1}, 3),
    "none of them empty": ({"nets": PATH}, 5, {"max_weight": 1, "min_weight": 1}, None),
    "one block": ({"nets": PATH}, 1, {"max_weight": 4}, 0),
    "a heavy net buys nothing": (weighted([[1, 2], [3, 4]], 9, 1), 4, {"max_weight": 1}, 10),
    "decimal weights": (items(0.1, 0.2), None, {"max_weight": 0.3}, 1),
    "resources are not summed": (
        {"nets": [[1, 2], [3, 4]], **items(LOGIC, LOGIC, MEMORY, MEMORY)},
        2,
        {"max_weight": 2},
        2,
    ),
    "pins fall as a block grows": ({"nets": TRIANGLES}, None, {"max_weight": 3, "max_pins": 1}, 2),
    "but not to nothing": ({"nets": TRIANGLES}, None, {"max_weight": 3, "max_pins": 0}, None),
    "first fit is not optimal": (items(5, 4, 4, 3, 2, 2), None, {"max_weight": 10}, 2),
    "large and nearly equal weights": (
        weighted(RING, 3000001, 3000000, 3000001, 3000000),
        2,
        {"max_weight": 2},
        6000000,
    ),
}


def posed(fault):
    circuit, k, limits, optimum = FAULTS[fault]
    circuit = sp.Circuit(**circuit)
    return sp.Pack(circuit, **limits) if k is None else sp.Split(circuit, k, **limits), optimum


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("method", METHODS)
def test_each_method_is_right_or_refuses(method, fault):
    problem, optimum = posed(fault)
    exact = METHODS[method].exact
    bare = {"r0": False} if exact and method != "auto" else {}
    try:
        result = sp.solve(
            problem, method, workers=1, time_limit=30 if exact else 0.02, options=bare
        )
    except UnsupportedError:
        assert method not in ("auto", "cpsat", "milp")
        return
    if exact and (method, fault) != ("milp", "large and nearly equal weights"):
        status = "infeasible" if optimum is None else "optimal"
        assert (result.status, result.objective) == (status, optimum)
    if result.objective is not None:
        assert sp.check(problem, result.blocks).violations == []
        assert result.bound <= optimum <= result.objective
    assert optimum is None or result.status != "infeasible"


def test_the_reason_names_the_element_its_weight_and_the_limit():
    result = sp.solve(posed("an element too heavy")[0])
    assert result.reason == "element 1 has weight 9, over the limit of 6"


@pytest.mark.parametrize("nets", [[[], [], [0], [0, 1]], [[0, 0], [0, 1, 1]]])
def test_odd_nets_get_one_warning_that_can_be_filtered(nets):
    with warnings.catch_warnings(record=True, action="always") as heard:
        sp.solve(sp.Split(sp.Circuit(nets), 2))
    assert [warning.category for warning in heard] == [sp.InputWarning]


@pytest.mark.parametrize("weight", [float("nan"), -1])
def test_a_weight_is_never_mended_silently(weight):
    with pytest.raises(sp.InputError, match="the weight of element 2"):
        sp.Circuit(**items(1, weight))


def test_cpsat_agrees_with_itself_without_its_presolve():
    problem, optimum = posed("large and nearly equal weights")
    result = sp.solve(problem, "cpsat", options={"presolve": False, "r0": False})
    assert (result.objective, result.bound, result.bound_by) == (optimum, optimum, "cpsat")


@pytest.mark.parametrize("seconds", [0.001, 0.3])
@pytest.mark.parametrize("method", ["auto", "cpsat", "milp"])
def test_a_run_that_is_cut_short_is_not_optimal(method, seconds):
    circuit = sp.Circuit([{i, (7 * i + 1) % 200, (13 * i + 2) % 200} for i in range(200)])
    problem = sp.Split(circuit, 4, max_weight=50)
    result = sp.solve(problem, method, time_limit=seconds, workers=1)
    assert result.status == ("unknown" if result.objective is None else "feasible")
    assert result.objective is None or (sp.check(problem, result.blocks) and result.gap > 0)
