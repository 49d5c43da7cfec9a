"""S-expressions and XML as one kind of tree, since KiCad writes the same netlist in both."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

import sexpdata

from solverpart.formats import sizes
from solverpart.formats.text import Source
from solverpart.model.errors import InputError

_APOSTROPHE = "\x01"  # no decoded text holds it


@dataclass(slots=True)
class Node:
    """An XML attribute is a child like any other."""

    tag: str
    line: int
    text: str = ""
    children: list["Node"] = field(default_factory=list)

    def all(self, *tags: str) -> Iterator["Node"]:
        """The nodes that are reached through these tags, one a level."""
        for child in self.children:
            if child.tag == tags[0]:
                yield from child.all(*tags[1:]) if tags[1:] else (child,)

    def get(self, *tags: str) -> str:
        return next((node.text.strip() for node in self.all(*tags)), "")


def tree_in(source: Source) -> Node:
    """A node that holds all of the file."""
    return _xml(source.text) if source.text.lstrip().startswith("<") else _Lists(source).tree()


def _xml(text: str) -> Node:
    parser, body = expat.ParserCreate(), text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(body))
    trail = [Node("", 1)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        line = parser.CurrentLineNumber + skipped
        sizes.require_at_most(len(trail), sizes.MAX_NESTING, "levels of tags", line)
        children = [Node(key.lower(), line, value) for key, value in attributes.items()]
        trail[-1].children.append(Node(tag.lower(), line, "", children))
        trail.append(trail[-1].children[-1])

    def characters(data: str) -> None:
        if trail[-1].text or not data.isspace():
            trail[-1].text += data if len(trail[-1].text) < 10_000 else ""

    def refuse_entities(*_: object) -> None:
        line = parser.CurrentLineNumber + skipped
        raise InputError("XML that declares entities is not read", line=line)

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: trail.pop()
    parser.CharacterDataHandler, parser.EntityDeclHandler = characters, refuse_entities
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        cause = "it is cut off" if cause in ("no element found", "unclosed token") else cause
        raise InputError(f"not valid XML: {cause}", line=error.lineno + skipped) from None
    return trail[0]


class _Lists(sexpdata.Parser):  # type: ignore[misc]
    """KiCad's dialect is not Lisp: `01`, `D[0]`, `a;b`, `'x` and `C:\\a` are plain words."""

    def __init__(self, source: Source) -> None:
        text = re.sub(r"(?m)^[ \t]*#.*", "", source.text).replace("'", _APOSTROPHE)
        super().__init__(text, line_comment="\0")
        self.brackets, self.closing_brackets = {"(": ")"}, {")"}
        self.atom_end_or_escape_re = re.compile(r"[ \t\n()]")
        self.depth, self.line, self.counted = 0, 1, 0

    def atom(self, token: str) -> str:
        return token

    def parse_sexp(self, i: int) -> tuple[int, list[Any]]:
        """The items up to the closing bracket, as a list of one node."""
        self.line += self.string.count("\n", self.counted, i)
        line, self.counted = self.line, i
        sizes.require_at_most(self.depth, sizes.MAX_NESTING, "levels of brackets", line)
        self.depth += 1
        end, items = super().parse_sexp(i)
        self.depth -= 1
        if self.depth and end >= len(self.string):
            raise InputError("a bracket is never closed: is the file cut off?", line=line)
        tag, *words = [item for item in items if isinstance(item, str)] or [""]
        children = [item[0] for item in items if isinstance(item, list)]
        return end, [Node(tag.lower(), line, " ".join(words).replace(_APOSTROPHE, "'"), children)]

    def parse_str(self, i: int) -> tuple[int, str]:
        try:
            end, text = super().parse_str(i)
        except (AttributeError, IndexError):  # the library runs off the end
            line = self.string.count("\n", 0, i) + 1
            raise InputError("a quote is never closed: is the file cut off?", line=line) from None
        return end, text

    def tree(self) -> Node:
        end, (root,) = self.parse_sexp(0)
        if end < len(self.string):
            line = self.string.count("\n", 0, end) + 1
            raise InputError("a closing bracket has no opening one", line=line)
        assert isinstance(root, Node)
        return root
