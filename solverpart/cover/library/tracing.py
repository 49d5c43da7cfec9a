"""The paper's first stage in words: each block's routes and substructures, and their matches."""

from collections import Counter
from collections.abc import Iterator

from solverpart.cover.library.catalogue import Catalogue, structures_of
from solverpart.cover.library.routes import merged_routes
from solverpart.cover.library.substructures import Substructure, minimal_substructures
from solverpart.cover.library.wiring import Wiring
from solverpart.model.design import ONE, OPEN, ZERO
from solverpart.model.errors import counted, some_of
from solverpart.papers.tracing import braced

_LEVELS = {ZERO: "at 0", ONE: "at 1", OPEN: "unused"}


def library_trace(catalogue: Catalogue) -> Iterator[str]:
    found = Counter((kind, _described(one)) for kind, one, _ in catalogue.columns)
    structures = list(structures_of(Catalogue(catalogue.entries)))
    for number, (block, _, parts, _, least) in enumerate(catalogue.entries):
        size = counted(block.size, "element")
        yield f"block {block.name}: {size}, of which at least {least} must be used"
        for index, (wiring, copies) in enumerate(parts):
            times = f", {len(copies)} times" if len(copies) > 1 else ""
            yield f"  part {braced(wiring.names, range(wiring.size))}{times}"
            routes = sorted(merged_routes(wiring), key=sorted)
            yield f"    merged routes: {_sets(wiring, routes)}"
            if (minimal := minimal_substructures(wiring, block.indivisible)) != routes:
                yield f"    merged at indivisible elements: {_sets(wiring, minimal)}"
            for kind, one in structures:
                if (kind.entry, kind.part) == (number, index):
                    elements, inputs = described = _described(one)
                    held = [
                        f"{wiring.names[net]} {_LEVELS[level]}"
                        for net, level in inputs
                        if not wiring.predecessors[net]
                    ]
                    ties = f", with {some_of(held)}" if held else ""
                    count = counted(found[kind, described], "occurrence")
                    yield f"    substructure {braced(wiring.names, elements)}{ties}: {count}"
    yield f"the model has {counted(len(catalogue.columns), 'occurrence')}"


def _described(one: Substructure) -> tuple[tuple[int, ...], tuple[tuple[int, int], ...]]:
    """Its elements and its ties, in the part's numbers."""
    return tuple(one.nodes[: one.wiring.size]), tuple(sorted(one.ties.items()))


def _sets(wiring: Wiring, sets: list[frozenset[int]]) -> str:
    return some_of((braced(wiring.names, one) for one in sets), 24)
