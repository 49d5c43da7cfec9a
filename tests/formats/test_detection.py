import subprocess
import sys

import pytest

from solverpart import InputError
from tests.data import ROOT
from tests.formats.examples import EXAMPLES, facts, heard, opened

PATH = "3 4\n1 2\n2 3\n3 4\n"


@pytest.mark.parametrize("name", [name for name in EXAMPLES if name != "a.bppc"])
def test_the_content_tells_the_format(tmp_path, name):
    assert facts(opened(tmp_path, "unnamed", EXAMPLES[name])) == facts(opened(tmp_path, name))


def test_a_comment_is_not_taken_for_a_csv_header(tmp_path):
    assert len(opened(tmp_path, "a.txt", "# vertices\n1 5\n2 3 4\n").elements) == 5


def test_an_ambiguous_file_gets_the_choices(tmp_path):
    with pytest.raises(InputError, match="ambiguous: give --format hgr or --format bppc"):
        opened(tmp_path, "a.txt", PATH)
    assert len(opened(tmp_path, "a.txt", PATH, format="hgr").elements) == 4
    assert len(opened(tmp_path, "BPPC_9.txt", PATH).elements) == 3


def test_a_graph_that_passes_for_a_hypergraph_gets_a_warning(tmp_path):
    complete = "4 6\n2 3 4\n1 3 4\n1 2 4\n1 2 3\n"
    _, (warning,) = heard(opened, tmp_path, "a.hgr", complete)
    assert "also a valid METIS graph" in warning
    assert heard(opened, tmp_path, "a.hgr", complete, format="hgr")[1] == []


@pytest.mark.parametrize(
    ("name", "content", "options", "cause"),
    [
        ("a.hgr", EXAMPLES["a.bench"], {}, "try --format bench"),
        ("a.txt", "Dear reader", {}, "not recognised: give --format, one of bench, hgr"),
        ("a.txt", "2 2\n1 9\n7 1\n", {}, "as hgr: line 2: vertex 9 exceeds"),
        ("a.txt", "<!DOCTYPE html>\n<html>", {}, "web page"),
        ("a.hgr.part.2", "0\n1\n", {}, "solution"),
        ("a.json", '{"format": 1, "blocks": []}', {}, "a result, not a circuit"),
        ("a.hgr", PATH, {"format": "hrg"}, "did you mean 'hgr'"),
        ("a.hgr", PATH, {"format": "scp"}, "use cover"),
        ("a.hgr", PATH, {"top": "chip"}, "--top picks a module"),
    ],
)
def test_refusals_say_what_to_do(tmp_path, name, content, options, cause):
    with pytest.raises(InputError, match=cause):
        opened(tmp_path, name, content, **options)


def test_reading_loads_no_heavy_library(tmp_path):
    (tmp_path / "a.hgr").write_text(PATH)
    code = "import sys, solverpart; solverpart.read(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", code, tmp_path / "a.hgr"]
    loaded = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert not {"numba", "networkx", "pandas", "pydantic", "pyslang", "scipy"} & set(loaded.split())
