"""DIMACS colouring graphs. An edge keeps its two ends apart."""

from solverpart.formats import sizes
from solverpart.formats.binpacking import conflict_pairs
from solverpart.formats.records import weight_texts
from solverpart.formats.rows import numbered, weight_in, wrong_id
from solverpart.formats.text import Source, quoted
from solverpart.model.arrays import ints
from solverpart.model.netlist import DEFAULT_RESOURCE, Netlist
from solverpart.model.quantities import scale_exactly

_HEADER = "'p edge VERTICES EDGES'"


def parse(source: Source) -> Netlist:
    lines = (
        (number, line.partition("%")[0].split())
        for number, line in source.lines("#")
        if line[0] not in "cC%"
    )
    header_line, words = next(lines, (None, []))
    if len(words) != 4 or words[0].lower() != "p" or not all(map(_is_count, words[2:])):
        raise source.error(f"expected {_HEADER}, but found {quoted(' '.join(words))}", header_line)
    size, declared = int(words[2]), int(words[3])
    sizes.require_at_most(size, sizes.MAX_ELEMENTS, "vertices", header_line)

    def vertex(word: str, line: int) -> int:
        if not _is_count(word) or not 1 <= int(word) <= size:
            raise source.error(wrong_id(word, size, "vertex", "vertices"), line)
        return int(word) - 1

    ends: list[int] = []
    given: dict[int, str] = {}
    skipped = 0
    for number, words in lines:
        if len(words) == 3 and words[0] in ("e", "E"):
            ends += vertex(words[1], number), vertex(words[2], number)
        elif len(words) == 3 and words[0] in ("n", "N"):
            with source.blamed(number):
                weight_in(words[2], f"the weight of vertex {words[1]}")
            if given.setdefault(vertex(words[1], number), words[2]) != words[2]:
                raise source.error(f"vertex {words[1]} is given two weights", number)
        elif words[0].lower() in ("d", "v", "x"):  # how a generator placed the vertices
            skipped += 1
        else:
            found = quoted(" ".join(words))
            raise source.error(f"expected 'e VERTEX VERTEX', but found {found}", number)

    if skipped:
        source.warn(f"the d, v and x lines, {skipped} in all, tell of a geometry and are skipped")
    conflicts = conflict_pairs(source, ints(ends[::2]), ints(ends[1::2]))
    listed = len(ends) // 2
    if declared not in (listed, len(conflicts)):
        cause = f"the header declares {declared} edges, but the file has {listed}"
        if declared != 2 * listed:  # some published graphs count each edge at both ends
            cause += ": is it cut off?" if listed < declared else ""
            raise source.error(cause, header_line)
        source.warn(f"{cause}: either it counts each edge twice, or half is missing", header_line)
    weights = None
    if given:
        column = [given.get(v, 1) for v in range(size)]
        weights = {DEFAULT_RESOURCE: scale_exactly(column, lambda v: f"the weight of {v + 1}")}
    return numbered(size, weights, conflicts=conflicts)


def render(netlist: Netlist) -> str:
    weights = weight_texts(next(iter(netlist.weights.values())))
    lines = [f"p edge {len(weights)} {len(netlist.conflicts)}\n"]
    lines += [f"e {one} {other}\n" for one, other in (netlist.conflicts + 1).tolist()]
    if set(weights) != {"1"}:
        lines += [f"n {vertex} {weight}\n" for vertex, weight in enumerate(weights, 1)]
    return "".join(lines)


def _is_count(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) < 19
