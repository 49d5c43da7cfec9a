"""Covers with a library: packages, the files, and the command."""

import json
import random
import shutil
from itertools import combinations, pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import solverpart as sp
from solverpart.cli.main import run
from solverpart.cover.instance import MODES
from tests.cover.gates import circuit_of, random_gates
from tests.data import INSTANCES, public

LIBRARY = INSTANCES / "library"
WIDTHS = {"NAND": 2, "NOR": 2, "NOT": 1}


def package(*kinds):
    gates = {
        f"y{n}": (kind, [f"{n}_{i}" for i in range(WIDTHS[kind])]) for n, kind in enumerate(kinds)
    }
    return circuit_of(gates, gates)


def nands(count):
    return package(*["NAND"] * count)


def folder_with(path, *names, settings=None):
    for name in names:
        shutil.copy(LIBRARY / f"{name}.bench", path)
    if settings is not None:
        (path / "library.toml").write_text(settings)
    return path


@pytest.mark.parametrize("method", ["auto", "milp", "tree-search"])
def test_parts_that_overlap_fill_no_package(method):
    def chains(*names):
        gates = {b: ("NOT", [a]) for name in names for a, b in pairwise(name)}
        return gates, list(gates)

    library = {"two": circuit_of(*chains("abc", "xyz"))}
    problem = sp.Cover(circuit_of(*chains("pqrs")), library, mode="exact")
    assert sp.solve(problem, method).status == "infeasible"


@pytest.mark.parametrize("method", ["auto", "milp", "tree-search"])
@settings(max_examples=settings().max_examples // 12)
@given(st.integers(0, 2**32), st.sampled_from(MODES), st.sampled_from([0.25, 0.5, 0.75, 1]))
def test_counting_parts_equals_listing_all_subsets(method, seed, mode, share):
    rng = random.Random(seed)
    gates, outputs = random_gates(rng, 8)
    shapes = {f"p{n}": rng.choices(list(WIDTHS), k=rng.randint(1, 4)) for n in range(4)}
    costs = {name: rng.randint(1, 5) for name in shapes}
    subsets = {
        f"{name} {chosen}": chosen
        for name, shape in shapes.items()
        for count in range(1, 5)
        for chosen in combinations(gates, count)
        if count >= share * len(shape)
        and all([gates[g][0] for g in chosen].count(kind) <= shape.count(kind) for kind in WIDTHS)
    }
    prices = [costs[name.split()[0]] for name in subsets]
    listed = sp.solve(sp.Cover(subsets, costs=prices, elements=gates, mode=mode), workers=1)

    library = {name: package(*shape) for name, shape in shapes.items()}
    problem = sp.Cover(
        circuit_of(gates, outputs), library, mode=mode, min_utilisation=share, costs=costs
    )
    result = sp.solve(problem, method, workers=1)
    assert (result.status, result.objective) == (listed.status, listed.objective)
    if result.objective is None:
        return
    for one in result.details["packages"]:
        shape = shapes[one["block"]]
        assert all(shape[int(slot[1:])] == gates[g][0] for slot, g in one["slots"].items())
        assert len(set(one["slots"].values())) == len(one["slots"]) >= share * len(shape)
    spent = sum(line["cost"] for line in result.details["bill"])
    assert result.objective == (len(result.details["uncovered"]) if mode == "disjoint" else spent)
    assert sp.solve(problem, "greedy", start=result.blocks).objective == result.objective


@settings(max_examples=settings().max_examples // 7)
@given(st.integers(0, 2**32), st.sampled_from(MODES), st.sampled_from([0.3, 0.6, 1]))
def test_counting_twins_equals_searching_whole_packages(seed, mode, share):
    """Parts of two gates, which lie in the circuit apart, in chains, or not at all."""
    rng, gates = random.Random(seed), {}
    for n in range(rng.randint(2, 4)):
        gates[f"n{n}"] = ("NAND", [f"i{n - 1}" if n and rng.random() < 0.3 else f"a{n}", f"b{n}"])
        gates[f"i{n}"] = ("NOT", [f"n{n}" if rng.random() < 0.8 else f"c{n}"])
    pairs = {"p": ("NAND", "ab"), "y": ("NOT", "p"), "q": ("NAND", "cd"), "z": ("NOT", "q")}
    library = {
        "ands": circuit_of(pairs, rng.choice(["yz", "yzp", "yzpq"])),
        "fed": circuit_of({"p": ("NOT", "a"), "y": ("NAND", "pb")}, "y"),
        "mixed": package(*rng.choices(["NAND", "NOT"], k=3)),
    }
    costs = [rng.randint(1, 4) for _ in library]
    problem = sp.Cover(
        circuit_of(gates, []), library, mode=mode, min_utilisation=share, costs=costs
    )
    bare = {"workers": 1, "options": {"r0": False, "f0": False}}
    counted, listed = (sp.solve(problem, method, **bare) for method in ("cpsat", "tree-search"))
    assert (counted.status, counted.objective) == (listed.status, listed.objective)
    if counted.objective is not None:
        assert sp.check(problem, counted.blocks).objective == counted.objective


def test_c1355_is_mostly_xor_gates(tmp_path):
    result = sp.solve(
        sp.Cover(sp.read(public("iscas85/c1355.bench")), folder_with(tmp_path, "xor"))
    )
    assert (result.status, result.objective, len(result.blocks)) == ("optimal", 130, 104)


def test_the_command_fits_c17_into_two_packages(tmp_path, capsys):
    words = [
        "cover",
        str(public("iscas85/c17.bench")),
        "--library",
        str(folder_with(tmp_path, "7400")),
    ]
    words += ["--mode", "exact", "--min-utilisation", "0.25"]
    assert run([*words, "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["status"], answer["objective"], answer["chosen"]) == ("optimal", 2, ["7400"] * 2)
    assert run(words) == 0
    assert "7400 2 2 75% 100%" in " ".join(capsys.readouterr().out.split())


XOR = {"n": ("NAND", "ab"), "l": ("NAND", "an"), "r": ("NAND", "bn"), "y": ("NAND", "lr")}


@pytest.mark.parametrize(
    ("gates", "outputs", "uncovered"),
    [
        (XOR, "y", 0),
        (XOR, "yn", 4),
        (XOR | {"z": ("NOT", "l")}, "yz", 5),
        (XOR | {"r": ("NAND", "cn")}, "y", 4),
        (XOR | {"y": ("NOR", "lr")}, "y", 4),
    ],
)
def test_hidden_signals_shared_inputs_and_types_are_kept(tmp_path, gates, outputs, uncovered):
    problem = sp.Cover(circuit_of(gates, outputs), folder_with(tmp_path, "xor"))
    assert sp.solve(problem).objective == uncovered


def test_settings_give_costs_capacities_and_spare_inputs(tmp_path):
    text = "cost = 9\n[blocks.7410]\ncost = 0.5\ncapacity = 4\nspare_inputs = 1\n"
    result = sp.solve(
        sp.Cover(nands(3), folder_with(tmp_path, "7410", "7400", settings=text), mode="exact")
    )
    line = {"block": "7410", "count": 1, "cost": 0.5, "utilisation": 1, "fill": 0.75}
    assert (result.objective, result.details["bill"]) == (0.5, [line])


def test_disjoint_mode_buys_no_package_too_many():
    result = sp.solve(sp.Cover(nands(9), {"quad": nands(4)}, min_utilisation=0.25))
    assert (result.objective, len(result.blocks)) == (0, 3)


def test_an_element_that_nothing_covers_is_named_with_its_type():
    result = sp.solve(sp.Cover(package("NAND", "NOT"), {"one": nands(1)}, mode="cover"))
    assert (result.status, result.reason) == (
        "infeasible",
        "no structure covers element y1 (type NOT)",
    )


@pytest.mark.parametrize(
    ("mode", "status", "objective"),
    [("disjoint", "feasible", 1), ("cover", "unknown", None), ("exact", "unknown", None)],
)
def test_a_list_cut_short_proves_nothing(mode, status, objective):
    def sharing(count):
        gates = {f"y{n}": ("NAND", ["enable", f"a{n}"]) for n in range(count)}
        return circuit_of(gates, gates)

    problem = sp.Cover(sharing(9), {"pair": sharing(2)}, mode=mode, max_occurrences=3)
    with pytest.warns(sp.InputWarning, match="block pair takes the occurrences over 3"):
        result = sp.solve(problem)
    assert (result.status, result.objective, result.bound) == (status, objective, 0)
    assert result.details["truncated"]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("bad.bench", "y = NAND(a", r"bad\.bench, line 1"),
        ("bad.hgr", "1 2\n1 2\n", r"bad\.hgr: a library block needs a type"),
        ("bad.bench", "INPUT(a)\ny = NOT(a)", r"bad\.bench: these elements lead to no output"),
        ("library.toml", "[blocks.740]\ncost = 1", "unknown block '740'.*did you mean '7400'"),
        ("library.toml", "[blocks.7400]\ncosts = 1", r"library\.toml: unknown key 'costs'"),
        ("library.toml", "cost = -1", "must not be negative"),
        ("library.toml", "[blocks.7400]\ncapacity = 3", "above its capacity of 3"),
        ("library.toml", "format = 2", "needs a later release"),
        ("library.toml", "cost =", "not valid TOML"),
    ],
)
def test_a_malformed_library_names_its_file(tmp_path, name, text, cause):
    (folder_with(tmp_path, "7400") / name).write_text(text)
    with pytest.raises(sp.InputError, match=cause):
        sp.Cover(nands(1), tmp_path)


def test_our_library_builds_our_alu():
    problem = sp.Cover(sp.read(INSTANCES / "alu.bench"), LIBRARY, mode="exact", min_utilisation=0.1)
    assert sp.solve(problem).status == "optimal"


@pytest.mark.filterwarnings("ignore:the circuit or a block has no ports")
def test_the_trace_tells_routes_and_substructures():
    """Figure 2a of the paper, with its inputs 1 and 7 and its outputs 6 and 8 as gates."""

    def circuit(nets, external):
        members = {str(on[0]): on for on in nets} | {f"in{v}": [v] for v in external[0]}
        types = {v: f"T{v}" for on in nets for v in on}
        drivers = {str(on[0]): on[0] for on in nets}
        contacts = [*(f"in{v}" for v in external[0]), *external[1]]
        return sp.Circuit(
            members, None, contacts, elements=sorted(types), types=types, drivers=drivers
        )

    nets = [[1, 2], [2, 3, 5], [3, 4], [4, 6], [5, 4, 8], [7, 3], [6], [8]]
    block, lines = circuit(nets, [[1, 7], [6, 8]]), []
    sp.solve(sp.Cover(block, {"2a": block}, min_utilisation=0.5), trace=lines.append)
    assert lines[0] == "block 2a: 8 elements, of which at least 4 must be used"
    assert lines[2].endswith("routes: {1, 2, 3, 4, 5, 6}, {1, 2, 5, 8}, {3, 4, 6, 7}")
    assert "    substructure {1, 2, 3, 4, 5, 6, 7, 8}: 1 occurrence" in lines
    assert "    substructure {1, 2, 5, 8}: 0 occurrences" in lines
