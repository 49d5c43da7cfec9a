import random
import warnings
from contextlib import suppress

import pytest

import solverpart as sp
from solverpart.formats.rules import read_rules
from tests.data import INSTANCES

pytestmark = pytest.mark.filterwarnings("error::solverpart.InputWarning")
CIRCUIT = sp.Circuit(
    {"clk": ["q[0]", "q[1]"], "d0": ["q0", "q[0]"], "d1": ["g", "q[1]"], "GND": ["g", "q0"]},
    elements=["q[0]", "q[1]", "q0", "g"],
    types={"q[0]": "DFF", "q[1]": "DFFE", "q0": "LUT", "g": "LUT"},
    paths={"q[0]": "cpu.reg.q", "q[1]": "io.q", "q0": "cpu.alu.x", "g": "cpu.alu.deep.g"},
)


def under(**rules):
    return sp.Split(CIRCUIT, 2, rules=read_rules(rules))


@pytest.mark.parametrize(
    ("selector", "chosen"),
    [
        ({"name": "q[0]"}, ["q[0]"]),
        ({"name": "q[*]"}, ["q[0]", "q[1]"]),
        ({"name": "q[0-9]"}, ["q0"]),
        ({"name": ["g", "q?"]}, ["q0", "g"]),
        ({"type": "DFF"}, ["q[0]"]),
        ({"path": "cpu.alu.*"}, ["q0", "g"]),
        ({"path": "cpu.*", "type": "DFF*"}, ["q[0]"]),
    ],
)
def test_selectors(selector, chosen):
    assert under(fix=[selector | {"block": 1}]).limits.fix == dict.fromkeys(chosen, 1)


def test_groups_join_those_given_directly():
    rules = {"together": {"type": "LUT"}, "apart": {"type": "D*"}, "allowed": {"name": "*"}}
    limits = sp.Pack(CIRCUIT, apart=[["g", "q[0]"]], rules=read_rules(rules)).limits
    assert (limits.together, limits.allowed) == ((("q0", "g"),), (CIRCUIT.elements,))
    assert limits.apart == (("q[0]", "q[1]"), ("g", "q[0]"))


def test_later_weights_win_resource_by_resource():
    tables = [
        {"name": "*", "set": {"area": 0.1}},
        {"type": "LUT", "set": {"lut": 1}},
        {"name": "g", "set": {"area": 2}},
    ]
    weights = under(weights=tables).circuit.weights
    assert (weights["g"], weights["q[0]"]) == ({"area": 2, "lut": 1}, {"area": 0.1, "lut": 0})


def test_a_files_own_weights_and_limit_stay(tmp_path):
    (tmp_path / "a.bpp").write_text("2\n10\n4\n5\n")
    rules = read_rules({"weights": [{"name": [1, 2], "set": {"heat": 50}}]})
    problem = sp.Pack(sp.read(tmp_path / "a.bpp"), rules=rules)
    assert problem.circuit.weights["2"] == {"weight": 5, "heat": 50}
    assert problem.limits.max_weight == {"weight": 10}


def test_nets_are_dropped_and_reweighed():
    circuit = under(ignore_nets="clk*", net_weights={"d?": 0.5, "d1": 3}).circuit
    assert circuit.net_weights == {"d0": 0.5, "d1": 3, "GND": 1}


@pytest.mark.parametrize(
    ("rules", "warning"),
    [
        ({"ignore_nets": ["gnd"]}, "'gnd' matches no net .letter case counts, and there is 'GND'"),
        ({"ignore_nets": ["GND", "d1"]}, "on no net: g$"),
        ({"apart": [{"type": ["LUT", "DFFF"]}]}, "'DFFF' matches no type .did you mean 'DFF'"),
        ({"together": [{"footprint": "*"}]}, "no element here has a footprint"),
        ({"together": [{"name": "g", "type": "DFF"}]}, "no element has that name and type"),
        ({"apart": [{"name": "g"}]}, "matches only g"),
        ({"weights": [{"type": "LUT", "set": {"lut": 1}}]}, "no weight: those of type DFF, DFFE"),
    ],
)
def test_a_rule_that_misses_gets_a_warning(rules, warning):
    with pytest.warns(sp.InputWarning, match=warning):
        under(**rules)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("\n[[apart]\n", "line 2: this is not valid TOML"),
        ('[[apart]]\nname = ["g",', "line 2: this is not valid TOML"),
        ("a = " + "[" * 5000, "nested too deeply"),
        ("format = 3", "needs a later release"),
        ("ignore_net = 'clk'", "did you mean 'ignore_nets'"),
        ("[[apart]]\nname = '*'\nignore_nets = 'clk'", "move it above the first table"),
        ("[[apart]]\nname = '*'\n\n[[apart]]\nnames = '*'", "line 4: unknown key 'names'"),
        ("[[apart]]", "needs one of name, type, footprint, path"),
        ("apart = [['g', 'q0']]", "must be a table"),
        ("[[apart]]\nname = 1.10", "a glob in quotes"),
        ("[[fix]]\nname = 'g'", r"line 1: fix\[0\].block is missing"),
        ("[[fix]]\nname = 'g'\nblock = '1'", "block must be a whole number"),
        ("[[fix]]\nname = 'g'\nblock = 2", "line 1: .*the blocks are 0 to 1"),
        ("[[fix]]\nname='g'\nblock=0\n[[fix]]\nname='*'\nblock=1", "line 4: .*both block 0 and 1"),
        ("[[weights]]\nname = '*'\nset = 1", "a table of numbers"),
        ("[[weights]]\nname = '*'\nset = { a = nan }", "line 1: a in .*set must be a finite"),
        ("net_weights = { 3.3V = 2 }", "a name with a dot needs quotes"),
    ],
)
def test_a_broken_file_is_refused_with_its_place(tmp_path, text, cause):
    (tmp_path / "rules.toml").write_text(text)
    with pytest.raises(sp.InputError, match=f"rules.toml.*{cause}"):
        sp.Split(CIRCUIT, 2, rules=read_rules(tmp_path / "rules.toml"))


def test_a_pack_cannot_fix():
    with pytest.raises(sp.InputError, match="only a split"):
        sp.Pack(CIRCUIT, rules=read_rules({"fix": {"name": "g", "block": 0}}))


def test_a_file_as_windows_saves_it(tmp_path):
    (tmp_path / "a.toml").write_bytes('[[Together]]\r\n\tType = "LUT"\r\n'.encode("utf-16"))
    assert sp.Pack(CIRCUIT, rules=read_rules(tmp_path / "a.toml")).limits.together == (("q0", "g"),)


def test_a_damaged_file_is_read_or_refused_but_never_crashes(tmp_path):
    rng, refused = random.Random(0), 150
    board, text = sp.read(INSTANCES / "greenhouse.net"), (INSTANCES / "greenhouse.toml").read_text()
    for _ in range(refused):
        at = rng.randrange(len(text))
        junk = rng.choice(["", "[", "]", "*", "-", "\n", '"', ".", "1e99", "{", "true"])
        (tmp_path / "a.toml").write_text(text[:at] + junk + text[at + rng.randrange(4) :])
        with suppress(sp.InputError), warnings.catch_warnings(action="ignore"):
            sp.Split(board, 2, rules=read_rules(tmp_path / "a.toml"))
            refused -= 1
    assert 25 < refused < 125
