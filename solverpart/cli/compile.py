from typing import Annotated

from solverpart.cli import console
from solverpart.cli.flags import Json, option
from solverpart.model.errors import InputError


def compile(
    jobs: Annotated[
        int | None, option("N", "Processes. Default: the cores available.", min=1)
    ] = None,
    quiet: Annotated[bool, option(None, "Show no progress.", "--quiet", "-q")] = False,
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
    cache = str(cache_folder())
    console.show({"cache": cache} if json else f"The kernels are ready. The cache is {cache}")
