import threading
from itertools import repeat

import pytest

import solverpart as sp
from solverpart.runtime.budget import Budget
from solverpart.runtime.portfolio import Subsolver, in_turns, run_portfolio, until
from solverpart.runtime.roster import Roster
from solverpart.solving.plans.subsolvers import SUBSOLVERS
from tests.data import INSTANCES


def ticking(log, name, count, seconds=1.0):
    for _ in range(count):
        log.append(name)
        yield seconds


def order_of(*subsolvers, roster=None):
    """Each is (name, steps, seconds a step, share, delay)."""
    log = []
    made = [Subsolver(one[0], ticking(log, *one[:3]), *one[3:]) for one in subsolvers]
    run_portfolio(made, Budget(roster=roster))
    return "".join(log)


def test_time_is_dealt_by_share():
    assert order_of(("a", 6, 1.0, 3.0), ("b", 2, 1.0, 1.0)) == "abaabaaa"


def test_a_long_step_costs_as_many_turns():
    assert order_of(("a", 2, 3.0), ("b", 5, 1.0)) == "abbbabb"


def test_a_delay_holds_back_the_first_turn_unless_nothing_else_is_left():
    assert order_of(("a", 4, 1.0), ("b", 1, 1.0, 0.5, 2.5)) == "aaaba"
    assert order_of(("a", 1, 1.0), ("b", 1, 1.0, 0.5, 99.0)) == "ab"


def test_the_work_limit_ends_the_run():
    assert order_of(("a", 9, 1.0), ("b", 9, 1.0), roster=Roster(work_limit=3)) == "aba"


@pytest.mark.parametrize(
    ("skip", "only", "allowed"),
    [
        ([], [], "a a/x a/y ab"),
        (["a"], [], "ab"),
        (["a*"], [], ""),
        (["*/x"], [], "a a/y ab"),
        ([], ["a"], "a a/x a/y"),
        ([], ["a/x"], "a a/x"),
        ([], ["*/x"], "a a/x"),
        (["a/y"], ["a"], "a a/x"),
    ],
)
def test_selection_by_glob(skip, only, allowed):
    names = ["a", "a/x", "a/y", "ab"]
    assert list(filter(Roster(skip, only, known=names).allows, names)) == allowed.split()


def test_workers_run_at_once_but_never_in_one_subsolver():
    meeting = threading.Barrier(2, timeout=30)

    def meets():
        for _ in range(3):
            meeting.wait()
            yield 0.0

    run_portfolio([Subsolver(name, meets()) for name in "ab"], Budget(workers=3))
    assert not meeting.broken


def test_a_failure_stops_and_closes_the_others():
    closed = []

    def endless():
        try:
            yield from repeat(1.0)
        finally:
            closed.append(True)

    def failing():
        yield 1.0
        raise ZeroDivisionError

    budget = Budget(workers=2)
    with pytest.raises(ZeroDivisionError):
        run_portfolio([Subsolver("a", endless()), Subsolver("b", failing())], budget)
    assert budget.expired and closed


def test_subsolvers_in_turns_end_with_the_first():
    log = []
    list(in_turns(Subsolver("a", ticking(log, "a", 2)), Subsolver("b", ticking(log, "b", 9))))
    assert "".join(log) == "abab"
    assert len(list(until(ticking(log, "c", 9), lambda: len(log) == 7))) == 3


def test_the_result_credits_each_improvement_to_a_subsolver():
    problem = sp.Split(sp.read(INSTANCES / "alu.bench"), 2)
    result = sp.solve(problem, workers=1, options={"only": "deepening", "r0": False})
    rows = {row["name"]: row for row in result.statistics["subsolvers"]}
    assert result.status == "optimal" and rows.keys() == {"f0", "deepening"}
    assert rows["deepening"]["solutions"] > 0 and rows["deepening"]["seconds"] > 0
    assert sum(row["solutions"] + row["bounds"] for row in rows.values()) == len(result.history)


def test_without_its_prover_auto_proves_nothing():
    problem = sp.Split(sp.read(INSTANCES / "alu.bench"), 2)
    result = sp.solve(problem, workers=1, options={"skip": "deep*", "work_limit": 0.2})
    assert (result.status, result.bound) == ("feasible", 0)
    assert set(result.statistics["parts"]) <= SUBSOLVERS.keys()


def test_a_glob_that_names_nothing_is_an_error():
    with pytest.raises(sp.InputError, match="no subsolver matches 'cpsta' .did you mean 'cpsat'"):
        sp.solve(sp.Split(sp.Circuit([["a", "b"]]), 2), options={"skip": "cpsta"})
