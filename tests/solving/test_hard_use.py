"""Extremes that a user may rely on."""

import os
import subprocess
import sys
from dataclasses import replace

import pytest
from hypothesis import given, settings

import solverpart as sp
from solverpart.model.quantities import MAX_TOTAL
from tests.data import INSTANCES
from tests.oracle import assert_sound, cases


def magnified(case):
    """The same problem, with weights that add up to nearly the most allowed."""
    heavy = MAX_TOTAL // (100 + sum(sum(weights.values()) for weights in case.weights))
    dear = MAX_TOTAL // (1 + sum(weight * len(members) for members, weight, _ in case.nets))
    limits = dict(case.limits)
    for name in {"max_weight", "min_weight"} & set(limits):
        limits[name] = {r: [heavy * x for x in row] for r, row in limits[name].items()}
    for name in {"max_nets", "max_pins"} & set(limits):
        limits[name] = [dear * x for x in limits[name]]
    weights = [{r: heavy * x for r, x in weights.items()} for weights in case.weights]
    nets = [(members, dear * weight, external) for members, weight, external in case.nets]
    return replace(case, weights=weights, nets=nets, limits=limits)


@pytest.mark.parametrize(
    ("method", "kind"),
    [
        ("auto", None),
        ("cpsat", None),
        ("tree-search", None),
        ("flow-packing", "split"),
        ("columns", "pack"),
    ],
)
@pytest.mark.hypothesis
def test_the_greatest_weights_do_not_overflow(method, kind):
    @settings(max_examples=settings().max_examples // 3)
    @given(cases(kind).map(magnified))
    def check(case):
        result = sp.solve(case.problem, method, workers=1, options={"r0": method == "auto"})
        assert_sound(case, result)
        assert result.status in ("optimal", "infeasible")

    check()


def test_two_runs_fill_one_kernel_cache_at_once(tmp_path):
    command = [sys.executable, "-m", "solverpart", "split", INSTANCES / "alu.bench", "-k", "2"]
    command += ["--method", "greedy"]
    options = {"env": os.environ | {"SOLVERPART_CACHE": str(tmp_path)}, "text": True}
    options |= {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    both = [subprocess.Popen(command, **options) for _ in range(2)]
    outputs = [process.communicate()[0] for process in both]
    assert all("feasible: cut" in output for output in outputs)
    assert any("Compiling" in output for output in outputs)
    later = subprocess.run(command, check=True, **options).stdout
    assert "Compiling" not in later
    assert {path.suffix for path in tmp_path.iterdir()} == {".kernel"}
