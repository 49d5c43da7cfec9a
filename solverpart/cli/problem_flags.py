"""From the flags of a command line to the problem that they pose."""

from dataclasses import fields
from typing import Any

import solverpart  # `read_devices` loads on first use: its schemas are slow to build
from solverpart.cli.circuit_flags import CircuitFlags
from solverpart.cli.flags import assignments, listed, per_block, per_resource
from solverpart.cli.limit_flags import LimitFlags, SplitFlags
from solverpart.formats.solutions import read_fixed, read_solution
from solverpart.formats.text import Source
from solverpart.model.circuit import Circuit
from solverpart.model.devices import Devices, device_number
from solverpart.model.errors import InputError
from solverpart.model.problems import Pack, Partition, Split, with_start


def pack_from(source: CircuitFlags, limits: LimitFlags) -> Pack:
    arguments = _arguments(limits)
    circuit, rules = source.read_with_rules()
    return Pack(circuit, rules=rules, **arguments)


def split_from(source: CircuitFlags, limits: LimitFlags, shape: SplitFlags) -> Split:
    if shape.k is None and not shape.sizes and limits.devices is None:
        raise InputError("a split needs -k, or --sizes, or --devices")
    arguments: dict[str, Any] = _arguments(limits) | {
        "objective": shape.objective or "cut",
        "imbalance": shape.imbalance,
        "ub_factor": shape.ub_factor,
        "sizes": per_resource(shape.sizes, "--sizes"),
        "min_weight": per_resource(shape.min_weight, "--min-weight"),
    }
    circuit, rules = source.fitted_to(shape.fix_file, _lists_all).read_with_rules()
    return Split(
        circuit, shape.k, fix=_fixed(shape, circuit, arguments["devices"]), rules=rules, **arguments
    )


def partition_from(source: CircuitFlags, limits: LimitFlags, shape: SplitFlags) -> Partition:
    """A split if -k or --sizes is given, or --devices with links or a split's flag; else a pack."""
    is_board = limits.devices is not None and (
        shape != SplitFlags() or bool(solverpart.read_devices(limits.devices).links)
    )
    if shape.k is not None or shape.sizes or is_board:
        return split_from(source, limits, shape)
    for field in fields(shape):
        if getattr(shape, field.name):
            raise InputError(f"--{field.name.replace('_', '-')} is for a split: give -k as well")
    return pack_from(source, limits)


def started_from(problem: Partition, path: str) -> Partition:
    blocks = read_solution(path, problem.circuit.elements)
    with Source(path, "").blamed():
        return with_start(problem, blocks)


def _arguments(limits: LimitFlags) -> dict[str, Any]:
    groups = {"apart": limits.apart, "together": limits.together, "allowed": limits.allowed}
    named = {kind: [listed(text, f"--{kind}") for text in groups[kind] or []] for kind in groups}
    for kind in ("apart", "together"):
        for group in named[kind]:
            if len(group) < 2:
                raise InputError(f"--{kind} takes two or more elements, as a,b, not {group[0]!r}")
    return named | {
        "max_weight": per_resource(limits.max_weight, "--max-weight"),
        "max_nets": per_block(limits.max_nets, "--max-nets"),
        "max_pins": per_block(limits.max_pins, "--max-pins"),
        "max_inputs": per_block(limits.max_inputs, "--max-inputs"),
        "max_outputs": per_block(limits.max_outputs, "--max-outputs"),
        "connected": limits.connected,
        "one_way": limits.one_way,
        "acyclic": limits.acyclic,
        "replicate": limits.replicate,
        "then": limits.then,
        "devices": None if limits.devices is None else solverpart.read_devices(limits.devices),
    }


def _lists_all(fix_file: str, circuit: Circuit, _: object) -> bool:
    try:
        read_fixed(fix_file, circuit.elements)
    except InputError:
        return False
    return True


def _fixed(shape: SplitFlags, circuit: Circuit, devices: Devices | None) -> dict[str, int]:
    fixed = {} if shape.fix_file is None else read_fixed(shape.fix_file, circuit.elements)
    for name, text in assignments(shape.fix, "--fix", "NAME=BLOCK").items():
        if devices and (text in devices.names or not text.isdecimal()):
            text = str(device_number(text, devices.names))
        if not (text.isdecimal() and len(text) < 10):
            raise InputError(f"--fix {name} takes a block's number, from 0, not {text!r}")
        if fixed.setdefault(name, int(text)) != int(text):
            raise InputError(
                f"--fix puts {name} in block {text}, but {shape.fix_file} in block {fixed[name]}"
            )
    return fixed
