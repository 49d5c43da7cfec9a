"""Choosing elements and nets by pattern."""

import fnmatch
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from solverpart.model.arrays import Bools, Ints, ints
from solverpart.model.design import NO_ELEMENT
from solverpart.model.errors import MOST_TO_SUGGEST_FROM, counted, suggestion, warn
from solverpart.model.netlist import Netlist

ATTRIBUTES = ("name", "type", "footprint", "path", "property")


@dataclass(frozen=True)
class Selector:
    """The elements that match some glob of every attribute given. `origin` is for messages.

    One that is `optional` may match nothing without a warning.
    """

    globs: Mapping[str, Sequence[str]]
    origin: str
    optional: bool = False

    @property
    def complainant(self) -> str | None:
        """The origin for warnings about what it fails to match, if it gives any."""
        return None if self.optional else self.origin

    def select(self, netlist: Netlist) -> Bools:
        size, matches = len(netlist.elements), []
        for attribute in filter(self.globs.__contains__, ATTRIBUTES):
            texts, owners = _texts(netlist, attribute)
            if not any(texts):
                if not self.optional:
                    warn(f"{self.origin} matches nothing: no element here has a {attribute}")
                return np.zeros(size, dtype=np.bool_)
            hits = matching(self.globs[attribute], texts, attribute, self.complainant)
            matches.append(np.bincount(owners[hits], minlength=size) > 0)
        if "path" in self.globs and netlist.design and netlist.design.unplaced:
            warn(
                f"{self.origin} selects by path, but Yosys flattened this design and lost the "
                f"places of {counted(netlist.design.unplaced, 'cell')}: synthesise with -noflatten"
            )
        chosen: Bools = np.logical_and.reduce(matches)
        if not (chosen.any() or self.optional) and all(match.any() for match in matches):
            warn(f"{self.origin} matches nothing: no element has that {' and '.join(self.globs)}")
        return chosen


def _texts(netlist: Netlist, attribute: str) -> tuple[list[str], Ints]:
    """The texts to match, and the element of each. One of several cells also has their texts."""
    columns = (netlist.elements, netlist.types, netlist.footprints, netlist.paths, ())
    texts = list(columns[ATTRIBUTES.index(attribute)])
    owners, design = list(range(len(texts))), netlist.design
    if design and (attribute == "property" or len(design.cells) > len(netlist.elements)):
        for cell, element in zip(design.cells, design.element_of, strict=True):
            own = {"name": [cell.name], "type": [cell.type]}.get(attribute, [])
            if attribute == "property":
                own = [*cell.attributes, *(f"{k}={v}" for k, v in cell.attributes.items())]
            if element != NO_ELEMENT:
                texts += own
                owners += [element] * len(own)
    return texts, ints(owners)


def matching(globs: Sequence[str], texts: Sequence[str], what: str, origin: str | None) -> Bools:
    """Which texts match one of the globs. With an origin, a glob that matches none warns."""
    different = dict.fromkeys(texts)
    found: set[str] = set()
    for glob in globs:
        hits = _hits(glob, different)
        if origin and not hits:
            warn(f"{origin}: {glob!r} matches no {what}{_near_miss(glob, list(different))}")
        found.update(hits)
    return np.fromiter((text in found for text in texts), dtype=np.bool_, count=len(texts))


def _hits(glob: str, texts: Mapping[str, None]) -> list[str]:
    """Brackets are first read as in a bus's name, data[3]; failing that, as a set of characters."""
    if glob in texts and not {"*", "?"} & set(glob):
        return [glob]
    for reading in dict.fromkeys([glob.replace("[", "[[]"), glob]):
        match = re.compile(fnmatch.translate(reading)).match
        if hits := list(filter(match, texts)):
            return hits
    return []


def _near_miss(glob: str, texts: list[str]) -> str:
    texts = texts[:MOST_TO_SUGGEST_FROM]
    match = re.compile(fnmatch.translate(glob), re.IGNORECASE).match
    if other_case := next(filter(match, texts), None):
        return f" (letter case counts, and there is {other_case!r})"
    return suggestion(glob, texts)
