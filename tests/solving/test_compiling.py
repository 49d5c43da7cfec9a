import subprocess
import sys
from functools import partial

import pytest

import solverpart as sp
from solverpart.cli.main import run
from solverpart.runtime import kernel_helpers
from solverpart.solving import compiling
from tests.data import ROOT

UNREACHED = """
import sys
from importlib import import_module
from solverpart.runtime.kernel import KERNELS
from solverpart.solving.compiling import EXAMPLES, solve_examples

solve_examples(*EXAMPLES)
for module in sys.argv[1:]:
    import_module(module)
print(len(KERNELS), *(f"{one.__module__}.{one.__name__}" for one in KERNELS if not one.overloads))
"""


def test_the_examples_reach_every_kernel():
    modules = [
        ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for path in (ROOT / "solverpart").rglob("*.py")
        if "runtime.kernel import" in path.read_text(encoding="utf-8")
    ]
    command = [sys.executable, "-c", UNREACHED, *modules]
    count, *unreached = subprocess.check_output(command, text=True).split()
    assert int(count) > 0
    assert unreached == []


@pytest.mark.parametrize("cores", [1, 2, 8])
@pytest.mark.parametrize("limit", ["max-pins", "max-nets", "k=2", "k=3"])
def test_spare_cores_work_ahead_on_different_examples(monkeypatch, cores, limit):
    monkeypatch.setattr(kernel_helpers, "working_ahead", lambda jobs: jobs)
    monkeypatch.setattr(compiling, "available_cores", lambda: 4)
    circuit = sp.Circuit([[0, 1], [1, 2]])
    problem = sp.Split(circuit, int(limit[2])) if "=" in limit else sp.Pack(circuit, max_weight=2)
    jobs = compiling.compiling_ahead(problem, {limit}, "auto", cores)
    names = [name for job in jobs for name in job.args]
    assert min(1, cores - 1) <= len(jobs) < min(cores, 4)
    assert len(set(names) & set(compiling.EXAMPLES)) == len(names)
    assert compiling.compiling_ahead(problem, {limit}, "cpsat", cores) == []


def test_compile_runs_each_example_and_counts_them(monkeypatch, capsys):
    done = []
    monkeypatch.setattr(kernel_helpers, "may_start", False)
    monkeypatch.setattr(compiling, "EXAMPLES", {name: partial(done.append, name) for name in "ab"})
    assert run(["compile"]) == 0
    assert done == ["a", "b"]
    assert "2 of 2" in capsys.readouterr().err


def test_compile_refuses_an_unwritable_cache(tmp_path, monkeypatch, capsys):
    (tmp_path / "file").touch()
    monkeypatch.setenv("SOLVERPART_CACHE", str(tmp_path / "file" / "kernels"))
    assert run(["compile"]) == 2
    assert "SOLVERPART_CACHE" in capsys.readouterr().err
