import gzip
from pathlib import Path

import pytest

from tests.cli.running import launch, run
from tests.data import INSTANCES

ALU = INSTANCES / "alu.bench"


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_certificate_verifies_with_no_solver(version):
    stored = Path(__file__).with_name(f"format-{version}.cert")
    process = launch("verify", ALU, stored, python_flags=["-X", "importtime"])
    out, imports = process.communicate()
    assert process.returncode == 0
    assert "verified: optimal: cut" in out
    assert "solverpart.proofs" in imports
    for layer in ("exact", "heuristics", "bounds", "solving"):
        assert f"solverpart.{layer}" not in imports


def test_solve_then_verify(tmp_path):
    path = tmp_path / "proof"
    solved = run("pack", ALU, "--max-weight", 16, "--certificate", path, "--json").json
    verdict = run("verify", ALU, path, "--json").json
    assert solved["certificate"] == str(path)
    for key in ("problem", "limits", "status", "objective", "bound"):
        assert verdict[key] == solved[key]
    assert "limits: weight at most 16" in run("verify", ALU, path).out


def test_the_rules_that_a_proof_rests_on_are_spelt_out(tmp_path):
    graph, path = tmp_path / "path.col", tmp_path / "proof"
    graph.write_text("p edge 3 2\ne 1 2\ne 2 3\n")
    solved = run("pack", graph, "--apart", "1,3", "--certificate", path, "--json").json
    assert run("verify", graph, path, "--json").json["limits"] == solved["limits"]
    told = run("verify", graph, path).out
    assert "apart: the circuit's own 2 pairs\napart: 1, 3\nverified: optimal: 3 blocks" in told


def test_a_matrix(tmp_path):
    matrix, path = INSTANCES / "papers" / "matrix-cover.scp", tmp_path / "proof"
    assert run("cover", matrix, "--certificate", path).status == 0
    assert "verified: optimal: cost" in run("verify", matrix, path).out


def test_failures(tmp_path):
    other = run(
        "verify", ALU, Path(__file__).with_name("format-1.cert"), "--net-weight", "*=2", "--json"
    )
    assert (other.status, other.json["valid"]) == (1, False)
    assert run("verify", ALU, ALU).status == 1
    assert run("verify", ALU, tmp_path / "absent").status == 2
    (tmp_path / "later").write_bytes(gzip.compress(b"solverpart certificate 3\n"))
    assert "format 3" in run("verify", ALU, tmp_path / "later").err


def test_no_other_file_is_overwritten(tmp_path):
    circuit, path = tmp_path / "alu.bench", tmp_path / "out.json"
    circuit.write_bytes(ALU.read_bytes())
    assert run("split", circuit, "-k", 2, "--certificate", circuit).status == 2
    assert run("split", circuit, "-k", 2, "--certificate", path, "-o", path).status == 2
    assert circuit.read_bytes() == ALU.read_bytes()
