import subprocess
import sys
import textwrap

import numpy as np
import psutil
import pytest

import solverpart as sp
from solverpart.heuristics.mtkahypar.child import Child
from solverpart.heuristics.mtkahypar.partitioner import Partitioner
from solverpart.model.problems import instance_of
from solverpart.runtime.budget import Budget
from tests.data import ROOT
from tests.heuristics.shapes import finished, ring_of_clusters
from tests.oracle import assert_sound, random_case

PATH = ([0, 2, 4, 6], [0, 1, 1, 2, 2, 3], [1] * 4, [1] * 3, None)


@pytest.mark.parametrize("seed", range(5))
def test_is_sound_under_any_limits(seed):
    case = random_case(seed)
    assert_sound(case, sp.solve(case.problem, "multilevel", workers=1))


def test_packs_with_rising_counts():
    problem = sp.Pack(ring_of_clusters(6, 10), max_weight=15, max_pins=3)
    assert sp.solve(problem, "multilevel", workers=1).objective == 6


def test_takes_huge_weights_several_resources_and_fixed_elements():
    weights = {v: {"area": 10**10, "power": 3} for v in range(80)}
    circuit = ring_of_clusters(4, 20, weights=weights, net_weights={"near5": 10**10})
    partitioner = Partitioner(instance_of(sp.Split(circuit, 4, fix={0: 2})), Budget(), 1)
    assignment = finished(partitioner.partition(4, np.random.default_rng(0)))
    partitioner.close()
    assert np.bincount(assignment).tolist() == [20] * 4
    assert assignment[0] == 2


def test_a_dead_child_gives_no_answer():
    child = Child(PATH, 1)
    assert child.ask(("CUT", [2, 2], 0), Budget()) in ([0, 0, 1, 1], [1, 1, 0, 0])
    child.process.kill()
    assert child.ask(("CUT", [2, 2], 0), Budget()) is None


def test_goes_on_with_a_warning_if_the_child_cannot_start(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "absent"))
    with pytest.warns(sp.InputWarning, match="Mt-KaHyPar failed"):
        result = sp.solve(sp.Split(ring_of_clusters(2, 10), 2), "multilevel")
    assert result.status == "feasible"


def test_the_child_ends_with_the_budget():
    child, budget = Child(PATH, 1), Budget()
    child.ask(("CUT", [2, 2], 0), budget)
    budget.stop()
    assert child.ask(("CUT", [2, 2], 0), budget) is None
    assert child.process.wait(30) != 0


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere it first ends its call")
def test_the_child_dies_with_a_killed_parent():
    """The child is suspended, as if deep in a call, so a closed pipe would not end it."""
    script = f"""
        from solverpart.runtime.budget import Budget
        from solverpart.heuristics.mtkahypar.child import Child
        child = Child({PATH}, 1)
        child.ask(("CUT", [2, 2], 0), Budget())
        print(child.process.pid, flush=True)
        input()
    """
    command = [sys.executable, "-c", textwrap.dedent(script)]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=ROOT
    ) as parent:
        child = psutil.Process(int(parent.stdout.readline()))
        child.suspend()
        parent.kill()
    for _ in range(300):
        try:
            if child.status() == psutil.STATUS_ZOMBIE:
                return
            child.wait(0.1)
            return
        except psutil.NoSuchProcess:
            return
        except psutil.TimeoutExpired:
            continue
    child.kill()
    pytest.fail("the child outlived its parent")
