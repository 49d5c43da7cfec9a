"""Files of numbers, split into rows by NumPy rather than word by word."""

import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from solverpart.formats import sizes
from solverpart.formats.text import COMMENT, Source, quoted
from solverpart.model.arrays import Hypergraph, Ints, hypergraph, ints, row_numbers, starts_of
from solverpart.model.errors import InputError
from solverpart.model.netlist import DEFAULT_RESOURCE, Netlist
from solverpart.model.quantities import MAX_TOTAL, Scaled, exact, scale_exactly

_CHUNK = 2**20  # characters at a time, so that the working arrays stay small
_MAX_DIGITS = 18
_NONE = ints([])
_NO_NETS = Scaled(_NONE)
_COMMENT_LINE = re.compile(r"^[ \t]*(?:[%#]|//)", re.MULTILINE)


class Rows:
    """The words of a file, without comments. Each line that has any is a row.

    Row r has the words `values[start[r]:start[r + 1]]` and stands on line `line[r]`. A word that is
    not plain digits has the value `~i`, and is `others[i]`.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        others: dict[bytes, int] = {}
        values, widths = zip(*(_scan(text, others) for text in _chunks(source.text)), strict=True)
        width = np.concatenate(widths)
        self.values: Ints = np.concatenate(values)
        self.others = [word.decode() for word in others]
        self.line: Ints = np.flatnonzero(width) + 1
        self.width: Ints = width[width > 0]
        self.start = starts_of(self.width)
        if not len(self):
            raise source.error("the file holds nothing but comments")

    def __len__(self) -> int:
        return len(self.line)

    def word(self, position: int) -> str:
        value = int(self.values[position])
        return str(value) if value >= 0 else self.others[~value]

    def error(self, cause: str, row: int) -> InputError:
        return self.source.error(cause, int(self.line[row]))

    def error_at(self, cause: str, position: int) -> InputError:
        return self.error(cause, int(np.searchsorted(self.start, position, side="right")) - 1)

    def header(self, least: int, most: int, layout: str) -> list[int]:
        """The whole numbers of the first row, filled up with zeros."""
        width = int(self.width[0])
        if not least <= width <= most or self.values[:width].min() < 0:
            found = " ".join(map(self.word, range(min(width, 40))))
            raise self.error(f"expected the header '{layout}', but found {quoted(found)}", 0)
        return [*self.values[:width].tolist(), *[0] * (most - width)]

    def count(self, position: int, what: str) -> int:
        """The word that gives `what`, which is a whole number."""
        if self.values[position] < 0:
            found = quoted(self.word(position))
            raise self.error_at(f"expected {what}, but found {found}", position)
        return int(self.values[position])

    def require_at_most(self, count: int, most: int, what: str) -> None:
        with self.source.blamed(int(self.line[0])):
            sizes.require_at_most(count, most, what)

    def ids(self, positions: Ints, count: int, one: str, many: str) -> Ints:
        """Words that number things from 1 to `count`, as numbers from 0."""
        values = self.values[positions]
        if (wrong := (values < 1) | (values > count)).any():
            position = int(positions[wrong.argmax()])
            raise self.error_at(wrong_id(self.word(position), count, one, many), position)
        values -= 1
        return values

    def weights(self, positions: Ints, describe: Callable[[int], str]) -> Scaled:
        """Words as exact weights; `describe` says what the i-th of them is."""
        values = self.values[positions]
        if values.min(initial=0) >= 0 and values.max(initial=0) <= MAX_TOTAL:
            return Scaled(values)
        _, first, inverse = np.unique(values, return_index=True, return_inverse=True)
        words = [self.word(position) for position in positions[first].tolist()]
        for index in np.argsort(first).tolist():
            try:
                weight_in(words[index], describe(int(first[index])))
            except InputError as error:
                raise self.error_at(error.cause, int(positions[first[index]])) from None
        with self.source.blamed():
            scaled, scale = scale_exactly(words, lambda index: describe(int(first[index])))
        return Scaled(scaled[inverse], scale)

    def resources(self, first: Ints, count: int, kind: str) -> dict[str, Scaled]:
        """The weights of each element, which are `count` words from its position in `first`."""
        self.require_at_most(count, sizes.MAX_RESOURCES, "resources")
        names = [f"{DEFAULT_RESOURCE}{i + 1 if count > 1 else ''}" for i in range(count)]
        return {
            name: self.weights(first + offset, lambda v: f"the weight of {kind} {v + 1}")
            for offset, name in enumerate(names)
        }

    def tails(self, low: int, high: int, skip: int) -> tuple[Ints, Ints]:
        """For each word of rows low to high - 1, but the first `skip` of each: row - low, place."""
        count = int(self.start[high] - self.start[low])
        self.require_at_most(count, sizes.MAX_CONNECTIONS, "numbers")
        row = np.repeat(np.arange(high - low), self.width[low:high] - skip)
        positions = np.arange(len(row)) + (self.start[low] + skip)
        if skip:
            positions += row * skip
        return row, positions

    def slots(self) -> Ints:
        """Each row's place after the first row, when blank lines count and comments do not."""
        lines = self.source.text.split("\n")
        comments = ints([n for n, line in enumerate(lines, 1) if _COMMENT_LINE.match(line)])
        place = np.append(self.line, len(lines) + bool(lines[-1]))  # and the end of the file
        place -= np.searchsorted(comments, place)
        return ints(place[1:] - place[0] - 1)


def lines_of(start: Ints, values: Ints, heads: Ints | None = None) -> str:
    """Rows of numbers as lines of text, each with its row of `heads` in front."""
    if heads is not None:
        values = np.insert(values, np.repeat(start[:-1], heads.shape[1]), heads.ravel())
        start = start + heads.shape[1] * np.arange(len(start))
    words, ends = list(map(str, values.tolist())), start.tolist()
    return "".join(" ".join(words[low:high]) + "\n" for low, high in pairwise(ends))


def wrong_id(word: str, count: int, one: str, many: str) -> str:
    if not (word.isascii() and word.isdigit()):
        return f"expected {one} numbers from 1 to {count}, but found {quoted(word)}"
    if not word.strip("0"):
        return f"there is no {one} 0: ids start at 1"
    return f"{one} {word[:30]} exceeds the {count} {many} that the header declares"


def weight_in(word: str, what: str) -> Fraction:
    """One written weight, exactly."""
    if re.fullmatch(r"[\d.]+(,[\d.]+)+", word):
        raise InputError(f"{what} is {word}: write decimals with a point, and no separators")
    value = exact(word, what)
    scale_exactly([word], lambda _: what)  # refuses what is too large or too fine
    return value


def numbered(
    size: int,
    weights: dict[str, Scaled] | None = None,
    connections: tuple[Ints, Ints] = (_NONE, _NONE),
    net_weights: Scaled = _NO_NETS,
    first: int = 1,
    **fields: Any,
) -> Netlist:
    """A netlist whose elements and nets count from `first`. A connection is (net, element)."""
    net_count = len(net_weights.values)
    graph = hypergraph(size, *connections, net_weights.values, np.zeros(net_count, np.bool_))
    names = tuple(map(str, range(first, max(size, net_count) + first)))
    weights = weights or {DEFAULT_RESOURCE: ones(size)}
    return Netlist(names[:size], names[:net_count], graph, weights, net_weights.scale, **fields)


def drive_by_first(netlist: Netlist, nets: Ints, members: Ints) -> None:
    """Make the first listed element of each net its driver. A net's connections are adjacent."""
    is_first = np.diff(nets, prepend=-1) != 0
    netlist.graph.driver[nets[is_first]] = members[is_first]


def driver_first(graph: Hypergraph) -> Ints:
    """The graph's `members`, with each net's driver moved to its front."""
    net = row_numbers(graph.net_start)
    return graph.members[np.argsort(2 * net + (graph.members != graph.driver[net]), kind="stable")]


def ones(count: int) -> Scaled:
    return Scaled(np.ones(count, dtype=np.int64))


def _chunks(text: str) -> Iterator[bytes]:
    low = 0
    while low <= len(text):
        high = text.find("\n", low + _CHUNK)
        high = len(text) if high < 0 else high
        chunk = text[low:high]
        if "%" in chunk or "#" in chunk or "/" in chunk:
            chunk = COMMENT.sub("", chunk)
        yield f"\n{chunk}\n".encode()
        low = high + 1


def _scan(chunk: bytes, others: dict[bytes, int]) -> tuple[Ints, Ints]:
    """The value of each word, and the number of words on each line."""
    codes = np.frombuffer(chunk, dtype=np.uint8)
    inside = codes > ord(" ")
    edges = np.flatnonzero(inside[1:] != inside[:-1]) + 1
    first, last = edges[::2], edges[1::2]
    length = last - first
    digits = codes - np.uint8(ord("0"))
    values = np.zeros(len(first), dtype=np.int64)
    for place in range(min(int(length.max(initial=0)), _MAX_DIGITS), 0, -1):
        values *= 10
        values += np.where(length >= place, digits[last - place], 0)
    other = length > _MAX_DIGITS
    other[np.searchsorted(first, np.flatnonzero(inside & (digits > 9)), side="right") - 1] = True
    spans = zip(first[other].tolist(), last[other].tolist(), strict=True)
    values[other] = [~others.setdefault(chunk[low:high], len(others)) for low, high in spans]
    return values, np.diff(np.searchsorted(first, np.flatnonzero(codes == ord("\n"))))
