"""What goes wrong during a run must not cost the answer."""

import errno

import pytest

import solverpart as sp
from solverpart.exact.compact.cpsat import method
from solverpart.solving.certify.certifier import Certifier

RING = sp.Split(sp.Circuit([[v, (v + 1) % 6] for v in range(6)]), 2)


def failing(error):
    def fail(*arguments):
        raise error

    return fail


@pytest.mark.parametrize("error", [MemoryError(), OSError(errno.ENOSPC, "No space left")])
def test_the_start_outlives_a_search_that_runs_out_of_room(monkeypatch, error):
    monkeypatch.setattr(method, "run", failing(error))
    with pytest.warns(sp.InputWarning, match="ended early"):
        result = sp.solve(RING, "cpsat")
    assert result.status == "feasible" and sp.check(RING, result.blocks)
    with pytest.raises(type(error)):
        sp.solve(RING, "cpsat", options={"r0": False})


def test_a_bug_is_not_hidden(monkeypatch):
    monkeypatch.setattr(method, "run", failing(IndexError()))
    with pytest.raises(IndexError):
        sp.solve(RING, "cpsat")


def test_ctrl_c_while_the_certificate_is_written(monkeypatch, tmp_path):
    monkeypatch.setattr(Certifier, "write", failing(KeyboardInterrupt()))
    with pytest.warns(sp.InputWarning, match="no certificate: interrupted"):
        result = sp.solve(RING, certificate=tmp_path / "proof")
    assert (result.objective, result.interrupted, result.details["certificate"]) == (2, True, None)
