"""Matrix Market files, under each hypergraph model of a sparse matrix. SciPy reads them."""

import io
import re
from functools import partial

from scipy.io import mminfo, mmread
from scipy.sparse import coo_array

from solverpart.formats import sizes
from solverpart.formats.text import Source
from solverpart.model.errors import InputError, counted
from solverpart.model.matrices import matrix_netlist
from solverpart.model.netlist import Netlist


def parse(source: Source) -> Netlist:
    netlist = _parse(source, "row-net")
    source.warn(
        "read as row-net, with an element for each column: say which model with --format row-net, "
        "column-net or fine-grain"
    )
    return netlist


def _parse(source: Source, model: str) -> Netlist:
    matrix = _matrix(source)
    if zeros := int((matrix.data == 0).sum()):
        source.warn(f"{counted(zeros, 'stored zero')} kept in the matrix's pattern")
    rows, columns = (list(map(str, range(1, count + 1))) for count in matrix.shape)
    return matrix_netlist(matrix.row, matrix.col, rows, columns, model)


row_net = partial(_parse, model="row-net")
column_net = partial(_parse, model="column-net")
fine_grain = partial(_parse, model="fine-grain")


def _matrix(source: Source) -> coo_array:
    """With symmetric storage expanded. SciPy allocates what the header says, so that is checked."""
    data = f"{source.text}\n".lstrip().encode()
    try:
        rows, columns, entries, layout, _, symmetry = mminfo(io.BytesIO(data))
        sizes.require_at_most(max(rows, columns), sizes.MAX_ELEMENTS, "rows or columns")
        sizes.require_at_most(entries, sizes.MAX_ELEMENTS, "entries")
        if symmetry != "general" and rows != columns:
            raise InputError(f"a {symmetry} matrix is square, but this is {rows} by {columns}")
        if not rows * columns:
            raise InputError("the matrix has no rows or no columns")
        if layout == "coordinate" and entries > len(data):
            raise InputError(f"the header declares {entries} entries: is the file cut off?")
        return coo_array(mmread(io.BytesIO(data)))
    except InputError:
        raise
    except (ValueError, OverflowError) as error:
        line, cause = re.findall(r"(?s)\A(?:Line (\d+): )?(.*)", str(error))[0]
        raise source.error(f"not valid Matrix Market: {cause}", int(line or 0) or None) from None
