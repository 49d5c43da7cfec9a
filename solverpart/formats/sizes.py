"""The most that a reader takes. Each limit is checked before the memory is spent."""

from solverpart.model.errors import InputError

MAX_BYTES = 2**30  # of a file, and of its content once decompressed
MAX_ELEMENTS = 20_000_000
MAX_NETS = 50_000_000
MAX_CONNECTIONS = 200_000_000
MAX_RESOURCES = 1_000
MAX_NESTING = 200  # of brackets, tags or modules
MAX_BUS_WIDTH = 2**20
MAX_WRITTEN_EDGES = 20_000_000  # when nets become the edges of a METIS graph


def require_at_most(count: int, most: int, what: str, line: int | None = None) -> None:
    if count > most:
        raise InputError(f"{count:,} {what} are more than the limit of {most:,}", line=line)
