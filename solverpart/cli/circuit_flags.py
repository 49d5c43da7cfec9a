"""The flags that name a circuit, and the rules that go with it."""

import os
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Annotated

import solverpart  # `read_rules` loads on first use: its schemas are slow to build
from solverpart.cli.flags import argument, assignments, option
from solverpart.formats import scp
from solverpart.formats.reading import reading_that_fits
from solverpart.formats.solutions import solution_fits
from solverpart.formats.text import plain_name
from solverpart.model.circuit import Circuit
from solverpart.model.errors import InputError, warn
from solverpart.model.quantities import exact
from solverpart.model.rules import NetRule, Rules, relations_by_rule, with_rules

_circuit = partial(option, rich_help_panel="Circuit")


@dataclass(frozen=True)
class CircuitFlags:
    file: Annotated[str, argument("FILE", "The circuit; - reads standard input.")]
    format: Annotated[
        str | None, _circuit("NAME", "The file's format, if its name and content do not tell.")
    ] = None
    top: Annotated[str | None, _circuit("MODULE", "The top module of a hierarchy.")] = None
    directed: Annotated[
        bool, _circuit(None, "The first element of each hgr net or edge drives it.", "--directed")
    ] = False
    bles: Annotated[
        bool, _circuit(None, "Merge each LUT with a flip-flop that is its only load.", "--bles")
    ] = False
    join_wires: Annotated[
        bool, _circuit(None, "A BLIF table that copies its input is a wire.", "--join-wires")
    ] = False
    literal: Annotated[
        bool, _circuit(None, "Keep a design's constants and plain wires as elements.", "--literal")
    ] = False
    rules: Annotated[
        str | None,
        _circuit("FILE.toml", "Weights and groups by selector; ice40 names a built-in file."),
    ] = None
    ignore_net: Annotated[
        list[str] | None, _circuit("GLOB", "Drop nets such as power and clocks; repeatable.")
    ] = None
    net_weight: Annotated[
        list[str] | None, _circuit("GLOB=N", "Give nets another weight; repeatable.")
    ] = None

    def read_with_rules(self) -> tuple[Circuit, Rules]:
        """The circuit as its file has it, and the rules. Flags come after the file's, and win."""
        rules = Rules() if self.rules is None else solverpart.read_rules(self.rules)
        nets = [NetRule(glob, None, "--ignore-net") for glob in self.ignore_net or []]
        for glob, weight in assignments(self.net_weight, "--net-weight", "NET=WEIGHT").items():
            exact(weight, f"--net-weight {glob}")
            nets.append(NetRule(glob, weight, "--net-weight"))
        circuit = solverpart.read(
            self.file,
            format=self.format,
            top=self.top,
            directed=self.directed,
            bles=self.bles,
            literal=self.literal,
            join_wires=self.join_wires,
        )
        return circuit, replace(rules, nets=(*rules.nets, *nets))

    def fitted_to(self, path: str | None, fits: "Fits | None" = None) -> "CircuitFlags":
        """These flags, but with --literal if only then the stored file fits the circuit.

        By default the file is a partition. A pipe is not tried, as it can be read only once.
        """
        if path is None or not os.path.isfile(path):
            return self
        fitted = _Fitted(**vars(self))
        return replace(fitted, stored=(*fitted.stored, (path, fits or _is_partition)))

    def read(self, groups_matter: bool = True) -> Circuit:
        """The circuit with the rules' nets and weights, for a command that takes no limits."""
        circuit, rules = self.read_with_rules()
        kinds = dict.fromkeys(relation.kind for relation in relations_by_rule(circuit, rules))
        if kinds and groups_matter:
            warn(f"{self.rules}: only pack, split, check and export use {', '.join(kinds)}")
        return with_rules(circuit, rules)

    @property
    def is_matrix(self) -> bool:
        return (self.format or plain_name(self.file).suffix[1:]).lower() == "scp"

    def read_matrix(self) -> Circuit:
        given = [one.name for one in fields(CircuitFlags)[2:] if getattr(self, one.name)]
        if given:
            raise InputError(f"--{given[0].replace('_', '-')} does not apply to a matrix")
        return scp.read_matrix(self.file)


Fits = Callable[[str, Circuit, Rules], bool]


@dataclass(frozen=True)
class _Fitted(CircuitFlags):
    stored: tuple[tuple[str, Fits], ...] = ()

    def read_with_rules(self) -> tuple[Circuit, Rules]:
        circuit, rules = super().read_with_rules()
        for path, fits in self.stored:
            circuit = reading_that_fits(circuit, partial(_tried, fits, path, rules), path)
        return circuit, rules


def _tried(fits: Fits, path: str, rules: Rules, circuit: Circuit) -> bool:
    return fits(path, circuit, rules)


def _is_partition(path: str, circuit: Circuit, _: Rules) -> bool:
    return solution_fits(path, circuit)


@dataclass(frozen=True, kw_only=True)
class GivenCircuit(CircuitFlags):
    """A circuit that needs no reading."""

    circuit: Circuit
    own_rules: Rules = Rules()
    file: str = ""

    def read_with_rules(self) -> tuple[Circuit, Rules]:
        return self.circuit, self.own_rules

    def fitted_to(self, path: str | None, fits: Fits | None = None) -> CircuitFlags:
        return self
