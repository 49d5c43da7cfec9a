import subprocess
import sys
import textwrap
import threading
import time

import numpy as np
import psutil
import pytest

import solverpart as sp
from solverpart.heuristics.mtkahypar.partitioner import Partitioner
from solverpart.model.problems import instance_of
from solverpart.runtime.budget import Budget
from tests.data import ROOT
from tests.heuristics.shapes import finished, ring_of_clusters
from tests.oracle import assert_sound, random_case

RING = sp.Split(ring_of_clusters(2, 10), 2)


def stand_in(folder, commands):
    """A shell script to take the place of the child's interpreter."""
    path = folder / "python"
    path.write_text(f"#!/bin/sh\n{commands}\n")
    path.chmod(0o755)
    return str(path)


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
    assert np.bincount(assignment).tolist() == [20] * 4
    assert assignment[0] == 2


@pytest.mark.parametrize("starts", [False, True])
def test_goes_on_with_a_warning_if_the_child_cannot_start_or_dies(starts, monkeypatch, tmp_path):
    path = stand_in(tmp_path, "kill -9 $$") if starts else str(tmp_path / "absent")
    sp.solve(RING, "multilevel")  # so that no kernel is left for a helper process to compile
    monkeypatch.setattr(sys, "executable", path)
    with pytest.warns(sp.InputWarning, match="Mt-KaHyPar failed"):
        assert sp.solve(RING, "multilevel").status == "feasible"


def test_the_child_ends_with_the_budget(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", stand_in(tmp_path, "exec sleep 1000"))
    budget, before = Budget(), psutil.Process().children()
    threading.Timer(0.2, budget.stop).start()
    partitioner = Partitioner(instance_of(RING), budget, 1)
    assert finished(partitioner.partition(2, np.random.default_rng(0))) is None
    assert set(psutil.Process().children()) <= set(before)


def has_library(process):
    return any("mtkahypar" in mapped.path for mapped in process.memory_maps())


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere it first ends its call")
def test_the_child_dies_with_a_killed_parent():
    """The child is suspended, as if deep in a call."""
    script = """
        import numpy as np, solverpart as sp
        from solverpart.heuristics.mtkahypar.partitioner import Partitioner
        from solverpart.model.problems import instance_of
        from solverpart.runtime.budget import Budget
        generator = np.random.default_rng(0)
        circuit = sp.Circuit([generator.choice(9000, 3, False).tolist() for _ in range(20_000)])
        next(Partitioner(instance_of(sp.Split(circuit, 64)), Budget(), 1).partition(64, generator))
    """
    with subprocess.Popen([sys.executable, "-c", textwrap.dedent(script)], cwd=ROOT) as parent:
        while not (children := list(filter(has_library, psutil.Process(parent.pid).children()))):
            assert parent.poll() is None
            time.sleep(0.02)
        child = children[0]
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
