"""The table of methods. It imports none of them."""

from solverpart.model.errors import InputError, suggestion
from solverpart.model.instance import BOARD_FEATURES, DIRECTED_LIMITS, UNDIRECTED_LIMITS
from solverpart.runtime.method import Method, Option


def _pack_and_split(entry: str) -> dict[str, str]:
    return {"pack": entry, "split": entry}


_T_PROBLEM = {"t-problem": "papers.tree_search.user_problem:run"}

_OBJECTIVES = {"objective cut", "objective km1", "objective pins", "objective max-pins"}
_COVERS = {"mode cover", "mode disjoint", "mode exact", "packages"}
# What our own engines know. Only a compact model is needed for the rest.
_UNDIRECTED = UNDIRECTED_LIMITS | {"several resources"} | _OBJECTIVES | _COVERS
_NATIVE = _UNDIRECTED | DIRECTED_LIMITS
_MODELLED = _NATIVE | BOARD_FEATURES | {"connected", "second objective", "catalogue"}
_WEIGHTS = frozenset({"max-weight", "min-weight", "together"})

_TABLE = (
    Method(
        "auto",
        exact=True,
        summary="presolve, R0 and F0, then the exact methods that suit the problem",
        entries=_pack_and_split("solving.auto:run") | {"cover": "cover.auto:run"} | _T_PROBLEM,
        supports=_MODELLED,
        own_options=(
            Option("skip", "", "leave out the subsolvers that these globs name, as a,b"),
            Option("only", "", "run only the subsolvers that these globs name"),
            Option("work_limit", 0.0, "stop after this much deterministic time; 0 is no limit"),
        ),
        first_answer="solving.first_answer:run",
    ),
    Method(
        "cpsat",
        exact=True,
        summary="the reference model, solved by CP-SAT",
        entries=_pack_and_split("exact.compact.cpsat.method:run")
        | {"cover": "cover.exact.solvers:run_cpsat"},
        supports=_MODELLED,
        own_options=(Option("presolve", True, "let CP-SAT presolve the model"),),
    ),
    Method(
        "milp",
        exact=True,
        summary="the reference model as an integer program, built with PuLP",
        entries=_pack_and_split("exact.compact.milp.method:run")
        | {"cover": "cover.exact.solvers:run_milp"},
        supports=_MODELLED,
    ),
    Method(
        "tree-search",
        exact=True,
        summary="the reduced tree search, which branches on one whole block at a time",
        entries=_pack_and_split("papers.tree_search.method:run")
        | {"cover": "cover.exact.tree:run"}
        | _T_PROBLEM,
        supports=_UNDIRECTED,
        own_options=(
            Option("reduce", True, "drop dominated candidates, by the reduction psi"),
            Option("prune", True, "prune by the lower bound F0"),
            Option("remember", True, "skip a remainder that was searched at no greater cost"),
            Option("first", False, "stop at the first solution that beats R0"),
            Option("level", 1, "never backtrack above this level; 1 is the root"),
        ),
        as_written=True,
    ),
    Method(
        "flow-packing",
        exact=True,
        summary="branch and bound on flows and packed trees",
        entries={"split": "exact.deepening.flow_packing:run"},
        supports=_NATIVE,
    ),
    Method(
        "columns",
        exact=True,
        summary="branch and price, with one column for each feasible block",
        entries={"pack": "exact.branch_and_price.subsolvers:run"},
        supports=_NATIVE | {"catalogue"},
    ),
    Method(
        "annealing",
        exact=False,
        summary="multilevel simulated annealing, with penalties for broken limits",
        entries=_pack_and_split("heuristics.annealing.method:run"),
        supports=_NATIVE | BOARD_FEATURES,
    ),
    Method(
        "multilevel",
        exact=False,
        summary="Mt-KaHyPar, repaired and polished under the other limits",
        entries=_pack_and_split("heuristics.mtkahypar.method:run"),
        supports=_NATIVE,
    ),
    Method(
        "greedy",
        exact=False,
        summary="grows one block at a time",
        entries=_pack_and_split("heuristics.greedy:run") | {"cover": "cover.heuristics.greedy:run"},
        supports=_NATIVE,
    ),
    Method(
        "finite-arrays",
        exact=False,
        summary="cuts off one piece of a given size at a time, grown from a vertex's neighbours",
        entries={"split": "papers.finite_arrays.method:run"},
        supports=_WEIGHTS | {"fix"} | _OBJECTIVES,
        own_options=(
            Option("probe", True, "resize the best arrays to the other sizes before choosing"),
            Option("several", False, "place all disjoint arrays of greatest ratio in one round"),
            Option("ties", 300_000, "steps allowed for following every tie"),
            Option("arrays", 0, "the most arrays resized a round, ties aside; 0 goes by size"),
        ),
        as_written=True,
    ),
    Method(
        "pairwise-exchange",
        exact=False,
        summary="makes the best swap of two elements, until none gains",
        entries={"split": "papers.pairwise_exchange.method:run"},
        supports=_WEIGHTS
        | {"several resources", "apart", "fix"}
        | _OBJECTIVES - {"objective max-pins"},
        own_options=(
            Option(
                "algorithm",
                "2",
                "all make the same swaps; 2 is the fastest",
                ("1", "2", "standard"),
            ),
            Option("initial", "greedy", "the start, if none is given", ("greedy", "random", "r0")),
        ),
    ),
    Method(
        "minimal-groups",
        exact=False,
        summary="contracts the minimal groups that fit a block, and places them greedily",
        entries=_pack_and_split("papers.minimal_groups.placing:run"),
        supports=_UNDIRECTED,
        own_options=(
            Option("algorithm", "polynomial", "finds the groups", ("polynomial", "main", "basic")),
        ),
        as_written=True,
    ),
    Method(
        "weighting",
        exact=False,
        summary="local search with row weights, for set cover",
        entries={"cover": "cover.heuristics.weighting:run"},
        supports=frozenset({"mode cover"}),
    ),
)
METHODS = {method.name: method for method in _TABLE}


def refusals(method: Method) -> list[str]:
    """Of the features that its kinds of problem can have, those that a method does not support."""
    possible = _COVERS if "cover" in method.entries else set()
    if method.entries.keys() & {"pack", "split"}:
        possible = possible | _MODELLED - _COVERS
    return sorted(possible - method.supports)


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise InputError(
            f"unknown method {name!r}{suggestion(str(name), METHODS)}; "
            f"the methods are: {', '.join(METHODS)}"
        )
    return METHODS[name]
