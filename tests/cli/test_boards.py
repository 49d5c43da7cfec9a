"""Boards and copies, as a user meets them."""

import pytest

import solverpart as sp
from tests.cli.running import run

# x feeds a and b, and each of those one more.
CIRCUIT = sp.Circuit(
    {"n": ["x", "a", "b"], "p": ["a", "c"], "q": ["b", "d"]}, drivers={"n": "x", "p": "a", "q": "b"}
)


def line(names, weight, more="", link=""):
    devices = "".join(f'[[devices]]\nname = "{n}"\nmax_weight = {weight}\n{more}\n' for n in names)
    pairs = zip(names, names[1:], strict=False)
    return devices + "".join(f'[[links]]\nbetween = ["{a}", "{b}"]\n{link}\n' for a, b in pairs)


@pytest.fixture
def split(tmp_path):
    def command(board, *flags, verb=("split",)):
        (tmp_path / "board.toml").write_text(board)
        sp.write(CIRCUIT, tmp_path / "c.json")
        circuit, board = tmp_path / "c.json", tmp_path / "board.toml"
        return run(verb[0], circuit, *verb[1:], "--devices", board, "--objective", "hops", *flags)

    return command


def test_elements_are_fixed_by_the_device_s_name(split, tmp_path):
    rules = tmp_path / "rules.toml"
    rules.write_text('[[fix]]\nname = "a"\ndevice = "L"')
    result = split(line("LMR", 3), "--rules", rules, "--fix", "c=R", "--json").json
    assert (result["status"], result["objective"]) == ("optimal", 3)
    assert result["limits"]["fix"] == {"a": 0, "c": 2}
    assert sum(link["load"] for link in result["links"]) == 3
    assert "unknown device 'r'" in split(line("LMR", 3), "--fix", "c=r").err


@pytest.mark.parametrize(
    ("board", "flags", "named"),
    [
        (line("LR", 3, link="wires = 0"), [], "wires at most 0 on the link between L and R"),
        ("max_hops = 1\n" + line("LMR", 3), ["--fix", "a=L", "--fix", "c=R"], "parts L from R"),
        (line("LR", 3, "max_pins = 0"), [], "pins at most 0 on L"),
        (line("LR", 2), [], "weight 5 in all, but room for 4 on L, R"),
    ],
)
def test_an_infeasible_board_names_the_link_or_device(split, board, flags, named):
    assert named in split(board, *flags, "--json").json["reason"]


@pytest.mark.parametrize("name", ["s.json", "s.csv"])
def test_copies_are_saved_checked_and_started_from(split, tmp_path, name):
    board, saved = line("LR", 3), tmp_path / name
    result = split(board, "--replicate", "-o", saved, "--json").json
    assert (result["objective"], sorted(result["copies"])) == (0, [[], ["x"]])
    assert split(board, "--replicate", "--json", verb=("check", saved)).json["objective"] == 0
    assert "not allowed" in split(board, verb=("check", saved)).out
    assert split(board, "--replicate", "--start", saved, "--json").json["found_by"] == "start"


def test_a_single_element_has_no_copy(split, tmp_path):
    rules, board = tmp_path / "rules.toml", line("LR", 3)
    rules.write_text('[[single]]\nname = "x"')
    assert split(board, "--replicate", "--rules", rules, "--json").json["objective"] == 1
    problem = sp.Split(CIRCUIT, 2, max_weight=3, replicate=True, single=["x"])
    verdict = sp.check(problem, [["x", "a", "c"], ["b", "d"]], copies=[[], ["x"]])
    assert verdict.violations == ["x must stay single, but has a copy in block 1"]


def test_what_cannot_hold_copies_refuses_them(split, tmp_path):
    assert ".json, .csv" in split(line("LR", 3), "--replicate", "-o", tmp_path / "s.part").err
    for flags in (["--replicate"], []):
        assert (
            "no certificates" in split(line("LR", 3), *flags, "--certificate", tmp_path / "p").err
        )


def test_the_picture_has_each_link_s_load(tmp_path):
    (tmp_path / "board.toml").write_text(line("LR", 3, link="wires = 7"))
    result = sp.solve(sp.Split(CIRCUIT, devices=sp.read_devices(tmp_path / "board.toml")))
    texts = {text.get_text() for text in result.plot(tmp_path / "b.svg").axes[0].texts}
    assert "1 / 7" in texts and {text[:4] for text in texts} >= {"0: L", "1: R"}


def test_a_certificate_must_have_a_rule_that_names_a_device(split, tmp_path):
    rules, proof = tmp_path / "rules.toml", tmp_path / "proof"
    rules.write_text('[[fix]]\nname = "a"\ndevice = "L"')
    for flags, status in [([], 1), (["--fix", "a=R"], 1), (["--rules", rules], 0)]:
        split(line("LR", 3), "--objective", "cut", "--certificate", proof, *flags)
        assert run("verify", tmp_path / "c.json", proof, "--rules", rules).status == status


def test_a_solution_for_the_devices_in_another_order_is_invalid(split, tmp_path):
    saved = tmp_path / "saved.json"
    split(line("LMR", 2), "-o", saved)
    assert split(line("LMR", 2), verb=("check", saved)).status == 0
    told = split(line("MLR", 2), verb=("check", saved))
    assert told.status == 1
    assert "block 0 is on L, but that is block 1 of the board" in told.out


def test_a_list_is_refused_under_links_without_limits(split):
    assert "listed under: links" in split(line("LR", 3), "--objective", "cut", "--best", 2).err


def test_the_reason_names_the_elements_that_may_have_no_copy(split):
    flags = line("LR", 3, "max_inputs = 0"), "--replicate", "--json"
    assert split(*flags).json["status"] == "optimal"
    assert "no copy of x" in split(*flags, "--fix", "x=L").json["reason"]
