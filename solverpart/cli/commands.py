"""The table of commands.

Command NAME is the function NAME in the module `solverpart.cli.NAME`. It returns its exit status,
or None for success. Such a module imports solvers only inside the function, to keep `--help` quick.
"""

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Annotated

import typer

from solverpart import __version__
from solverpart.cli import console
from solverpart.cli.console import Exit
from solverpart.cli.flags import Command, Program, with_groups_expanded

COMMANDS = {
    "Solve": ("pack", "split", "cover"),
    "Check": ("check", "verify"),
    "Look and convert": ("info", "groups", "convert", "export", "methods"),
    "Experiment": ("compare", "hunt", "generate"),
    "Set up": ("compile",),
}


def dispatch(arguments: Sequence[str], started: float) -> int:
    """`started` is the clock's reading from which time limits count."""
    statuses: list[int | None] = []
    app = application(arguments[0] if arguments else None, statuses.append)
    try:
        typer.main.get_command(app).main(list(arguments), "solverpart", obj=started)
    except SystemExit as end:
        statuses.append(int(end.code or 0))
    return next(filter(None, statuses), Exit.SUCCESS)


def application(wanted: str | None, on_status: Callable[[int | None], None]) -> typer.Typer:
    """With just the wanted command, or with all if there is none of that name."""
    app = typer.Typer(
        cls=Program,
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode="markdown",
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback(result_callback=lambda status, **flags: on_status(status))(_program)
    panels = {name: panel for panel, names in COMMANDS.items() for name in names}
    for name in [wanted] if wanted in panels else panels:
        command = getattr(import_module(f"solverpart.cli.{name}"), name)
        app.command(name, cls=Command, rich_help_panel=panels[name])(with_groups_expanded(command))
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        console.show(f"solverpart {__version__}")
        raise typer.Exit


def _program(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version."),
    ] = False,
) -> None:
    """Partition circuits under real limits, and prove how good the answer is."""
