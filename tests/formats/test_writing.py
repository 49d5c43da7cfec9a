import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solverpart import Circuit, InputError, read
from solverpart.formats.writing import write
from tests.formats.examples import EXAMPLES, facts, heard, opened


@pytest.mark.parametrize("target", ["b.json", "b.hif.json", "b.json.gz", "b.hif.zip", "b.json.zst"])
@pytest.mark.parametrize("name", EXAMPLES)
def test_json_and_hif_lose_nothing(tmp_path, name, target):
    circuit = opened(tmp_path, name)
    assert heard(write, circuit, tmp_path / target)[1] == []
    assert facts(read(tmp_path / target)) == facts(circuit)


@pytest.mark.parametrize("name", ["a.hgr", "a.graph", "a.bpp", "a.bppc", "a.col", "a.csv"])
def test_each_format_holds_what_it_gave(tmp_path, name):
    circuit = opened(tmp_path, name)
    assert heard(write, circuit, tmp_path / f"{name}.xz")[1] == []
    assert facts(read(tmp_path / f"{name}.xz")) == facts(circuit)


@pytest.mark.parametrize("target", ["b.hgr", "b.graph", "b.col", "b.csv"])
@pytest.mark.parametrize("name", EXAMPLES)
def test_there_is_a_warning_exactly_when_something_changes(tmp_path, name, target):
    circuit = opened(tmp_path, name)
    _, warnings = heard(write, circuit, tmp_path / target)
    assert bool(warnings) == (facts(read(tmp_path / target)) != facts(circuit))


def test_warnings_name_each_loss(tmp_path):
    _, warnings = heard(write, opened(tmp_path, "a.json"), tmp_path / "b.hgr")
    lost = ["capacity", "conflicts", "names of elements", "types", "but lut: ff", "external"]
    assert all(word in warnings[0] for word in lost)
    assert "multiplied by 10" in warnings[1] and "multiplied by 100" in warnings[2]
    assert (tmp_path / "b.hgr").read_text() == "2 3 11\n25 2 1 3\n100 3\n15\n0\n0\n"


def test_metis_gets_cliques(capsys):
    _, warnings = heard(write, Circuit([[1, 2, 3], [1, 2]], elements=[1, 2, 3, 4]), "-", "metis")
    assert capsys.readouterr().out == "4 3 001\n2 2 3 1\n1 2 3 1\n1 1 2 1\n\n"
    assert "cliques" in warnings[0]


NAMES = st.text("ab1 ,;|\t\"'=+-@#\\µ\n\r\0\xa0", min_size=1, max_size=5)


@settings(max_examples=30)
@given(
    st.dictionaries(
        NAMES, st.lists(NAMES, min_size=1, max_size=3, unique=True), min_size=1, max_size=4
    )
)
def test_any_names_survive(tmp_path_factory, nets):
    circuit, folder = Circuit(nets), tmp_path_factory.mktemp("names")
    for target in ("b.csv", "b.json"):
        write(circuit, folder / target)
        assert facts(read(folder / target)) == facts(circuit)


def test_no_cell_is_a_formula(capsys):
    write(Circuit({"+5V": ["=A1"]}), "-", "csv")
    assert capsys.readouterr().out == "element,net,weight\n'=A1,,1\n'=A1,'+5V,\n"


@pytest.mark.parametrize(
    ("target", "cause"),
    [("b.txt", "does not tell the format"), ("b.v", "cannot write"), ("b.bpp", "needs a capacity")],
)
def test_a_refusal_leaves_the_old_file(tmp_path, target, cause):
    (tmp_path / target).write_text("old")
    with pytest.raises(InputError, match=cause):
        write(Circuit([["a"]]), tmp_path / target)
    assert (tmp_path / target).read_text() == "old"
