import solverpart as sp
from solverpart.views.modules import contents, modules_of, shares

NAMES = ["cpu.alu.$1", "cpu.alu.$2", "cpu.$3", "io.$4", "$5"]
CIRCUIT = sp.Circuit([NAMES], paths={name: name for name in NAMES})
BLOCKS = [["cpu.alu.$1", "io.$4"], ["cpu.alu.$2", "cpu.$3", "$5"]]


def test_a_picture_names_modules_and_no_automatic_cell():
    result = sp.solve(sp.Split(CIRCUIT, 2, fix={n: b for b in (0, 1) for n in BLOCKS[b]}))
    figure = result.plot()
    boxes = [text.get_text() for text in figure.axes[0].texts]
    assert "BLOCK 0: 2 elements\n\ncpu.alu: 1 of 2\nio: all 1" in boxes
    assert not any("$" in text for text in boxes)
    legend = [text.get_text() for text in figure.legends[0].texts]
    assert legend == ["(top)", "cpu", "cpu.alu", "io"]


def test_a_flat_design_goes_by_type_unless_a_person_named_its_elements():
    flat = sp.Circuit([["$1", "$2"]], types={"$1": "LUT", "$2": "LUT"})
    assert contents(flat, [["$1"], ["$2"]], 9) == [["LUT: 1 of 2"]] * 2
    board = sp.Circuit([["U1", "R1"]], paths={"U1": "/Power/U1", "R1": "/R1"})
    assert contents(board, [["U1", "R1"]], 9) is None


def test_of_many_modules_the_small_ones_are_joined():
    names = [f"m{module:02}.{cell}" for module in range(14) for cell in range(module + 1)]
    table = shares(modules_of(sp.Circuit([names], paths={name: name for name in names})), [names])
    assert (len(table), table["m13"], table["(others)"]) == (10, [14], [15])
