"""The flags that state limits."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer


def _limit(metavar: str | None, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel="Limits")


def _split(metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel="Split")


@dataclass(frozen=True)
class LimitFlags:
    """For a pack or a split."""

    max_weight: Annotated[
        list[str] | None, _limit("[RESOURCE=]N", "Most weight in a block; repeat by resource.")
    ] = None
    max_nets: Annotated[str | None, _limit("N", "Most nets that touch a block.")] = None
    max_pins: Annotated[
        str | None,
        _limit("N", "Most nets that leave a block. In a split, each limit may be a list: 40,20."),
    ] = None
    max_inputs: Annotated[
        str | None, _limit("N", "Most pins of a block that it does not drive.")
    ] = None
    max_outputs: Annotated[str | None, _limit("N", "Most pins that a block drives.")] = None
    apart: Annotated[
        list[str] | None, _limit("A,B", "Elements that may not share a block; repeatable.")
    ] = None
    together: Annotated[
        list[str] | None, _limit("A,B", "Elements that must share a block; repeatable.")
    ] = None
    allowed: Annotated[
        list[str] | None, _limit("A,B", "Each block lies inside one such set; repeatable.")
    ] = None
    connected: Annotated[
        bool, _limit(None, "Each block hangs together by its own elements' nets.", "--connected")
    ] = False
    one_way: Annotated[bool, _limit(None, "No two blocks feed each other.", "--one-way")] = False
    acyclic: Annotated[bool, _limit(None, "A block feeds only later blocks.", "--acyclic")] = False
    devices: Annotated[
        str | None, _limit("FILE.toml", "Devices: a catalogue for a pack, or a board for a split.")
    ] = None
    replicate: Annotated[
        bool, _limit(None, "Allow copies of elements in other blocks.", "--replicate")
    ] = False
    then: Annotated[
        str | None,
        _limit("NAME", "Among the best, minimise cut, km1, pins, max-pins, hops or moves."),
    ] = None


@dataclass(frozen=True)
class SplitFlags:
    k: Annotated[int | None, _split("N", "The number of blocks.", "-k")] = None
    objective: Annotated[
        str | None, _split("NAME", "What to minimise: cut (default), km1, pins, max-pins or hops.")
    ] = None
    imbalance: Annotated[
        str | None,
        _split(
            "E",
            "A block weighs at most (1+E) times its even share. "
            "Default 0.03, unless --ub-factor, --max-weight, --sizes or --devices is given.",
        ),
    ] = None
    ub_factor: Annotated[
        str | None, _split("U", "Each block has 100/k percent of the weight, give or take U.")
    ] = None
    sizes: Annotated[
        list[str] | None, _split("[RESOURCE=]N,N", "The exact weight of each block; gives k.")
    ] = None
    min_weight: Annotated[
        list[str] | None, _split("[RESOURCE=]N", "Least weight in a block. Default 0.")
    ] = None
    fix: Annotated[
        list[str] | None,
        _split("NAME=BLOCK", "Put an element in a block, from 0, or on a device; repeatable."),
    ] = None
    fix_file: Annotated[
        str | None, _split("FILE", "Fixed elements as for hMETIS: a block a line, or -1.")
    ] = None
