import tomllib
from pathlib import Path

import pytest
from xopen import xopen

import solverpart as sp
from solverpart.experiments.description import read_experiment
from tests.cli.running import run
from tests.experiments.examples import experiment_file

INSTANCES = Path(__file__).parents[2] / "instances"


def method(lines):
    return f'[[methods]]\nname = "other"\n{lines}'


@pytest.mark.parametrize(
    ("top", "tables", "message"),
    [
        ("seed = 3", "", "unknown key 'seed' in an experiment (did you mean 'seeds'?)"),
        ("seeds = ", "", "line 3: this is not valid TOML"),
        ("seeds = 0", "", "seeds must be a whole number of at least 1"),
        ("format = 2", "", "needs a later release"),
        ("time_limit = 0", "", "time_limit must be above 0"),
        ('memory_limit = "2GB"', "", "memory_limit, in MB, must be a number"),
        ('reference = "exact"', "", "unknown method 'exact'"),
        ('known = "optima.csv"', "", "optima.csv: no such file"),
        ('rules = "rules.toml"', "", "rules.toml: no such file"),
        ('library = "."', "", "library does not go with a split"),
        ("", "max_pin = [3]", "did you mean 'max_pins'"),
        ("", "[grid]\nk = []", "k is an empty list"),
        ("", "[grid]\nk = [2, 2]", "two instances are named"),
        ("", "[grid]\nk = [2, 0]", "instance path k=0: k must be a whole number"),
        ("", "[limits]\nk = 2", "k is in both"),
        ("", "[limits]\napart = 2", "apart must be a list of groups"),
        ("", method(""), "unknown method 'other'"),
        ("", method('pyton = "mine.py:deal"'), "did you mean 'python'"),
        ("", method('python = "mine.py:dael"'), "defines no 'dael' (did you mean 'deal'?)"),
        ("", method('python = "yours.py:deal"'), "yours.py: no such file"),
        ("", method('python = "path.hgr:deal"'), "line 1: this is not valid Python"),
        ("", method('python = "mine.py:deal"\ndepends = "*.txt"'), "no file matches '*.txt'"),
        ("", method('python = "mine.py:deal"\ncommand = ["a"]'), "not python and command"),
        ("", method('command = "sh x {hgr}"'), "command must be a list of words"),
        ("", method('command = ["./absent", "{hgr}"]'), "there is no such program"),
        ("", method('command = ["./mine.py", "{hgr}"]'), "it is not executable"),
        ("", method('command = ["sh", "{hrg}"]'), "unknown field {hrg}"),
        ("", method('command = ["sh", "{k}"]'), "not given the circuit"),
        ("", method('command = ["sh", "{hgr}", "{max_pins}"]'), "no value for {max_pins}"),
        ("", method('command = ["sh", "{hgr}"]\nsolution = "out"'), "a file of the run's own"),
        ("", method('method = "cpsat"\noptions = { r1 = true }'), "has no option 'r1'"),
        ("", '[[methods]]\nname = "mine"\nmethod = "greedy"', "two methods are named 'mine'"),
        ("", method('command = ["sh", "{hgr}"]\noptions = {a = 1}'), "only if it takes {metis}"),
        ("", method('method = "mtkahypa"'), "did you mean 'mtkahypar'"),
        ("", method('method = "mtkahypar"\noptions = {preset = "x"}'), "preset must be one of"),
        ('control = "min"', "", "is none of the methods (did you mean 'mine'?)"),
        ("", '[[generate]]\nfamily = "rant"', "did you mean 'rent'"),
        (
            "",
            '[[generate]]\nfamily = "rent"\nexponent = 2',
            "exponent must be a number from 0 to 1",
        ),
        ("", '[[generate]]\nfamily = "planted-pack"', "makes no instances for a split"),
    ],
)
def test_a_faulty_file_is_refused_before_any_run(folder, top, tables, message):
    outcome = run("compare", experiment_file(top, tables))
    assert outcome.status == 2 and message in outcome.err
    assert not Path("e.store").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["-o", "runs.xls"], "the name must end in one of"),
        (["-o", "optima.csv"], "this is an input of the command"),
        (["--store", "path.hgr"], "it is a file"),
        (["--jobs", "2", "--scheduler", "x"], "--jobs is for this machine"),
    ],
)
def test_faulty_flags_are_refused_before_any_run(folder, flags, message):
    Path("optima.csv").write_text("instance,optimum\npath,1\n")
    outcome = run("compare", experiment_file('known = "optima.csv"'), *flags)
    assert outcome.status == 2 and message in outcome.err
    assert not Path("e.store").exists()


def test_lists_multiply_and_paths_count_from_the_file(folder, monkeypatch):
    generated = '[[generate]]\nfamily = "rent"\nelements = [6, 8]\nseed = 4'
    starts = '[[methods]]\nname = "cpsat"\noptions = { r0 = [true, false], f0 = false }'
    experiment_file("seeds = [7, 9]", f"[grid]\nk = [2, 3]\nimbalance = 0.5\n{generated}\n{starts}")
    monkeypatch.chdir("/")
    experiment, _ = read_experiment(folder / "e.toml")
    circuits = ["path", "rent-4 elements=6", "rent-4 elements=8"]
    assert [case.name for case in experiment.cases] == [
        f"{c} k={k}" for c in circuits for k in "23"
    ]
    assert experiment.cases[0].problem.limits.max_weight == 3
    assert [one.name for one in experiment.algorithms] == [
        "mine",
        "cpsat r0=true",
        "cpsat r0=false",
    ]
    assert len({run.key for run in experiment.runs()}) == 6 + 6 * 3 * 2


def with_instances(entries, top=""):
    Path("e.toml").write_text(
        f'problem = "pack"\nmethods = ["greedy"]\n{top}\ninstances = {entries}'
    )
    return "e.toml"


def test_an_instance_has_limits_of_its_own_and_may_lie_elsewhere(folder):
    Path("sets").mkdir()
    Path("path.hgr").rename("sets/path.hgr")
    entries = '["path.hgr", "*.hgr", { file = "path.hgr", max_weight = 3, max_nets = 9 }]'
    file = with_instances(entries, "limits = { max_weight = 1 }\nreference = false")
    runs = run("compare", file, "--data", "sets", "--json").json["runs"]
    assert [(row["instance"], row["family"], row["objective"]) for row in runs] == [
        ("path", "sets", 4),
        ("path max_weight=3 max_nets=9", "sets", 2),
    ]


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ("[{ max_weight = 3 }]", r"instances.0. needs a file"),
        ('[{ file = "path.hgr", k = 3 }]', "unknown key 'k'"),
        ('[{ file = "path.hgr", max_nets = 3 }]', r"max_nets is in both instances.0. and .grid"),
        ("[true]", r"instances.0. must be"),
    ],
)
def test_a_faulty_instance_is_refused(folder, entries, message):
    with pytest.raises(sp.InputError, match=message):
        read_experiment(with_instances(entries, "grid = { max_nets = [4] }"))


@pytest.mark.filterwarnings("error")
def test_a_row_of_a_catalogue_holds_for_just_its_problem_and_limits(folder):
    Path("optima.csv").write_text(
        "instance,problem,k,max_weight,optimum\n"
        "path,split,,2,1\npath,split,2,2,1\npath,Pack,,2,2\nother,pack,,2,7\nTotal,,,,11\n"
    )
    entries = '["path.hgr", { file = "path.hgr", connected = true }]'
    file = with_instances(entries, 'known = "optima.csv"\nlimits = { max_weight = 2 }')
    cases = read_experiment(file)[0].cases
    assert [[claim.bound for claim in case.known] for case in cases] == [[2], []]


def test_a_planted_optimum_holds_only_under_its_own_limits(folder):
    tables = '[grid]\nk = 2\nimbalance = [0, 0.5]\n[[generate]]\nfamily = "planted-split"\ncut = 3'
    experiment, _ = read_experiment(experiment_file(tables=tables))
    assert [[one.bound for one in case.known] for case in experiment.cases] == [[], [], [3], []]
    assert sum(run.is_reference for run in experiment.runs()) == 3


def test_a_cover_takes_a_library(folder):
    Path("e.toml").write_text(
        f'problem = "cover"\ninstances = "{INSTANCES}/alu.bench"\nlibrary = "{INSTANCES}/library"\n'
        'methods = ["greedy"]\n[grid]\nmin_utilisation = [1, 0.5]'
    )
    first, second = ([case.key for case in read_experiment("e.toml")[0].cases] for _ in "12")
    assert first == second and len(set(first)) == 2


def test_the_ready_experiments_are_sound():
    files = sorted(INSTANCES.glob("experiments/*.toml"))
    assert files and all(read_experiment(file)[0].cases for file in files)


@pytest.mark.filterwarnings("ignore::solverpart.InputWarning")
def test_each_proven_optimum_is_for_one_case_of_the_benchmarks(folder):
    """A tiny circuit stands in for each of the public files."""
    home, claims = INSTANCES / "experiments/benchmarks", []
    tiny = {".bench": "x = NOT(y)\ny = NOT(x)", ".graph": "2 1\n2\n1", ".hgr": "1 2\n1 2"}
    tiny |= {".col": "p edge 2 1\ne 1 2", "bpp": "1\n2\n1", "bppc": "1 2\n1 1", None: "1 1 1 1 1"}
    tiny[".json"] = '{"format": 1, "nets": [{"name": "n", "elements": ["a", "b"], "driver": "a"}]}'
    for file in home.glob("*.toml"):
        described = tomllib.loads(file.read_text())
        for entry in described["instances"]:
            path = Path(entry["file"] if isinstance(entry, dict) else entry)
            path.parent.mkdir(parents=True, exist_ok=True)
            text = tiny.get(Path(path.name.removesuffix(".xz")).suffix)
            with xopen(path, "w") as stream:
                stream.write(text or tiny[described.get("instance_format")])
        claims += (case.known for case in read_experiment(file, folder)[0].cases)
    lines = {claim.origin for own in claims for claim in own}
    assert max(map(len, claims)) == 1
    assert len(lines) == len((home / "optima.csv").read_text().splitlines()) - 1


def test_no_solver_can_know_the_proven_optima():
    sources = (INSTANCES.parent / "solverpart").rglob("*.py")
    assert not [path for path in sources if "optima.csv" in path.read_text(encoding="utf-8")]
    assert not list((INSTANCES.parent / "solverpart").rglob("*.csv"))


def known(text):
    Path("optima.csv").write_text(text)
    experiment, _ = read_experiment(experiment_file('known = "optima.csv"', "[grid]\nk = [2, 4]"))
    return [[claim[:2] for claim in case.known] for case in experiment.cases]


@pytest.mark.parametrize(
    "text",
    [
        "instance,k,optimum,best_objective,best_bound\npath,2,1\npath.hgr,4,,3,2.5\n",
        "Optima\n\nCircuit;K;Upper bound;Lower bound;Imbalance\npath;2,0;1;1;0,03\npath;4;3;2,5;\n",
        "instance,best_objective,best_bound\npath k=2,1,1\npath k=4,3,2.5\n",
    ],
)
def test_known_values_go_to_the_instances_with_their_limits(folder, text):
    assert known(text) == [[(1, 1)], [(3, 2.5)]]


@pytest.mark.parametrize("limit", ["imbalance,0.1", "objective,km1", "max_pins,3"])
def test_a_value_for_other_limits_is_not_used(folder, limit):
    column, value = limit.split(",")
    with pytest.warns(sp.InputWarning, match=r"no instance has .* path \(line 2\)"):
        assert known(f"instance,k,{column},optimum\npath,2,{value},1\n") == [[], []]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instance,optimum\npath,1\n", "line 2: the row fits path k=2, path k=4"),
        ("instance,k,optimum\npath,2,few\n", "line 2: optimum must be a number"),
        ("instance,k,best,bound\npath,2,1,2\n", "line 2: the bound, 2, is above the objective"),
        ("instance,problem,optimum\na,pack,1\npath,splt,1\n", "line 3: problem must be one of"),
        ("path,1\n", "expected a header"),
    ],
)
def test_doubtful_known_values_are_refused(folder, text, message):
    with pytest.raises(sp.InputError, match=message):
        known(text)
