import pytest

import solverpart as sp
from tests.cli.running import run

TWO = '[[devices]]\nname = "a"\nmax_weight = 3\n[[devices]]\nname = "b"\nmax_weight = 1\n'
LINK = '[[links]]\nbetween = ["a", "b"]\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TWO + "max_pin = 3", r"line 4: unknown key 'max_pin' .*did you mean 'max_pins'"),
        (TWO + "max_pins = -3", r"line 4: devices\[1\].max_pins must not be negative"),
        (TWO + "count = 1.5", "line 4: .*count must be a whole number"),
        (TWO + LINK.replace('"b"', '"bb"'), "line 7: .*unknown device 'bb' .did you mean 'b'"),
        (TWO + LINK.replace('"b"', '"a"'), "line 7: a link is between two different devices"),
        (TWO + LINK + LINK, "line 9: a and b are linked twice"),
        (TWO + '[[devices]]\nname = "c"\n' + LINK, "in 2 parts: no way leads from a to c"),
        (TWO.replace('"b"', '"a"'), "line 4: there are two devices named 'a'"),
        ("max_hops = 1\n" + TWO, "line 1: max_hops needs"),
        ("format = 2\n" + TWO, "line 1: format 2 needs a later release"),
        ("format = 1", "there is no"),
        (TWO.replace("= 1", "= { wieght = 1 }"), "line 4: device b: unknown resource 'wieght'"),
    ],
)
def test_a_fault_has_its_place_and_cause(tmp_path, text, message):
    (tmp_path / "board.toml").write_text(text)
    with pytest.raises(sp.InputError, match=f"board.toml.*{message}"):
        sp.Split(sp.Circuit([["x", "y"]]), devices=sp.read_devices(tmp_path / "board.toml"))


def test_a_catalogue_has_costs_and_counts():
    devices = [{"name": "a", "cost": 2.5, "count": 3}, {"name": "b"}]
    types = sp.read_devices({"devices": devices}).as_catalogue()
    assert (types.cost.tolist(), types.cost_scale, types.supply[0]) == ([25, 10], 10, 3)


def test_the_devices_are_the_blocks_and_flags_hold_as_well(tmp_path):
    (tmp_path / "board.toml").write_text(TWO)
    sp.write(sp.Circuit([["w", "x", "y"], ["y", "z"]]), tmp_path / "c.json")
    command = "split", tmp_path / "c.json", "--devices", tmp_path / "board.toml", "--json"
    result = run(*command).json
    assert (result["devices"], result["limits"]) == (["a", "b"], {"max_weight": [3, 1]})
    assert run(*command, "--max-weight", 2).json["status"] == "infeasible"
