"""Covers that can be built: gates go by function and port, and the pins give the circuit back."""

import random
from itertools import permutations, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import solverpart as sp
from solverpart.cover.library.matching import occurrences
from solverpart.cover.library.wiring import wiring_of
from tests.cli.running import run
from tests.data import INSTANCES
from tests.formats.examples import heard, opened

LIBRARY = INSTANCES / "library"
# NOT, NAND, XOR, AND-NOT, a multiplexer, AND-OR, majority, and AND-OR-invert of two pairs.
TABLES = [(1, 0x1), (2, 0x7), (2, 0x6), (2, 0x2), (3, 0xCA), (3, 0xF8), (3, 0xE8), (4, 0x0777)]


def bench(gates, outputs):
    """A gate is (table, inputs), and is named after its output."""
    inputs = dict.fromkeys(net for _, on in gates.values() for net in on if net not in gates)
    lines = [f"INPUT({net})" for net in inputs] + [f"OUTPUT({net})" for net in outputs]
    lines += [f"{y} = LUT {table:#x} ({', '.join(on)})" for y, (table, on) in gates.items()]
    return "\n".join(lines)


def value(gate, values):
    table, inputs = gate
    return table >> sum(values[net] << place for place, net in enumerate(inputs)) & 1


def respelt(gate, rng):
    """The same function, with its inputs in another order."""
    inputs = rng.sample(gate[1], len(gate[1]))
    cases = ({net: m >> at & 1 for at, net in enumerate(inputs)} for m in range(2 ** len(inputs)))
    return sum(value(gate, case) << m for m, case in enumerate(cases)), inputs


def random_logic(rng, count, tables):
    gates = {}
    for number in range(count):
        width, table = rng.choice(tables)
        gates[f"g{number}"] = table, rng.sample([*"abcd", *list(gates)[-2:]], width)
    return gates


def does_the_same(one, other, image):
    """Whether the gate `one`, with its nets renamed, is `other`."""
    moved = one[0], [image[net] for net in one[1]]
    cases = (dict(zip(other[1], bits)) for bits in product((0, 1), repeat=len(other[1])))  # noqa: B905
    return set(moved[1]) == set(other[1]) and all(value(moved, c) == value(other, c) for c in cases)


@settings(max_examples=60)
@given(st.integers(0, 2**32))
def test_matching_agrees_with_trying_every_wiring(tmp_path_factory, seed):
    rng, folder = random.Random(seed), tmp_path_factory.getbasetemp()
    gates = random_logic(rng, 7, rng.sample(TABLES, rng.randint(1, 2)))
    first = rng.randrange(6)
    piece = {name: respelt(gates[name], rng) for name in list(gates)[first : first + 2]}
    contacts = sorted({net for _, on in piece.values() for net in on} - set(piece))
    expected = set()
    for chosen in permutations(gates, 2):
        nets = {net for name in chosen for net in gates[name][1]} - set(chosen)
        for order in permutations(nets) if len(nets) == len(contacts) else ():
            image = dict(zip([*piece, *contacts], [*chosen, *order], strict=True))
            if all(does_the_same(piece[name], gates[image[name]], image) for name in piece):
                expected.add(frozenset(chosen))
                break
    circuit, pattern = (wiring_of(opened(folder, "a.bench", bench(g, g))) for g in (gates, piece))
    found = {frozenset(circuit.names[v] for v in one[:2]) for one in occurrences(pattern, circuit)}
    assert found == expected != set()


@settings(max_examples=25)
@given(st.integers(0, 2**32))
def test_each_package_computes_its_elements(tmp_path_factory, seed):
    """Also where inputs are tied off, directly or through the gates that are not used."""
    rng, folder = random.Random(seed), tmp_path_factory.mktemp("library")
    blocks = {f"b{n}": random_logic(rng, rng.randint(1, 3), TABLES) for n in range(4)}
    blocks["aoi"] = {"p": (8, ["a", "b"]), "q": (8, ["c", "d"]), "y": (1, ["p", "q"])}
    for name, block in blocks.items():
        (folder / f"{name}.bench").write_text(bench(block, block))
    (folder / "library.toml").write_text("spare_inputs = 2")
    gates = random_logic(rng, 8, [*TABLES, (2, 8), (2, 1)])
    circuit = opened(folder.parent, "a.bench", bench(gates, gates))
    result, _ = heard(sp.solve, sp.Cover(circuit, folder, min_utilisation=0.3), "greedy")
    for package, bits in product(result.details["packages"], product((0, 1), repeat=4)):
        wanted = dict(zip("abcd", bits, strict=True))
        for name, gate in gates.items():
            wanted[name] = value(gate, wanted)
        inputs = (pin for pin in package["pins"] if pin["direction"] == "input")
        got = {pin["name"]: wanted[pin["net"]] if "net" in pin else pin["level"] for pin in inputs}
        for name, gate in blocks[package["block"]].items():
            got[name] = value(gate, got)
        outputs = [pin for pin in package["pins"] if pin["direction"] == "output" and "net" in pin]
        assert {pin["net"] for pin in outputs} == set(package["slots"].values())
        assert all(got[pin["name"]] == wanted[pin["net"]] for pin in outputs)


def cells(*lines, inputs="a b c d"):
    outputs = [word[2:] for line in lines for word in line.split() if word[:2] in ("Y=", "Q=")]
    text = "".join(f".subckt {line}\n" for line in lines)
    return f".model m\n.inputs {inputs}\n.outputs {' '.join(outputs)}\n{text}.end\n"


@pytest.mark.parametrize("kind", ["$_MUX_", "UNKNOWN"])
def test_two_selects_share_no_chip_that_has_one(tmp_path, kind):
    chip = opened(
        tmp_path,
        "a.blif",
        cells(f"{kind} A=a B=b S=s Y=y", f"{kind} A=c B=d S=s Y=z", inputs="a b c d s"),
    )
    other = opened(
        tmp_path,
        "a.blif",
        cells(f"{kind} A=s B=b S=a Y=y", f"{kind} A=s B=d S=c Y=z", inputs="a b c d s"),
    )
    costs = [
        sp.solve(sp.Cover(one, {"chip": chip}, mode="exact", min_utilisation=0.5)).objective
        for one in (chip, other)
    ]
    assert costs == [1, 2]


def verilog(statement):
    return (
        f"// Generated by Yosys\nmodule m(a, b, y); input a, b; output y;\n{statement}\nendmodule"
    )


@pytest.mark.parametrize(
    ("name", "text", "chip"),
    [
        ("a.blif", cells("$_NAND_ A=a B=b Y=y"), "7400"),
        ("a.blif", cells("sky130_fd_sc_hd__nor3_2 A=a B=b C=c Y=y VPWR=d"), "7427"),
        ("a.blif", cells("INVX1 A=a Y=y"), "7404"),
        ("a.blif", cells("NAND2_X1 A1=a A2=a Y=y"), "7404"),
        ("a.blif", cells("$_DFF_P_ C=a D=b Q=y"), "7474"),
        ("a.blif", cells("$_DFF_N_ C=a D=b Q=y"), None),
        ("a.blif", cells("$_DFF_PP0_ C=a D=b R=c Q=y"), None),
        ("a.blif", cells("$_ANDNOT_ A=a B=b Y=y"), None),
        ("a.blif", ".inputs a b\n.outputs y\n.names a b y\n01 1\n10 1\n.end", "7486"),
        ("a.blif", ".inputs a b\n.outputs y\n.latch b y re a 2\n.end", "7474"),
        ("a.bench", "INPUT(a)\nOUTPUT(y)\ny = DFF(a)", "7474"),
        ("a.v", verilog("or (y, a, b);"), "7432"),
        ("a.v", verilog("assign y = ~(a & b);"), "7400"),
        ("a.v", verilog("assign y = a ? b : 1'b0;"), "7408"),
        ("a.v", verilog("reg y; always @(posedge a) y <= b;"), "7474"),
        (
            "a.v",
            verilog(
                "SB_LUT4 #(.LUT_INIT(16'h0ff0)) g(.I0(1'b0), .I1(1'b1), .I2(a), .I3(b), .O(y));"
            ),
            "7486",
        ),
    ],
)
def test_the_usual_spellings(tmp_path, name, text, chip):
    problem = sp.Cover(heard(opened, tmp_path, name, text)[0], LIBRARY, min_utilisation=0.1)
    result, warnings = heard(sp.solve, problem, "greedy")
    assert result.details["chosen"] == [chip] * bool(chip)
    assert any("no block occurs at all" in warning for warning in warnings) == (chip is None)


def test_a_flip_flop_has_its_clock_and_clear_on_their_pins(tmp_path):
    circuit = opened(tmp_path, "a.blif", cells("$_DFF_PN0_ C=a D=b R=c Q=y"))
    (package,) = sp.solve(sp.Cover(circuit, LIBRARY, min_utilisation=0.5)).details["packages"]
    on = {int(pin["pin"]): pin.get("net", pin.get("level")) for pin in package["pins"]}
    assert [on[pin] for pin in (1, 2, 3, 4, 5, 7, 9, 12, 14)] == [
        "c",
        "b",
        "a",
        1,
        "y",
        0,
        None,
        0,
        1,
    ]


def test_flip_flops_without_a_clock_pin_share_one(tmp_path):
    block = opened(tmp_path, "a.bench", "INPUT(d)\nOUTPUT(q)\np = DFF(d)\nq = DFF(p)")
    for clock, uncovered in [("a", 0), ("c", 2)]:
        text = f".inputs a b c\n.outputs z\n.latch b y re a\n.latch y z re {clock}\n.end"
        problem = sp.Cover(opened(tmp_path, "a.blif", text), {"shift": block})
        assert heard(sp.solve, problem)[0].objective == uncovered


def test_a_spare_input_recodes_a_table_and_types_tell_other_spellings(tmp_path):
    (library := tmp_path / "library").mkdir()
    (library / "nand3.blif").write_text(".inputs a b c\n.outputs y\n.names a b c y\n111 0\n.end")
    (library / "library.toml").write_text('spare_inputs = 1\n[types]\nND2 = "NAND"\nG = "~P | ~R"')
    circuit = opened(tmp_path, "a.blif", cells("ND2 A=a B=b Y=y", "G P=a R=c Y=z"))
    packages = sp.solve(sp.Cover(circuit, library, mode="exact")).details["packages"]
    assert [[pin["level"] for pin in one["pins"] if "level" in pin] for one in packages] == [
        [1],
        [1],
    ]


def test_parameters_tell_cells_apart(tmp_path):
    def delay(steps):
        return opened(tmp_path, "a.v", verilog(f"DELAY #(.STEPS({steps})) g(.A(a), .Y(y));"))

    left = [heard(sp.solve, sp.Cover(delay(n), {"d": delay(10)}))[0].objective for n in ("4'ha", 2)]
    assert left == [0, 1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[blocks.g]\npins = "a y GND"', "each contact once: b"),
        ('[blocks.g]\npins = {A1 = "a", A2 = "b", B1 = "yy"}', "'yy' in its pins is no contact"),
        ('[types]\nX = "a & & b"', "types.X must be another type, or a formula"),
    ],
)
def test_faults_in_pins_and_types(tmp_path, text, cause):
    circuit = opened(tmp_path, "g.blif", cells("NAND A=a B=b Y=y"))
    (tmp_path / "library.toml").write_text(text)
    with pytest.raises(sp.InputError, match=cause):
        sp.Cover(circuit, tmp_path)


def test_the_csv_and_the_picture_have_types_and_slots(tmp_path):
    opened(tmp_path, "a.bench", "INPUT(a)\nOUTPUT(y)\ny = NOT(a)")
    words = (tmp_path / "a.bench", "--library", LIBRARY, "--min-utilisation", 0.1)
    run("cover", *words, "-o", tmp_path / "a.csv", "--plot", tmp_path / "a.svg")
    assert (tmp_path / "a.csv").read_text() == "element,block,type,slot\ny,0,7404,1Y\n"
    assert all(text in (tmp_path / "a.svg").read_text() for text in ("0: 7404", "1Y: y"))
