"""The CP-SAT model that users add to, and the exported files."""

import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ortools.sat.python import cp_model

import solverpart as sp
from solverpart.exact.compact.milp.export import export_model
from solverpart.exact.compact.milp.linear import pulp
from tests.oracle import cases

few = settings(max_examples=settings().max_examples // 6)


@few
@given(cases(), st.data())
def test_a_users_constraint_may_name_any_block(case, data):
    size = len(case.weights)
    v = data.draw(st.integers(0, size - 1))
    block = data.draw(st.integers(0, (case.k or size) - 1))
    built = sp.cpsat_model(case.problem)
    built.model.add(built.assignment[str(v)][block] == 1)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    status = solver.solve(built.model)
    values = [case.value(blocks) for blocks in case.solutions if not case.k or v in blocks[block]]
    assert status == (cp_model.OPTIMAL if values else cp_model.INFEASIBLE)
    if values:
        verdict = sp.check(case.problem, built.blocks(solver))
        assert verdict.valid
        assert verdict.objective == min(values) == round(solver.objective_value)


def test_max_blocks_limits_a_pack():
    problem = sp.Pack(sp.Circuit([["a", "b", "c"]]), max_weight=1)
    assert (
        cp_model.CpSolver().solve(sp.cpsat_model(problem, max_blocks=2).model)
        == cp_model.INFEASIBLE
    )


def optimum_in(path):
    answer = path.with_suffix(".txt")
    command = [pulp.PULP_CBC_CMD.pulp_cbc_path, path, "-solve", "-solution", answer]
    subprocess.run(command, check=True, capture_output=True)
    verdict = answer.read_text().splitlines()[0]
    return None if "nfeasible" in verdict else float(verdict.split()[-1])


@few
@given(cases(), st.sampled_from(["model.lp", "model.MPS"]))
def test_the_exported_optimum_is_the_problems(tmp_path_factory, case, name):
    path = tmp_path_factory.mktemp("export") / name
    export_model(case.problem, path)
    assert optimum_in(path) == case.optimum


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_odd_names_and_decimal_weights_survive(tmp_path, name):
    names = ["a\nEnd", "ENDATA µ", "x" * 5000]
    circuit = sp.Circuit({"n": names}, net_weights={"n": 0.25}, external=["n"])
    export_model(sp.Split(circuit, 2, objective="pins"), tmp_path / name)
    assert optimum_in(tmp_path / name) == 0.5


def test_an_unknown_suffix_is_refused(tmp_path):
    with pytest.raises(sp.InputError, match=r"\.lp or \.mps"):
        export_model(sp.Pack(sp.Circuit([["a"]])), tmp_path / "model.txt")
