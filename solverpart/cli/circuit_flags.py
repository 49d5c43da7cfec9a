"""The flags that name a circuit, and the rules that go with it."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

import typer

from solverpart.cli.flags import assignments
from solverpart.model.circuit import Circuit
from solverpart.model.errors import InputError, warn
from solverpart.model.quantities import exact
from solverpart.model.rules import NetRule, Rules, relations_by_rule, with_rules


def _circuit(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help, rich_help_panel="Circuit")


@dataclass(frozen=True)
class CircuitFlags:
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="The circuit; - reads standard input.")
    ]
    format: Annotated[
        str | None, _circuit("NAME", "The file's format, if its name and content do not tell.")
    ] = None
    top: Annotated[str | None, _circuit("MODULE", "The top module of a hierarchy.")] = None
    rules: Annotated[
        str | None, _circuit("FILE.toml", "Weights, groups and fixed elements by selector.")
    ] = None
    ignore_net: Annotated[
        list[str] | None, _circuit("GLOB", "Drop nets such as power and clocks; repeatable.")
    ] = None
    net_weight: Annotated[
        list[str] | None, _circuit("GLOB=N", "Give nets another weight; repeatable.")
    ] = None

    def read_with_rules(self) -> tuple[Circuit, Rules]:
        """The circuit as its file has it, and the rules. Flags come after the file's, and win."""
        from solverpart.formats.reading import read
        from solverpart.formats.rules import read_rules

        rules = Rules() if self.rules is None else read_rules(self.rules)
        nets = [NetRule(glob, None, "--ignore-net") for glob in self.ignore_net or []]
        for glob, weight in assignments(self.net_weight, "--net-weight", "NET=WEIGHT").items():
            exact(weight, f"--net-weight {glob}")
            nets.append(NetRule(glob, weight, "--net-weight"))
        circuit = read(self.file, format=self.format, top=self.top)
        return circuit, replace(rules, nets=(*rules.nets, *nets))

    def read(self, groups_matter: bool = True) -> Circuit:
        """The circuit with the rules' nets and weights, for a command that takes no limits."""
        circuit, rules = self.read_with_rules()
        kinds = dict.fromkeys(relation.kind for relation in relations_by_rule(circuit, rules))
        if kinds and groups_matter:
            warn(f"{self.rules}: only pack, split, check and export use {', '.join(kinds)}")
        return with_rules(circuit, rules)

    @property
    def is_matrix(self) -> bool:
        from solverpart.formats.text import plain_name

        return (self.format or plain_name(self.file).suffix[1:]).lower() == "scp"

    def read_matrix(self) -> Circuit:
        from solverpart.formats.scp import read_matrix

        if self.top or self.rules or self.ignore_net or self.net_weight:
            raise InputError(
                "--top, --rules, --ignore-net and --net-weight do not apply to a matrix"
            )
        return read_matrix(self.file)
