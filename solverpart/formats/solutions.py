"""Solution files: the JSON result, a CSV of element and block, and hMETIS's partitions."""

import os
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path

from solverpart.formats import delimited
from solverpart.formats.delimited import columns_by_role
from solverpart.formats.documents import json_text
from solverpart.formats.text import COMMENT, Source, load, quoted
from solverpart.model.arrays import members_of
from solverpart.model.circuit import Circuit, circuit_of, netlist_of
from solverpart.model.copies import WithCopies
from solverpart.model.errors import InputError
from solverpart.model.files import FilePath, write_atomically
from solverpart.model.netlist import Netlist
from solverpart.model.problems import MAX_BLOCKS
from solverpart.model.result import RESULT_FORMAT, Result
from solverpart.model.solutions import devices_by_block

Placement = tuple[str, int]

_HEADINGS = {"name": "element name vertex node cell ref reference", "block": "block part partition"}
_BLOCK_NUMBER = re.compile(r"-?\d{1,18}(\.0|(\.\d+)?[eE][+-]?\d\d?)?", re.ASCII)
_JSON_OPENING = re.compile(r"(?:\s|//.*|/\*[\s\S]*?\*/)*+(?:\{|\[\s*[\[\]])")


def read_solution(path: FilePath, elements: Sequence[str] | None) -> list[list[str]]:
    """The blocks, as the file has them. Its content tells its format. `copies_in` has any copies.

    `elements` gives the order for a partition file, which holds no names.
    """
    return solution_in(load(path), elements)


def read_with_devices(
    path: FilePath, elements: Sequence[str]
) -> tuple[list[list[str]], list[str] | None]:
    """The blocks, and the device of each if the file has a key `devices` or a column `device`."""
    source = load(path)
    blocks = solution_in(source, elements)
    with source.blamed():
        return blocks, _block_devices(source)


def solution_in(source: Source, elements: Sequence[str] | None) -> list[list[str]]:
    with source.blamed():
        if _JSON_OPENING.match(source.text):
            from solverpart.formats.native import blocks_in  # pydantic is slow to import

            return blocks_in(source)
        placements, copies = _csv_placements(source, may_be_blank="" in (elements or ()))
        if placements is None:
            if elements is None:
                raise InputError("expected a JSON result, or a CSV of element,block")
            placements = _listed_placements(source, elements)
        count = max((block for _, block in placements + copies), default=-1) + 1
        if count > max(MAX_BLOCKS, len(placements) + 1):
            raise InputError(f"block {count - 1} is out of range: blocks count from 0")
    blocks = _blocks(placements, count)
    return WithCopies(blocks, _blocks(copies, count)) if copies else blocks


def _blocks(placements: list[Placement], count: int) -> list[list[str]]:
    blocks: list[list[str]] = [[] for _ in range(count)]
    for name, block in placements:
        if block >= 0:
            blocks[block].append(name)
    return blocks


def _block_devices(source: Source) -> list[str] | None:
    if _JSON_OPENING.match(source.text):
        from solverpart.formats.native import devices_in

        return devices_in(source)
    headings = {"block": _HEADINGS["block"], "device": "device"}
    table = delimited.table(source, lambda header: len(columns_by_role(header, headings)) == 2)
    if table is None:
        return None
    block, device = map(columns_by_role(table.header, headings).__getitem__, headings)
    rows = [(line, [*cells, *[""] * len(table.header)]) for line, cells in table.rows]
    return devices_by_block((_block_in(row[block], source, at), row[device]) for at, row in rows)


def solution_fits(path: FilePath, circuit: Circuit, whole: bool = True) -> bool:
    """Whether the file names only elements of the circuit, and if `whole`, all of them."""
    try:
        named = {name for block in read_solution(path, circuit.elements) for name in block}
    except InputError:
        return False
    return named == set(circuit.elements) if whole else named <= set(circuit.elements)


def read_fixed(path: FilePath, elements: Sequence[str]) -> dict[str, int]:
    """hMETIS's fixed elements: a block for each in turn, or -1 if it is free."""
    return {name: block for name, block in _listed_placements(load(path), elements) if block >= 0}


def solution_suffix(path: FilePath, elements: Sequence[str] | None) -> str:
    """Without `elements`, the solution is no partition, and cannot be a partition file."""
    suffixes = [".json", ".csv", *[".part"] * (elements is not None)]
    suffix = Path(re.sub(r"(?<=\.part)\.\d+$", "", os.fspath(path))).suffix.lower()
    if suffix not in suffixes:
        raise InputError(f"a solution's name must end in one of: {', '.join(suffixes)}", path)
    return suffix


def write_solution(result: Result, path: FilePath, elements: Sequence[str] | None) -> None:
    suffix = solution_suffix(path, elements)
    rows = ((name, str(number)) for number, block in enumerate(result.blocks) for name in block)
    if suffix == ".json":
        text = json_text(result.to_dict())
    elif suffix == ".csv" and "packages" in result.details:
        slots = (
            (element, str(number), package["block"], slot)
            for number, package in enumerate(result.details["packages"])
            for slot, element in package["slots"].items()
        )
        text = delimited.table_text([("element", "block", "type", "slot"), *slots])
    elif suffix == ".csv" and result.copies:
        copies = ((name, str(b), "1") for b, block in enumerate(result.copies) for name in block)
        homes = ((*row, "0") for row in rows)
        text = delimited.table_text([("element", "block", "copy"), *homes, *copies])
    elif suffix == ".csv" and (devices := result.chosen_devices):
        equipped = ((name, block, devices[int(block)]) for name, block in rows)
        text = delimited.table_text([("element", "block", "device"), *equipped])
    elif suffix == ".csv":
        text = delimited.table_text([("element", "block"), *rows])
    else:
        where = dict(rows)
        text = "".join(f"{where[name]}\n" for name in elements or ())
    write_atomically(path, text)


def write_blocks(path: FilePath, objective: float | None, blocks: list[list[str]] | None) -> None:
    """A solution that no solve gave, as the part of a JSON result that is read back."""
    solution = {"format": RESULT_FORMAT, "objective": objective, "blocks": blocks}
    write_atomically(path, json_text(solution))


def routes(
    result: Result, netlist: Netlist | None = None
) -> Iterator[tuple[str, int | None, list[int]]]:
    """Each cut net, the block of its driver if it has one, and its other blocks.

    By default the nets are those of the problem.
    """
    cut = set(netlist.net_names if netlist else result.cut_nets)
    netlist = netlist or netlist_of(result.problem.circuit)
    where = {name: number for number, block in enumerate(result.blocks) for name in block}
    copied: dict[str, set[int]] = {}
    for number, copies in enumerate(result.copies):
        for name in copies:
            copied.setdefault(name, set()).add(number)

    def holders(element: int) -> set[int]:
        name = netlist.elements[element]
        return {where[name], *copied.get(name, ())}

    for net, name in enumerate(netlist.net_names):
        if name in cut:
            driver, members = netlist.graph.driver[net], members_of(netlist.graph, net).tolist()
            home = where[netlist.elements[driver]] if driver >= 0 else None
            blocks = set().union(*map(holders, members))
            blocks -= holders(driver) if driver >= 0 else set()
            if len(blocks) > (driver < 0):
                yield name, home, sorted(blocks)


def write_cut_nets(result: Result, path: FilePath) -> None:
    """Nets on dedicated pins come last, with the weight 0."""
    circuit = result.problem.circuit
    crossing, drivers = list(routes(result)), dict(circuit.drivers)
    if dedicated := netlist_of(circuit).dedicated:
        crossing += routes(result, dedicated)
        drivers |= circuit_of(dedicated).drivers
    rows = [["net", "weight", "blocks", *["driver", "from", "to"] * bool(drivers)]]
    for net, home, others in crossing:
        blocks = others if home is None else sorted([home, *others])
        row = [net, str(circuit.net_weights.get(net, 0)), " ".join(map(str, blocks))]
        row += [drivers.get(net, ""), "" if home is None else str(home)]
        rows.append([*row, " ".join(map(str, others))][: len(rows[0])])
    write_atomically(path, delimited.table_text(rows))


def _csv_placements(
    source: Source, may_be_blank: bool
) -> tuple[list[Placement] | None, list[Placement]]:
    """The homes, or None if the file is no table, and the rows that a column marks as copies."""
    copied: set[int] = set()
    table = delimited.table(source, lambda header: len(columns_by_role(header, _HEADINGS)) == 2)
    if table is not None:
        element, block = columns_by_role(table.header, _HEADINGS).values()
        rows = [(line, [*cells, *[""] * len(table.header)]) for line, cells in table.rows]
        pairs = [(line, cells[element], cells[block]) for line, cells in rows]
        for column in columns_by_role(table.header, {"copy": "copy"}).values():
            copied = {line for line, cells in rows if _is_copy(cells[column], source, line)}
    elif (bare := _rows_without_header(source)) is not None:
        pairs = bare
    else:
        return None, []
    for line, name, _ in pairs:
        if not name and not may_be_blank:
            raise source.error("the row names no element", line)
    placed = [(line in copied, (name, _block_in(b, source, line))) for line, name, b in pairs]
    homes = [one for is_copy, one in placed if not is_copy]
    return homes, [one for is_copy, one in placed if is_copy]


def _is_copy(word: str, source: Source, line: int) -> bool:
    if word.lower() not in ("", "0", "1", "false", "true"):
        raise source.error(f"expected 0 or 1 in the column copy, but found {quoted(word)}", line)
    return word.lower() in ("1", "true")


def _rows_without_header(source: Source) -> list[tuple[int, str, str]] | None:
    line, first = next(((n, text) for n, text in source.lines() if text[0] not in "#%"), (0, ""))
    if found := re.fullmatch(r".+([,;\t|])\s*\"?-?\d+\"?", first):
        headed = Source(source.name, f"element{found[1]}block\n{source.text}")
        try:
            table = delimited.table(headed, bool)
        except InputError as error:
            raise source.error(error.cause, error.line and error.line - 1) from None
        return table and [(at - 1, cells[0], "".join(cells[1:])) for at, cells in table.rows]
    if re.search(r"[,;\t|]", COMMENT.sub("", first).strip()):
        raise source.error(f"expected the header element,block, but found {quoted(first)}", line)
    return None


def _listed_placements(source: Source, elements: Sequence[str]) -> list[Placement]:
    words = ((line, COMMENT.sub("", text).strip()) for line, text in source.lines())
    blocks = [_block_in(word, source, line) for line, word in words if word]
    if len(blocks) != len(elements):
        raise source.error(
            f"the file has {len(blocks)} block numbers, but the circuit {len(elements)} elements"
        )
    return list(zip(elements, blocks, strict=True))


def _block_in(word: str, source: Source, line: int) -> int:
    """NumPy and spreadsheets write whole numbers as 1.0 or 1.0e+00 too."""
    if _BLOCK_NUMBER.fullmatch(word) and (number := Decimal(word)) == int(number) >= -1:
        return int(number)
    raise source.error(f"expected a block's number, from 0, but found {quoted(word)}", line)
