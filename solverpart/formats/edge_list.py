"""Edge lists, as SNAP and NetworkX write them: two names on each line, and perhaps a weight."""

import re

from solverpart.formats.building import Builder
from solverpart.formats.rows import weight_in
from solverpart.formats.text import Source, quoted
from solverpart.model.errors import counted
from solverpart.model.netlist import Netlist

_EDGE = re.compile(r"([^\s,]+)[\s,]+([^\s,]+)(?:[\s,]+(?:(\{.*\})|([^\s,]+)))?")
_WEIGHT_IN_DICT = re.compile(r"""['"]weight['"]: *([^,}]+)""")


def parse(source: Source) -> Netlist:
    circuit, pairs = Builder(), set()
    for line, text in source.lines("#"):
        if text.startswith("%"):
            continue
        if not (edge := _EDGE.fullmatch(text)):
            raise source.error(f"expected 'SOURCE TARGET [WEIGHT]', but found {quoted(text)}", line)
        net = circuit.net(str(len(circuit.nets) + 1))
        circuit.connect(net, circuit.element(edge[1]), drives=source.directed)
        circuit.connect(net, circuit.element(edge[2]))
        pairs.add(edge.group(1, 2) if source.directed else tuple(sorted(edge.group(1, 2))))
        for weight in filter(None, [edge[4], *_WEIGHT_IN_DICT.findall(edge[3] or "")]):
            with source.blamed(line):
                circuit.net_weights[net] = weight_in(weight, "the edge's weight")
    if repeats := len(circuit.nets) - len(pairs):
        source.warn(f"an earlier edge has the same ends as {counted(repeats, 'edge')}; each counts")
    return circuit.finish()
