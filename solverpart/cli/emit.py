"""The command that writes a solution back as netlists: `emit`."""

from typing import Annotated

import solverpart  # `read_devices` loads on first use: its schemas are slow to build
from solverpart.cli import console
from solverpart.cli.circuit_flags import CircuitFlags
from solverpart.cli.flags import Json, argument, option
from solverpart.formats.reading import collector_paused
from solverpart.model.errors import counted
from solverpart.views.text import paragraph, table


def emit(
    source: CircuitFlags,
    solution: Annotated[str, argument("SOLUTION", "A JSON result, a CSV or an hMETIS partition.")],
    output: Annotated[str, option("DIR", "The folder to write.", "--output", "-o")],
    to: Annotated[
        str | None, option("NAME", "The netlists' format, such as verilog. Default: the input's.")
    ] = None,
    devices: Annotated[
        str | None, option("FILE.toml", "The board, if the solution is no JSON result with links.")
    ] = None,
    json: Json = False,
) -> None:
    """Write a netlist for each block, a top that joins them, and the list of wires.

    The circuit of the blocks, blocks.json, is the input of the next rank's pack. Repeat any flags
    that change the circuit.
    """
    from solverpart.formats.emitting.folder import emitted

    board = None if devices is None else solverpart.read_devices(devices)
    with collector_paused():
        circuit, rules = source.read_with_rules()
        done = emitted(circuit, solution, output, to, rules, board, [source.file, solution])
    if json:
        console.show(
            {"files": list(map(str, done.files)), "blocks": done.blocks, "wires": done.wires}
        )
        return
    columns = [key for key in done.blocks[0] if any(block[key] for block in done.blocks)]
    rows = [columns, *([block[key] for key in columns] for block in done.blocks)]
    align = "".join("<" if key in ("file", "device") else ">" for key in columns)
    others = ", ".join(file.name for file in done.files if not file.stem[5:].isdecimal())
    summary = f"{counted(len(done.blocks), 'block')} and {counted(done.wires, 'wire')}"
    console.show(
        f"{table(rows, align)}\n\n{paragraph(f'wrote {summary} to {output}, with {others}')}"
    )
