import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

import solverpart as sp
from solverpart.formats.delimited import table_text
from solverpart.formats.solutions import read_fixed, read_solution, write_solution

ELEMENTS = ("a", "b", "c")


@pytest.fixture
def read(tmp_path):
    def read(content, reader=read_solution):
        path = tmp_path / "solution"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return reader(path, ELEMENTS)

    return read


@pytest.mark.parametrize(
    "content",
    [
        '{"format": 1, "blocks": [["a", "c"], [], ["b"]]}',
        '// by hand\n[["a", "c"], [], ["b"],]',
        "element,block\na,0\nb,2\nc,0\n",
        "My split\n\nBlock; Element; Note\n0; a; ok\n\n2;b\n0.0;c\n".encode("utf-16"),
        "\ufeffa\t0\r\nb\t2\r\nc\t0",
        "0\n2\n0\n",
        "0.000000000000000000e+00\n2.000000000000000000e+00\n0E+00\n",
        "% from hMETIS\r\n 0 \r\n\r\n2\t\r\n0 # last",
    ],
)
def test_every_form_gives_the_same_blocks(read, content):
    assert read(content) == [["a", "c"], [], ["b"]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("0\n1\n", "2 block numbers, but the circuit 3 elements"),
        ("0\n1\nx\n", "line 3: expected a block's number"),
        ("0\n1\n-2\n", "line 3: expected a block's number"),
        ("0\n1\n999999999999\n", "out of range"),
        ("element,block\na,0\nb\n", "line 3: expected a block's number"),
        ("element,block\na,1.000\n", "line 2: expected a block's number"),
        ("element,block\n,0\n", "line 2: the row names no element"),
        ("a,0\nb,1,2\n", "line 2: the row has 3 cells"),
        ("a,0\nb,left\n", "line 2: expected a block's number"),
        ("gate,side\na,0\n", "line 1: expected the header element,block"),
        ('{"blocks": [["a"', "cut off"),
        ('{"blocks": ["a"]}', r"blocks\[0\] must be a list"),
        ('{"nets": []}', "blocks is missing"),
        ('{"format": 2, "blocks": []}', "format 2 needs a later release"),
        ('{"status": "unknown", "blocks": []}', "holds no solution"),
    ],
)
def test_a_broken_file_is_refused_with_its_place(read, content, cause):
    with pytest.raises(sp.InputError, match=f"solution.*{cause}"):
        read(content)


def test_minus_one_is_free(read):
    assert read("-1\n1\n0\n", read_fixed) == {"b": 1, "c": 0}
    assert read("-1\n1\n0\n") == [["c"], ["b"]]


@pytest.mark.parametrize("suffix", [".json", ".csv", ".part"])
def test_odd_names_come_back_and_are_no_formulas(tmp_path, suffix):
    names = ["=1+1", "'=x", "a,b", 'say "x"', "#PWR", "µ", "007", "element", ""]
    names += ["a", "a ", " =a", "a\rx", "a\r\nx", "a\nx", "\0", "a\xa0b", "\ufeffa", '\'"a "']
    problem = sp.Split(sp.Circuit(elements=names), 2)
    result = sp.solve(problem, "greedy", start=[names[:9], names[9:]])
    write_solution(result, path := tmp_path / f"out{suffix}", names)
    assert read_solution(path, names) == [names[:9], names[9:]]
    assert "\n=" not in path.read_text()


@given(
    st.lists(
        st.text(st.sampled_from(" '\"\\,=#\r\n\ta") | st.characters(codec="utf-8"), min_size=1),
        min_size=1,
    )
)
def test_any_name_comes_back_from_csv_and_is_text_in_a_spreadsheet(tmp_path_factory, names):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    text = table_text([("element", "block"), *((name, "0") for name in names)])
    path.write_bytes(text.encode())
    assert read_solution(path, None) == [names]
    assert not any(
        cell.lstrip().startswith(tuple("=+-@")) for cell, _ in csv.reader(io.StringIO(text))
    )


def test_a_cell_that_only_resembles_an_escaped_name_stays(read):
    assert read('element,block\n\'"a",0\n\'"b,0\n') == [['\'"a"', "'\"b"]]
