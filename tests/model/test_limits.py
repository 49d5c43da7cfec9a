import pytest

import solverpart as sp

TWO_RESOURCES = sp.Circuit([["a", "b"]], {"a": {"lut": 6, "ff": 1}, "b": {"lut": 4}})


def units(count):
    return sp.Circuit([[0, 1]], external=["1"], elements=range(count))


@pytest.mark.parametrize(
    ("count", "k", "imbalance", "cap"),
    [(200, 2, 0.15, 115), (200, 2, None, 103), (7, 2, 0, 4), (10, 3, "0.5", 6)],
)
def test_the_balance_cap_is_exact(count, k, imbalance, cap):
    """In floats, 1.15 * 100 falls just short of 115."""
    assert sp.Split(units(count), k, imbalance=imbalance).limits.max_weight == cap


def test_the_two_sided_balance_rounds_inwards():
    limits = sp.Split(units(101), 2, ub_factor=2).limits
    assert (limits.min_weight, limits.max_weight) == (49, 52)


def test_a_cap_replaces_the_default_balance_but_joins_a_given_one():
    assert sp.Split(units(10), 2, max_weight=9).limits.max_weight == 9
    assert sp.Split(units(10), 2, max_weight=[9, 2], imbalance=0.2).limits.max_weight == (6, 2)


def test_sizes_give_k_and_both_sides():
    problem = sp.Split(units(12), sizes=[3, 4, 5])
    assert (problem.k, problem.limits.min_weight) == (3, (3, 4, 5))
    assert problem.limits.max_weight == (3, 4, 5)


def test_limits_finer_than_the_weights_round_inwards():
    limits = sp.Split(units(4), 2, max_weight=2.9, min_weight=0.1, max_pins=1.5).limits
    assert (limits.max_weight, limits.min_weight, limits.max_pins) == (2, 1, 1)


def test_each_resource_has_its_own_limit():
    assert sp.Split(TWO_RESOURCES, 2, imbalance=0).limits.max_weight == {"lut": 5, "ff": 1}
    assert sp.Pack(TWO_RESOURCES, max_weight=7).limits.max_weight == {"lut": 7, "ff": 7}
    assert sp.Pack(TWO_RESOURCES, max_weight={"ff": 7}).limits.max_weight == {"ff": 7}


def test_the_limits_in_effect_pose_the_same_problem_again():
    problem = sp.Split(units(6), 2, max_pins=[3, None], apart=[[0, 1]], fix={2: 1}, ub_factor=20)
    assert sp.Split(units(6), 2, **problem.limits.to_dict()).limits == problem.limits


def test_a_pin_limit_without_external_nets_gets_a_warning():
    with pytest.warns(sp.InputWarning, match="no external net"):
        sp.Pack(TWO_RESOURCES, max_pins=3)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "needs k"),
        ({"k": 0}, "at least 1"),
        ({"k": 10**9}, "above the most allowed"),
        ({"k": 2, "max_weight": [1, 2, 3]}, "3 values for 2 blocks"),
        ({"k": 2, "max_weight": {"luts": 1}}, "did you mean 'lut'"),
        ({"k": 2, "objective": "soed"}, "the choices are: cut, km1"),
        ({"k": 2, "fix": {"a": 2}}, "the blocks are 0 to 1"),
        ({"k": 2, "fix": ["a"]}, "must be a dict"),
        ({"k": 2, "apart": [["a", "a"]]}, "apart from itself"),
        ({"k": 2, "apart": ["a", "b"]}, "a list of names"),
        ({"k": 2, "together": [["a", "z"]]}, "unknown element 'z' in together"),
        ({"k": 2, "rules": "rules.toml"}, "read_rules"),
    ],
)
def test_a_limit_that_does_not_fit_is_refused(arguments, cause):
    with pytest.raises(sp.InputError, match=cause):
        sp.Split(TWO_RESOURCES, **arguments)


def test_a_pack_takes_one_limit_for_all_blocks():
    with pytest.raises(sp.InputError, match="one value in a pack"):
        sp.Pack(units(3), max_weight=[1, 2])
