"""Our JSON, HIF and CSV."""

import pytest

from solverpart import InputError
from tests.formats.examples import facts, heard, opened

NETS = {"n1": ("a", "b"), "n2": ("b", "c")}


def test_json_holds_everything(tmp_path):
    assert facts(opened(tmp_path, "a.json")) == {
        "elements": ("a", "b", "c"),
        "nets": {"n1": ("a", "b", "c"), "+5V": ("c",)},
        "weights": {"a": {"lut": 1.5, "ff": 0}, "b": {"lut": 0, "ff": 1}, "c": {"lut": 0, "ff": 0}},
        "resources": ["lut", "ff"],
        "net_weights": {"n1": 0.25, "+5V": 1},
        "external": {"+5V"},
        "drivers": {"n1": "b"},
        "types": ("LUT4", "", ""),
        "footprints": ("", "SO-8", ""),
        "paths": ("cpu.a", "", ""),
        "capacity": 2.5,
        "conflicts": [("a", "c")],
    }


def test_json_in_short_with_comments(tmp_path):
    text = """// by hand
    {"nets": {"n1": ["a", "b"], "n2": ["b", "c",]}, /* heavy: */ "weights": {"a": 2},
     "external": ["n1"], "name": "x//y,]"}"""
    circuit = opened(tmp_path, "a.json", text)
    assert (circuit.nets, circuit.external, circuit.name) == (NETS, {"n1"}, "x//y,]")
    assert circuit.weights == {"a": 2, "b": 1, "c": 1}


def test_a_misspelt_key_gets_a_warning(tmp_path):
    _, (warning,) = heard(opened, tmp_path, "a.json", {"elements": [{"name": "a", "wieght": 2}]})
    assert "'wieght' (did you mean 'weight'?)" in warning


def test_hif(tmp_path):
    found = facts(opened(tmp_path, "a.hif"))
    assert (found["nets"], found["net_weights"]) == ({"n": ("a", "7")}, {"n": 2})
    assert (found["weights"], found["drivers"]) == ({"a": 0.5, "lone": 1, "7": 1}, {"n": "a"})


@pytest.mark.parametrize(
    "text",
    [
        "net,element\nn1,a\nn1,b\nn2,b\nn2,c",
        "Ref;Pin;Net Name\na;1;n1\nb;1;n1\nb;2;n2\nc;1;n2",
        "sep=|\nNET|PART\nn1|a\nn1|b\nn2|b\nn2|c",
        'Board,\n\nname\n"net", "element"\n"n1" , "a"\n,\n# note\nn1,b,\nnet,element\nn2,b\nn2,c',
        "net\telements\nn1\ta b\nn2\tb, c",
        "element,nets\na,n1\nb,n1 n2\nc,n2",
        "source,target,name\na,b,n1\nb,c,n2",
    ],
)
def test_csv_layouts(tmp_path, text):
    circuit, warnings = heard(opened, tmp_path, "a.csv", text)
    assert (circuit.nets, warnings) == (NETS, [])


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("item;weight\na;1,5\nb;1,234", [1.5, 1.234]),
        ("item;weight\na;1.234,5\nb;1 000", [1234.5, 1000]),
        ('item,weight\na,"1,234.5"\nb,1.234', [1234.5, 1.234]),
        ("item,Weight: LUT,weight:FF\na,1,\nb,,2", [{"LUT": 1, "FF": 0}, {"LUT": 0, "FF": 2}]),
    ],
)
def test_csv_numbers(tmp_path, text, weights):
    assert list(opened(tmp_path, "a.csv", text).weights.values()) == weights


def test_the_weight_of_an_edge_is_that_of_its_net(tmp_path):
    circuit = opened(tmp_path, "a.csv", "from,to,weight\na,b,3\nb,c,4")
    assert (circuit.net_weights, set(circuit.weights.values())) == ({"1": 3, "2": 4}, {1})


def test_names_that_look_alike_get_a_warning(tmp_path):
    text = "net,element\nGND,a\ngnd,b\n\xe9,a\ne\u0301,b"
    circuit, (warning,) = heard(opened, tmp_path, "a.csv", text)
    assert len(circuit.nets) == 4 and warning.endswith("GND and gnd, \xe9 and e\u0301")


def test_csv_tells_what_it_leaves_out(tmp_path):
    text = "item,weight,area\na,2,9\nb,,9\nTotal,2,"
    circuit, (column, total, blank) = heard(opened, tmp_path, "a.csv", text)
    assert circuit.weights == {"a": 2, "b": 1}
    assert "left out: area" in column and "line 4" in total and blank.endswith("weigh 1: b")


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.json", '{"format": 2, "nets": []}', "format 2 needs a later release"),
        ("a.json", '{"nets":\n[["a"', "line 2: not valid JSON: it is cut off"),
        ("a.json", '{"nets": {"n": ["a"], "n": ["b"]}}', "key 'n' stands twice"),
        ("a.json", '{"elements": ["ab"], "nets": [["ab", "abc"]]}', "unknown element 'abc'"),
        ("a.json", '{"elements": ["a", "a"]}', "listed twice"),
        ("a.json", '{"nets": [{"elements": "ab"}]}', r"nets\[0\].elements must be a list"),
        ("a.json", '{"nets": [{"elements": ["a"], "driver": "b"}]}', "not on that net"),
        ("a.json", '{"weights": {"a": true}}', "must be a number"),
        ("a.json", '{"elements": ["\\ud800"]}', "surrogate"),
        ("a.json", "[" * 100_000, "nest deeper"),
        ("a.json", '{"capacity": ' + "9" * 5000 + "}", "too many digits"),
        ("a.hif", '{"incidences": [{"edge": 1}]}', r"incidences\[0\].node is missing"),
        ("a.hif", '{"nodes": [{"node": 1}, {"node": "1"}], "incidences": []}', 'both 1 and "1"'),
        ("a.csv", "n1,a\nn1,b", "no header row"),
        ("a.csv", "net,element\nn1,a,b", "line 2: the row has 3 cells"),
        ("a.csv", 'net,element\nn1,"a\nn1,b', "line 2: .*never closed"),
        ("a.csv", "element,net\na,n1\nb", "line 3: the row ends before"),
        ("a.csv", "net,element\nn1,", "line 2: the row has no element"),
        ("a.csv", "item;weight\na;1.234", "line 2: '1.234' is ambiguous"),
        ("a.csv", 'item,weight\na,"1,234"', "line 2: '1,234' is ambiguous"),
        ("a.csv", "item,weight\na,1\na,2", "line 3: an earlier row gives another weight"),
        ("a.csv", "net,element,net\nn,a,m", "'net' stands twice"),
        ("a.csv", "element,block\na,0", "a solution, not a circuit"),
    ],
    ids=lambda value: value[:30],
)
def test_faults_are_named(tmp_path, name, text, cause):
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        opened(tmp_path, name, text)
