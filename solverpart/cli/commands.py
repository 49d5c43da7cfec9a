"""The table of commands.

A command is the function of its name. It returns its exit status, or None for success. Its module
imports solvers only inside functions, to keep `--help` quick.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from solverpart import __version__
from solverpart.cli import console
from solverpart.cli.console import Exit
from solverpart.cli.flags import option, with_groups_expanded

# By the panel of the help: each command, and its module.
COMMANDS = {
    "Solve": {"pack": "solve", "split": "solve", "cover": "solve", "sweep": "sweep"},
    "Check": {"check": "check", "verify": "check"},
    "Build": {"emit": "emit"},
    "Look and convert": {
        "info": "describe",
        "groups": "describe",
        "convert": "convert",
        "export": "convert",
        "methods": "methods",
    },
    "Experiment": {"compare": "compare", "hunt": "hunt", "generate": "generate"},
    "Set up": {"compile": "compile"},
}


def dispatch(arguments: Sequence[str], started: float) -> int:
    """`started` is the clock's reading from which time limits count."""
    app = application(arguments[0] if arguments else None)
    try:
        typer.main.get_command(app).main(list(arguments), "solverpart", obj=started)
    except SystemExit as end:
        return int(end.code or Exit.SUCCESS)
    return Exit.SUCCESS


def application(wanted: str | None) -> typer.Typer:
    """With just the wanted command, or with all if there is none of that name."""
    app = typer.Typer(
        cls=_Program,
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode="markdown",
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback(result_callback=lambda status, **flags: sys.exit(status))(_program)
    panels = {name: panel for panel, names in COMMANDS.items() for name in names}
    for name in [wanted] if wanted in panels else panels:
        command = getattr(import_module(f"solverpart.cli.{COMMANDS[panels[name]][name]}"), name)
        app.command(name, cls=_Command, rich_help_panel=panels[name])(with_groups_expanded(command))
    return app


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_bare_flags(super().get_params(ctx))


class _Program(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_bare_flags(super().get_params(ctx))


def _with_bare_flags(parameters: list[Any]) -> list[Any]:
    """Keep typer's help from naming a type after a flag that takes no value."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return parameters


def _show_version(wanted: bool) -> None:
    if wanted:
        console.show(f"solverpart {__version__}")
        raise typer.Exit


_VERSION = option(None, "Print the version.", "--version", callback=_show_version, is_eager=True)


def _program(version: Annotated[bool, _VERSION] = False) -> None:
    """Partition circuits under real limits, and prove how good the answer is."""
