"""The modules that elements' paths pass through."""


def module_of(path: str, depth: int) -> str:
    """The instance that holds an element, at most `depth` levels below the top. "" is the top.

    >>> module_of("cpu.alu.g7", 1), module_of("cpu.alu.g7", 3), module_of("/Power/U1", 1)
    ('cpu', 'cpu.alu', '/Power')
    """
    mark = "/" if path.startswith("/") else "."
    levels = path.partition("$")[0].split(mark)[:-1]  # Yosys's own names hold dots
    return mark.join(levels[: depth + (mark == "/")])
