import types

import pytest

from solverpart.runtime import clock
from solverpart.runtime.budget import Budget


@pytest.fixture
def time(monkeypatch):
    """A clock that the test moves."""
    time = types.SimpleNamespace(now=0.0, monotonic=lambda: time.now)
    monkeypatch.setattr(clock, "time", time)
    monkeypatch.setattr(clock, "_paused_total", 0.0)
    return time


def test_a_budget_runs_out(time):
    budget = Budget(10)
    time.now = 4
    assert (budget.elapsed, budget.remaining, budget.expired) == (4, 6, False)
    time.now = 11
    assert (budget.remaining, budget.expired) == (0, True)


def test_a_pause_of_the_clock_is_not_charged(time):
    budget = Budget(10)
    clock.pause()
    clock.pause()
    time.now = 50
    clock.resume()
    time.now = 100
    clock.resume()
    time.now = 101
    assert budget.remaining == 9


def test_the_deadline_raises_the_flag_for_kernels():
    with Budget(0.01) as budget:
        assert budget._stopped.wait(30)
        assert budget.flag[0] == 1


def test_a_portion_is_no_longer_than_its_whole(time):
    assert [Budget(10).portion(seconds).remaining for seconds in (3, 30)] == [3, 10]


def test_a_stop_reaches_portions_but_not_the_whole():
    with Budget() as whole:
        with whole.portion():
            pass
        assert not whole.expired
        with whole.portion() as outer, outer.portion() as inner:
            whole.stop()
            assert inner.expired and inner.flag[0] == 1
        with whole.portion() as late:
            assert late.flag[0] == 1


def test_random_numbers_depend_on_seed_and_stream_alone():
    def draw(seed, stream):
        return Budget(seed=seed).generator(stream).random()

    assert draw(1, 0) == draw(1, 0)
    assert len({draw(1, 0), draw(1, 1), draw(2, 0)}) == 3
