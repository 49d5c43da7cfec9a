from typing import Annotated

import typer

from solverpart.cli import console
from solverpart.cli.flags import Json
from solverpart.model.errors import InputError


def compile(
    jobs: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Processes. Default: the cores available."),
    ] = None,
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Show no progress.")] = False,
    json: Json = False,
) -> None:
    """Compile every kernel now, so that no later run waits for that."""
    from solverpart.runtime.kernel_cache import cache_folder, is_writable
    from solverpart.solving.compiling import available_cores, compile_all

    if not is_writable():
        raise InputError("the kernel cache is not writable: set SOLVERPART_CACHE to another folder")
    for done, total in compile_all(jobs or available_cores()):
        if not quiet:
            console.tell(f"compiling kernels: {done} of {total} groups done", passing=done < total)
    if json:
        console.show_json({"cache": str(cache_folder())})
    else:
        console.show(f"The kernels are ready. The cache is {cache_folder()}")
