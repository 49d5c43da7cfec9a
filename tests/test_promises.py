"""What a release offered keeps working: `tests/stored` holds its surface and its files.

Add to those files, but never take from them. `python -m tests.test_promises` prints the surface.
"""

import inspect
import json
from dataclasses import fields, is_dataclass

import typer

import solverpart as sp
from solverpart.cli.commands import application
from solverpart.experiments.store import Store
from solverpart.solving.methods import METHODS
from tests.cli.running import run
from tests.data import ROOT

STORED = ROOT / "tests" / "stored"


def surface():
    """Each name, argument, flag, method and option, as a line of text."""
    for name in sp.__all__:
        exported = getattr(sp, name)
        yield name
        if inspect.isclass(exported) and issubclass(exported, Warning):
            continue
        if is_dataclass(exported):
            yield from (f"{name}.{field.name}" for field in fields(exported))
        else:
            for place, argument in enumerate(inspect.signature(exported).parameters.values()):
                yield f"{name}({argument.name}=)"
                if argument.kind != argument.KEYWORD_ONLY:
                    yield f"{name}({argument.name} at {place})"
        if inspect.isclass(exported) and not issubclass(exported, Exception):
            yield from (f"{name}.{member}" for member in dir(exported) if member[0] != "_")
    for name, command in typer.main.get_command(application(None)).commands.items():
        flags = (flag for one in command.params for flag in one.opts + one.secondary_opts)
        yield from (f"solverpart {name} {flag}" for flag in flags if flag.startswith("-"))
    for name, method in METHODS.items():
        yield from (f"--method {name} for {kind}" for kind in method.entries)
        yield from (f"--method {name} --option {option.name}" for option in method.options)


def test_the_surface_is_the_stored_one():
    assert set(surface()) == set((STORED / "surface.txt").read_text().splitlines())


def test_a_circuit_of_format_1():
    circuit = sp.read(STORED / "circuit-1.json")
    assert circuit.elements == ("a", "b", "c", "d")
    assert circuit.pins(["a", "b"]) == 2.5


def test_a_result_of_format_1():
    verdict = run("check", STORED / "circuit-1.json", STORED / "result-1.json", "-k", 2, "--json")
    assert (verdict.json["valid"], verdict.json["objective"]) == (True, 1.5)


def test_devices_of_format_1():
    board = sp.read_devices(STORED / "devices-1.toml")
    assert (board.names, board.max_hops, board.links) == (("left", "right"), 2, (((0, 1), 80),))
    left = board.devices[0]
    assert (left.max_weight, left.net_limits["max_pins"]) == ({"weight": 3}, 95)
    assert (left.cost, left.count) == (5, 1)


def test_a_store_of_format_1():
    store = Store(STORED / "store-1")
    runs = {path.stem: json.loads(path.read_text()) for path in store.folder.glob("*.json")}
    assert len(runs) == 2
    for key, written in runs.items():
        assert vars(store.get(key)).items() <= (written | {"cpu_seconds": None}).items()


if __name__ == "__main__":
    print(*sorted(set(surface())), sep="\n")
