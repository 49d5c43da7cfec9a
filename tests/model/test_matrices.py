import pytest

import solverpart as sp
from solverpart.model.circuit import circuit_of
from solverpart.model.matrices import matrix_netlist

FINE_GRAIN = {
    "ra": ("a,x", "a,z"),
    "rb": ("b,y", "b,z"),
    "cx": ("a,x",),
    "cy": ("b,y",),
    "cz": ("a,z", "b,z"),
}


@pytest.mark.parametrize(
    ("model", "nets"),
    [
        ("row-net", {"a": ("x", "z"), "b": ("y", "z")}),
        ("column-net", {"x": ("a",), "y": ("b",), "z": ("a", "b")}),
        ("fine-grain", FINE_GRAIN),
    ],
)
def test_the_three_models(model, nets):
    netlist = matrix_netlist([1, 0, 0, 1, 1], [2, 2, 0, 1, 2], "ab", "xyz", model)
    assert circuit_of(netlist).nets == nets


def test_an_unknown_model():
    with pytest.raises(sp.InputError, match="the choices are: row-net"):
        matrix_netlist([0], [0], "a", "x", "rows")
