"""Covers of a ready matrix, against a recursion over all sets of rows."""

import random
from functools import cache, partial

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import optimize, sparse

import solverpart as sp
from solverpart.cover.bounds.root import lagrangian_bound, share_bound
from solverpart.cover.exact import search
from solverpart.cover.instance import MODES, evaluate_cover, with_slack
from solverpart.cover.structures import GivenSets
from solverpart.exact.compact.milp.method import LARGEST_TRUSTED
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import run_steps
from tests.data import public

few = settings(max_examples=settings().max_examples // 6)


class Matrix:
    """Large enough that the reductions often leave something, sometimes in two components."""

    def __init__(self, seed):
        rng = random.Random(seed)
        self.mode, size = rng.choice(MODES), rng.choice([3, 8, 11, 12, 13])
        unit = rng.choice([1, 1, 10**7])
        most = rng.choice([1, 3, 30])
        self.sets = [
            frozenset(rng.sample(range(size), rng.randint(1 + (rng.random() < 0.9), min(size, 4))))
            for _ in range(rng.randint(size, 4 * size))
        ]
        self.costs = [
            rng.randint(rng.random() < 0.9, most) * unit + (unit > 1) * rng.randint(0, 2)
            for _ in self.sets
        ]
        self.weights = {v: rng.randint(0, most) for v in range(size)}
        self.optimum = self._optimum(frozenset(range(size)))
        if rng.random() < 0.3:
            self.sets += [frozenset(v + size for v in members) for members in self.sets]
            self.costs *= 2
            self.weights |= {v + size: weight for v, weight in self.weights.items()}
            self.optimum = self.optimum and 2 * self.optimum
        self.problem = sp.Cover(self.sets, costs=self.costs, weights=self.weights, mode=self.mode)

    def _optimum(self, rows):
        @cache
        def least(left):
            if not left:
                return 0
            row, disjoint = min(left), self.mode == "disjoint"
            options = [
                cost * (not disjoint) + least(left - members)
                for members, cost in zip(self.sets, self.costs, strict=True)
                if row in members and (self.mode == "cover" or members <= left)
            ]
            return min([*options, self.weights[row] + least(left - {row}) if disjoint else np.inf])

        return None if least(rows) == np.inf else least(rows)

    def recount(self, result):
        chosen = [int(name) - 1 for name in result.details["chosen"]]
        assert [set(map(int, block)) for block in result.blocks] == [self.sets[c] for c in chosen]
        held = [v for column in chosen for v in self.sets[column]]
        assert self.mode == "cover" or len(held) == len(set(held))
        if self.mode == "disjoint":
            return sum(weight for v, weight in self.weights.items() if v not in held)
        assert set(held) == set(self.weights)
        return sum(self.costs[column] for column in chosen)

    def assert_solved_by(self, method, starts):
        result = sp.solve(self.problem, method, workers=1, options={"r0": starts, "f0": starts})
        assert result.objective == self.optimum
        if self.optimum is None:
            assert result.status == "infeasible"
            assert result.reason
        else:
            assert (result.status, self.recount(result)) == ("optimal", self.optimum)
            assert sp.check(self.problem, result.blocks).objective == self.optimum


matrices = st.integers(0, 2**32).map(Matrix)


@pytest.mark.parametrize("method", ["auto", "cpsat", "milp", "tree-search"])
@few
@given(matrices, st.booleans())
def test_exact_methods_find_the_optimum(method, matrix, starts):
    assume(method != "milp" or max(matrix.costs) <= LARGEST_TRUSTED)  # beyond, it proves nothing
    matrix.assert_solved_by(method, starts)


@few
@given(matrices)
def test_greedy_claims_nothing_false(matrix):
    result = sp.solve(matrix.problem, "greedy")
    if matrix.optimum is None:
        assert result.objective is None
    else:
        assert result.bound <= matrix.optimum
        assert result.objective is not None or matrix.mode == "exact"
        assert result.objective is None or result.objective == matrix.recount(result)


@given(matrices)
def test_the_search_and_its_bounds_need_no_reductions(matrix):
    instance, budget = GivenSets(matrix.problem).instance, Budget()
    instance = with_slack(instance) if matrix.mode == "disjoint" else instance
    best = Incumbent(partial(evaluate_cover, instance), instance.ceiling, budget)
    run_steps(search.steps(instance, budget, best), budget)
    assert best.settled
    assert best.objective == matrix.optimum
    if matrix.optimum is not None:
        bound, usable = lagrangian_bound(instance, matrix.optimum + 1, Budget())
        assert max(bound, share_bound(instance)) <= matrix.optimum
        assert usable[best.solution > 0].all()


@pytest.mark.parametrize(("name", "cutoff"), [("unicost/scpclr10", 25), ("weighted/scp61", 138)])
def test_the_lagrangian_bound_comes_close_to_the_linear_one(name, cutoff):
    instance = GivenSets(sp.Cover(public(f"setcover/{name}.txt"))).instance
    entries = (instance.matrix.members, instance.column_of_entry)
    rows = sparse.coo_array((-np.ones(len(entries[0])), entries))
    linear = optimize.linprog(instance.cost, rows, -np.ones(instance.size)).fun
    assert 0.95 * linear <= lagrangian_bound(instance, cutoff, Budget())[0] < linear + 1


def test_weighting_beats_greedy():
    """Greedy takes the sets of 8, 4 and 2 elements, where the two halves are enough."""
    sets = [range(0, 14, 2), range(1, 14, 2), range(8), range(8, 12), range(12, 14)]
    assert sp.solve(sp.Cover(sets), "greedy").objective == 3
    assert sp.solve(sp.Cover(sets), "weighting").details["chosen"] == ["1", "2"]


def test_each_component_is_searched_and_the_results_add_up():
    """Two odd cycles, too long to be solved on the spot, and nothing in them can be reduced."""
    cycles = [[(n, v), (n, (v + 1) % n)] for n in (11, 13) for v in range(n)]
    sets = [[f"{n}.{v}" for n, v in pair] for pair in cycles]
    result = sp.solve(sp.Cover(sets), workers=2, options={"r0": False, "f0": False})
    assert (result.status, result.objective, result.bound_by) == ("optimal", 6 + 7, "lagrangian")
    assert sp.solve(sp.Cover(sets, mode="exact"), options={"f0": False}).status == "infeasible"


def test_a_wide_matrix_hides_no_planted_cover():
    """Eight disjoint sets of five are a cover, and no set is larger."""
    rng = random.Random(0)
    sets = [rng.sample(range(40), 5) for _ in range(600)] + [range(v, 40, 8) for v in range(8)]
    result = sp.solve(sp.Cover(sets), workers=1, options={"r0": False})
    assert (result.status, result.objective) == ("optimal", 8)
    alone = sp.solve(sp.Cover(sets), options={"r0": False, "only": "weighting", "work_limit": 0.02})
    assert alone.found_by == "weighting" and sp.check(sp.Cover(sets), alone.blocks)


@pytest.mark.parametrize("kind", [np.array, sparse.csr_array])
def test_a_matrix_has_a_row_for_each_element(kind):
    matrix = kind(np.array([[1, 1, 0], [1, 0, 1], [0, 1, 1], [0, 0, 1]]))
    result = sp.solve(sp.Cover(matrix, costs=[0.5, 0.25, 1], elements=["a", "b", "c", "d"]))
    assert (result.objective, result.blocks) == (1.25, [["a", "c"], ["b", "c", "d"]])


def test_an_element_in_no_set_is_named():
    result = sp.solve(sp.Cover({"s": ["a"]}, elements=["a", "b"]))
    assert (result.status, result.reason) == ("infeasible", "no structure covers element b")


def test_check_names_what_is_wrong():
    problem = sp.Cover([[1, 2], [2, 3], [4]], mode="exact")
    assert sp.check(problem, [[1, 2], [2, 3]]).violations == [
        "elements in no block: 4",
        "elements in several blocks: 2",
    ]
    assert sp.check(problem, [[1]]).violations == ["no structure holds just these: 1"]


def test_a_start_is_used_or_warned_about():
    problem = sp.Cover([[1, 2], [2, 3], [1, 3]])
    assert sp.solve(problem, start=[[1, 3], [3, 2]]).details["chosen"] == ["2", "3"]
    with pytest.warns(sp.InputWarning, match="no structure holds just these: 1, 2, 3"):
        assert sp.solve(problem, start=[[1, 2, 3]]).objective == 2


@pytest.mark.parametrize(
    ("source", "arguments", "cause"),
    [
        ([[1]], {"mode": "all"}, "unknown mode"),
        ([[1]], {"costs": [1, 2]}, "2 costs for 1 sets"),
        ([[1]], {"costs": {"x": 2}}, "unknown set 'x'"),
        ([[1]], {"costs": [-1]}, "must not be negative"),
        ([[1]], {"min_utilisation": 0.5}, "needs a library"),
        (np.array([[2]]), {}, "only 0 and 1"),
        (7, {}, "expected sets"),
    ],
)
def test_bad_arguments(source, arguments, cause):
    with pytest.raises(sp.InputError, match=cause):
        sp.Cover(source, **arguments)


@pytest.mark.parametrize(
    "text",
    [
        "3 2\n4 1.5\n1 1\n2 1 2\n1 2\n",
        "3 2 4\r\n1.5 1 1 2\t1\n2 1 2",
        "3 2\n4 2 1 2\n1.5 2 2 3\n",
        "3 2 4 2 1 2 1.5 2 2 3",
    ],
)
def test_scp_by_rows_and_by_columns(tmp_path, text):
    (path := tmp_path / "m.scp").write_text(text)
    circuit = sp.Cover(path).circuit
    assert circuit.nets == {"1": ("1", "2"), "2": ("2", "3")}
    assert circuit.net_weights == {"1": 4, "2": 1.5}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("rows columns", "line 1: expected the numbers"),
        ("3 2\n4 1\n1 1\n2 1", "line 4: the file ends within row 2 of 3"),
        ("2 2\n4 1\n1 1\n1 3\n", "line 4: column 3 exceeds the 2 columns"),
        ("2 2\n4 -1\n1 1\n1 2\n", "line 2: the cost of column 2 must not be negative"),
        ("2 2\n4 1\n1 1\nx 2\n", "line 4: expected the length of row 2"),
        ("1 2\n4 1\n1 1\n\n1 2 2\n", "line 5: the file goes on after its 1 rows"),
        ("9999999999 2\n", "more than the limit"),
    ],
)
def test_broken_scp_files(tmp_path, text, cause):
    (path := tmp_path / "m.scp").write_text(text)
    with pytest.raises(sp.InputError, match=cause):
        sp.Cover(path)


@pytest.mark.parametrize(("name", "cost"), [("weighted/scp49.txt", 641), ("steiner/stn15.txt", 9)])
def test_published_optima(name, cost):
    result = sp.solve(sp.Cover(public(f"setcover/{name}")), workers=1)
    assert (result.status, result.objective) == ("optimal", cost)
