import json
import warnings

import pytest

import solverpart as sp
from solverpart.formats.solutions import write_cut_nets
from solverpart.views.report import report

pytestmark = pytest.mark.filterwarnings("error::solverpart.InputWarning")
CELLS = {
    "sum0": ("SB_LUT4", {"I0": "0", "I1": 2, "I2": 3, "I3": "0", "O": 10}),
    "carry0": ("SB_CARRY", {"I0": 2, "I1": 3, "CI": "0", "CO": 11}),
    "sum1": ("SB_LUT4", {"I0": "0", "I1": 4, "I2": 5, "I3": 11, "O": 12}),
    "carry1": ("SB_CARRY", {"I0": 4, "I1": 5, "CI": 11, "CO": 13}),
    "twin": ("SB_LUT4", {"I0": 13, "I1": 2, "I2": 3, "I3": "0", "O": 14}),
    "q0": ("SB_DFF", {"C": 6, "D": 10, "Q": 2}),
    "q1": ("SB_DFFE", {"C": 6, "E": 12, "D": 12, "Q": 4}),
    "q2": ("SB_DFF", {"C": 6, "D": 14, "Q": 7}),
}
PORTS = {"a": 3, "b": 5, "clk": 6, "y": 7, "z": 14}
TREE = sp.Circuit(
    [["top", "a1", "a2", "b1", "b2", "c1", "c2"]],
    paths={
        **{"top": "top", "a1": "cpu.a1", "a2": "cpu.$abc$1.cc:2", "b1": "cpu.alu.b1"},
        **{"b2": "cpu.alu.add.b2", "c1": "io.c1", "c2": "io.c2"},
    },
    types={"a1": "LUT", "a2": "FF", "b1": "LUT"},
)


@pytest.fixture
def adder(tmp_path):
    def way(port):
        return "output" if port in ("O", "CO", "Q", "y", "z") else "input"

    cells = {
        name: {
            "type": type,
            "connections": {port: [bit] for port, bit in on.items()},
            "port_directions": {port: way(port) for port in on},
        }
        for name, (type, on) in CELLS.items()
    }
    ports = {name: {"direction": way(name), "bits": [bit]} for name, bit in PORTS.items()}
    path = tmp_path / "adder.json"
    path.write_text(json.dumps({"modules": {"adder": {"ports": ports, "cells": cells}}}))
    return path


def groups(circuit, rules):
    return set(map(" ".join, sp.Pack(circuit, rules=sp.read_rules(rules)).limits.together))


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ({"depth": 1}, {"a1 a2 b1 b2", "c1 c2"}),
        ({"depth": 2}, {"a1 a2", "b1 b2", "c1 c2"}),
        ({"depth": 3}, {"a1 a2", "c1 c2"}),
        ({"depth": 2, "path": "cpu.*"}, {"a1 a2", "b1 b2"}),
    ],
)
def test_modules_stay_together_down_to_a_depth(table, expected):
    assert groups(TREE, {"modules": table}) == expected


def test_sheets_are_modules():
    board = sp.Circuit([list("abc")], paths={"a": "/P/a", "b": "/P/b", "c": "/c"})
    assert groups(board, {"modules": {"depth": 1}}) == {"a b"}


@pytest.mark.parametrize(
    ("ends", "more", "expected"),
    [
        (({"port": "CO"}, {"port": "CI"}), {}, {"carry0 carry1"}),
        (({"port": "CO"}, {}), {}, {"carry0 sum1 carry1", "carry1 twin"}),
        (({}, {"port": "D"}), {}, {"sum0 q0", "sum1 q1", "twin q2"}),
        (({}, {"port": "D"}), {"max_loads": 1}, {"sum0 q0"}),
        (
            ({"ports": ["I1", "I2"]}, {"ports": ["I0", "I1"]}),
            {},
            {"sum0 carry0 twin", "sum1 carry1"},
        ),
    ],
)
def test_together_along_a_connection(adder, ends, more, expected):
    table = {"from": {"name": "*", **ends[0]}, "to": {"name": "*", **ends[1]}, **more}
    assert groups(sp.read(adder), {"along": table}) == expected


def test_without_ports_a_connection_runs_from_a_driver():
    circuit = sp.Circuit(
        {"n": ["a", "b"], "m": ["b", "c", "d"]}, drivers={"n": "a", "m": "b"}, external=["m"]
    )
    table = {"from": {"name": "*"}, "to": {"name": "*"}}
    assert groups(circuit, {"along": table | {"max_loads": 2}}) == {"a b"}
    with pytest.raises(sp.InputError, match="names a port, but this circuit's format has none"):
        groups(circuit, {"along": table | {"to": {"name": "*", "port": "D"}}})


@pytest.mark.parametrize("bles", [False, True])
def test_a_site_is_shared_by_one_pair(adder, bles):
    problem = sp.Pack(sp.read(adder, bles=bles), rules=sp.read_rules("ice40"))
    weights = problem.circuit.weights
    luts, lone_flip_flops, chain_ends = 3, 2, 2
    assert sum(one["lc"] for one in weights.values()) == luts + lone_flip_flops + chain_ends
    assert [weights[name]["tile"] for name in ("q0", "q1", "q2")] == [0.5, 1, 0.5]
    assert not any("twin" in group for group in problem.limits.together)


@pytest.mark.parametrize(
    "rules", [{"dedicated_nets": "clk"}, {"dedicated": {"type": "SB_DFF*", "port": "C"}}]
)
def test_a_dedicated_net_leaves_the_count_but_is_listed(adder, tmp_path, rules):
    circuit, fix = sp.read(adder), {"q0": 0, "q1": 1}
    result = sp.solve(sp.Split(circuit, 2, fix=fix, rules=sp.read_rules(rules)))
    ignoring = sp.Split(circuit, 2, fix=fix, rules=sp.read_rules({"ignore_nets": "clk"}))
    assert result.problem.circuit.nets == ignoring.circuit.nets
    write_cut_nets(result, tmp_path / "cut.csv")
    rows = (tmp_path / "cut.csv").read_text().splitlines()
    assert (len(rows), rows[-1]) == (result.objective + 2, "clk,0,0 1,,,0 1")
    assert "on dedicated pins, and not counted: clk" in report(result)


def test_a_memorys_clock_is_dedicated_but_not_its_enable(tmp_path):
    (tmp_path / "a.blif").write_text(
        ".model a\n.inputs c e\n.outputs q\n.subckt SB_RAM40_4K WCLK=c WCLKE=e RDATA=q\n.end"
    )
    with warnings.catch_warnings(action="ignore"):
        problem = sp.Pack(sp.read(tmp_path / "a.blif"), rules=sp.read_rules("ice40"))
    assert set(problem.circuit.nets) == {"e", "q"}


def weighed(folder, table):
    (folder / "weights.csv").write_text(table)
    (folder / "rules.toml").write_text(
        '[[weights]]\nname = "*"\nset = { area = 9 }\n[[weights]]\nfile = "weights.csv"'
    )
    return sp.Pack(TREE, rules=sp.read_rules(folder / "rules.toml")).circuit.weights


def test_weights_from_a_table(tmp_path):
    weights = weighed(tmp_path, "Cells\n\nType;Area;Power\nLUT;1,5;2\nFF;;3\nRAM;80;9\n")
    assert [weights[name] for name in ("a1", "a2", "top")] == [
        {"area": 1.5, "power": 2},
        {"area": 9, "power": 3},
        {"area": 9, "power": 0},
    ]
    with pytest.warns(sp.InputWarning) as told:
        assert weighed(tmp_path, "name,area,note\na1,2,big\nzz,3,\n")["a1"] == 2
    assert [str(one.message).split(": ", 1)[1] for one in told] == [
        "these columns are left out: note",
        "no element has the name of 1 row: zz",
    ]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("what,area\na1,2", "expected a header with one of name"),
        ("name,area\na1,2\na2,much", "line 3: area must be a number"),
        ("name,area\na1,2\na1,3", "line 3: 'a1' has other weights"),
        ("name,area\na1,-2", "line 2: area must not be negative"),
        ("name,note\na1,big", "no column holds weights"),
        ("name,area,Area\na1,1,2", "two columns"),
    ],
)
def test_a_broken_table_is_refused(tmp_path, table, cause):
    with pytest.raises(sp.InputError, match=f"weights.csv.*{cause}"):
        weighed(tmp_path, table)


def test_included_rules_come_first(adder, tmp_path):
    (tmp_path / "more.toml").write_text('[[weights]]\nname = "twin"\nset = { lc = 7 }')
    (tmp_path / "rules.toml").write_text('include = ["ice40", "more.toml"]')
    weights = sp.Pack(sp.read(adder), rules=sp.read_rules(tmp_path / "rules.toml")).circuit.weights
    assert (weights["twin"]["lc"], weights["sum0"]["lc"]) == (7, 1)


ENDS = "from = { name = '*' }\nto = { name = '*' }\n"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("include = 'rules.toml'", "line 1: rules.toml includes itself"),
        ("[[modules]]\ndepth = 0", "at least 1"),
        ("[[along]]\nto = { name = '*' }", r"along\[0\].from is missing"),
        ("[[along]]\nfrom = { name = '*', prot = 'O' }", "did you mean 'port'"),
        ("[[along]]\nfrom = { name = '*', ports = ['A', 'B'] }\nto = { name = '*' }", "as many"),
        (f"[[pairs]]\n{ENDS}saves = {{ weigth = 1 }}", "line 1: .*did you mean 'weight'"),
        ("[[weights]]\nname = '*'\nfile = 'a.csv'", "give no other key"),
        ("[[dedicated]]\nname = '*'", "port is missing"),
    ],
)
def test_a_broken_rule_is_refused_with_its_place(adder, tmp_path, text, cause):
    (tmp_path / "rules.toml").write_text(text)
    with pytest.raises(sp.InputError, match=f"rules.toml.*{cause}"):
        sp.Pack(sp.read(adder), rules=sp.read_rules(tmp_path / "rules.toml"))


@pytest.mark.parametrize(
    ("rules", "warning"),
    [
        ({"format": 1, "dedicated_nets": "clk"}, "format 1 has no dedicated_nets: say format = 2"),
        ({"dedicated": {"name": "q*", "port": "CLK"}}, "'CLK' matches no port"),
        ({"modules": {"depth": 1}}, "joins no two elements"),
    ],
)
def test_a_rule_that_misses_gets_a_warning(adder, rules, warning):
    with pytest.warns(sp.InputWarning, match=warning):
        sp.Pack(sp.read(adder), rules=sp.read_rules(rules))
