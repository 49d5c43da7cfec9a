"""The Berkeley Logic Interchange Format, with the extensions of Yosys and VTR."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterator

from solverpart.formats.hierarchy import NO_MODULE, OPEN, Cell, Module, flatten, top_module
from solverpart.formats.text import Source, quoted
from solverpart.model.errors import InputError, suggestion
from solverpart.model.netlist import Netlist

_PORTS = (".inputs", ".input", ".outputs", ".output", ".clock")
_INSTANCES = (".subckt", ".gate", ".mlatch")
_STRUCTURE = (*_PORTS, *_INSTANCES, ".model", ".names", ".latch", ".conn", ".cname", ".end")
_IGNORED = re.compile(  # timing, and what else leaves the wiring as it is
    r"\.(attr|param|area|delay|wire|wire_load_slope|cycle|clock_event|latch_order|code|"
    r"(default_)?(input_arrival|output_required|input_drive|output_load|max_input_load))"
)
_REFUSED = {
    ".search": "other files are not read: join the models into one file",
    ".start_kiss": "a state table is not a netlist: synthesise it first",
}
_MOST_TABLE_INPUTS = 6


def parse(source: Source, top: str | None = None) -> Netlist:
    modules: dict[str, Module] = {}
    module, in_dont_cares = None, False
    for line, word, rest, cover in _statements(source):
        with source.blamed(line):
            if word == ".model" or not modules:
                name = " ".join(rest) if word == ".model" else ""
                if name in modules:
                    raise InputError(f"model {name} is defined twice")
                module, in_dont_cares = modules.setdefault(name, Module()), False
            if module is None:
                raise InputError(f"expected .model after .end, but found {quoted(word)}")
            if word in _REFUSED:
                raise InputError(f"{word}: {_REFUSED[word]}")
            if cover and word != ".names":
                raise source.error(f"{quoted(cover[0][1])} stands under no .names", cover[0][0])
            in_dont_cares |= word == ".exdc"
            if word == ".end":
                module = None
            elif word == ".names" and not in_dont_cares:
                module.cells.append(_table(source, module, rest, cover, line))
            elif word != ".model" and not in_dont_cares:
                _add(module, word, rest, line)
    if module is not None:
        source.warn("the last model has no .end: is the file cut off?")
    for module in modules.values():
        module.opaque |= not module.cells and not module.joins
    for module in modules.values():
        _name_instances(module, modules)
    first = [name for name, module in modules.items() if not module.opaque][:1]
    return flatten(source, modules, top_module(modules, top, first))


def _statements(source: Source) -> Iterator[tuple[int, str, list[str], list[tuple[int, str]]]]:
    """Each command's line, keyword and arguments, and the rows of the table under it."""
    joined: list[tuple[int, list[str]]] = []
    continued = False
    for number, line in source.lines("#"):
        if not continued:
            joined.append((number, []))
        continued = line.endswith("\\")
        joined[-1][1].extend(line.removesuffix("\\").split())
    joined = [(number, words) for number, words in joined if words]
    if joined and not joined[0][1][0].startswith("."):
        found = quoted(" ".join(joined[0][1]))
        raise source.error(f"expected .model, but found {found}", joined[0][0])
    starts = [index for index, (_, words) in enumerate(joined) if words[0].startswith(".")]
    for low, high in zip(starts, [*starts[1:], len(joined)], strict=False):
        line_number, (word, *rest) = joined[low]
        cover = [(number, " ".join(words)) for number, words in joined[low + 1 : high]]
        yield line_number, word.lower(), rest, cover


def _add(module: Module, word: str, rest: list[str], line: int) -> None:
    if word in _PORTS:
        module.ports |= {name: [module.signal(name)] for name in rest}
        module.outputs.update(rest if word.startswith(".output") else ())
    elif word == ".latch" and 2 <= len(rest) <= 5:
        names = {"D": rest[0], "Q": rest[1]}
        names |= {"C": rest[3]} if len(rest) > 3 and rest[3].upper() != "NIL" else {}
        connections = {port: [module.signal(name)] for port, name in names.items()}
        module.cells.append(Cell(rest[1], "LATCH", connections, {"Q"}, line, module=NO_MODULE))
    elif word in _INSTANCES and rest:
        module.cells.append(_instance(module, word, rest, line))
    elif word in (".conn", ".barbuf") and len(rest) == 2:
        module.joins.append((module.signal(rest[0]), module.signal(rest[1])))
    elif word == ".cname" and rest and module.cells:
        module.cells[-1] = module.cells[-1]._replace(name=" ".join(rest))
    elif word == ".blackbox":
        module.opaque = True
    elif word in _STRUCTURE:
        raise InputError(f"{word} cannot take {quoted(' '.join(rest))} here")
    elif not _IGNORED.fullmatch(word):
        raise InputError(f"unknown command {quoted(word)}{suggestion(word, _STRUCTURE)}")


def _instance(module: Module, word: str, rest: list[str], line: int) -> Cell:
    kind, *pairs = re.sub(r" ?= ?", "=", " ".join(rest)).split()
    connections: dict[str, list[int]] = {}
    for pair in pairs:
        port, equals, name = pair.partition("=")
        if not equals and word == ".mlatch":  # the clock follows the pairs, then the first value
            if pair.upper() != "NIL" and "" not in connections and pair not in ("0", "1", "2", "3"):
                connections[""] = [module.signal(pair)]
        elif not port or not equals or port in connections:
            raise InputError(f"expected PORT=SIGNAL, once for each port, but found {quoted(pair)}")
        else:
            is_open = not name or (name == "unconn" and name not in module.ports)
            connections[port] = [OPEN if is_open else module.signal(name)]
    # The last pair of a library gate is its output.
    outputs = None if word == ".subckt" else [port for port in connections if port][-1:]
    return Cell("", kind, connections, outputs, line)


def _table(
    source: Source, module: Module, names: list[str], cover: list[tuple[int, str]], line: int
) -> Cell:
    """The type tells the function: LUT2:8 has two inputs and the truth table 0x8."""
    if not names:
        raise InputError(".names needs an output signal")
    count, rows = len(names) - 1, []
    for number, text in cover:
        row = text.replace(" ", "")
        if len(row) != count + 1 or row.strip("01-") or row[-1] == "-":
            expected = f"{count} of 0, 1 or - and then 0 or 1"
            raise source.error(f"expected {expected}, but found {quoted(text)}", number)
        rows.append(row)
    if count > _MOST_TABLE_INPUTS:
        kind = f"LUT{count}:~{hashlib.sha256(' '.join(sorted(rows)).encode()).hexdigest()[:12]}"
    else:
        truth = _truth_table(count, rows)
        kind = f"LUT{count}:{truth:x}" if count else f"CONST{truth}"
    connections = {
        "I": [module.signal(name) for name in names[:-1]],
        "O": [module.signal(names[-1])],
    }
    return Cell(names[-1], kind, connections, {"O"}, line, module=NO_MODULE)


def _truth_table(count: int, rows: list[str]) -> int:
    """Bit m is the output when the inputs, the first one lowest, spell m."""
    everything = (1 << (1 << count)) - 1
    truth = 0
    for row in rows:
        matches = everything
        for place, value in enumerate(row[:-1]):
            low = everything // ((1 << (1 << place)) + 1)  # the cases in which this input is 0
            matches &= {"0": low, "1": ~low, "-": everything}[value]
        truth |= matches
    return truth ^ everything if rows and rows[0][-1] == "0" else truth


def _name_instances(home: Module, modules: dict[str, Module]) -> None:
    """Without .cname, a leaf takes its first output's name. Others are numbered by model."""
    counts: Counter[str] = Counter()
    for index, cell in enumerate(home.cells):
        if not cell.name:
            inner = modules.get(cell.type)
            outputs = cell.outputs or (inner.outputs if inner and inner.opaque else ())
            driven = [
                on[0] for port, on in cell.connections.items() if port in outputs and on[0] != OPEN
            ]
            name = home.names[driven[0]] if driven else f"{cell.type}_{counts[cell.type]}"
            counts[cell.type] += 1
            home.cells[index] = cell._replace(name=name)
