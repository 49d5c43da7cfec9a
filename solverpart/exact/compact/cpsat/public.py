"""The CP-SAT model of a problem, for users with a constraint of their own."""

from dataclasses import dataclass, field

from ortools.sat.python.cp_model import CpModel, CpSolver, CpSolverSolutionCallback, IntVar

from solverpart.exact.compact.assignment import AssignmentModel, refuse_second_objective
from solverpart.exact.compact.cpsat.translation import to_cpsat
from solverpart.model.errors import InputError
from solverpart.model.problems import Partition, instance_of
from solverpart.model.program import FALSE
from solverpart.model.quantities import whole


@dataclass(frozen=True)
class CpsatModel:
    """`assignment[name][b]` is the variable of `model` that is 1 if that element is in block b.

    With a catalogue, `devices[name][b]` is 1 if block b is that device.
    """

    model: CpModel
    assignment: dict[str, list[IntVar]]
    _keeps_empty_blocks: bool
    devices: dict[str, list[IntVar]] = field(default_factory=dict)

    def blocks(self, solver: CpSolver | CpSolverSolutionCallback) -> list[list[str]]:
        """The blocks of the solver's solution, in order. A pack leaves out the empty ones."""
        blocks = [
            [name for name, x in zip(self.assignment, column, strict=True) if solver.value(x)]
            for column in zip(*self.assignment.values(), strict=True)
        ]
        return [block for block in blocks if block or self._keeps_empty_blocks]


def cpsat_model(problem: Partition, *, max_blocks: int | None = None) -> CpsatModel:
    """Every limit and the objective of a `Pack` or `Split`, as a model to add to and solve.

    >>> import solverpart as sp
    >>> from ortools.sat.python.cp_model import CpSolver
    >>> built = sp.cpsat_model(sp.Split(sp.Circuit([["a", "b"], ["c", "d"]]), k=2))
    >>> _ = built.model.add(built.assignment["d"][0] == 1)
    >>> solver = CpSolver()
    >>> _ = solver.solve(built.model)
    >>> built.blocks(solver)
    [['c', 'd'], ['a', 'b']]

    No symmetry is broken, so a constraint may name any block. A pack has `max_blocks` blocks to
    choose from: by default one for each element, which is safe but slow. With decimal net weights
    or costs, the model's objective is scaled by a power of ten; `check` gives the true one.
    """
    if not isinstance(problem, Partition):
        raise InputError(f"expected a Pack or a Split, not {problem!r}")
    refuse_second_objective(problem)
    if problem.limits.replicate:
        raise InputError("cpsat_model gives a partition's variables, and none for copies")
    instance = instance_of(problem)
    if max_blocks is not None and instance.k is not None:
        raise InputError("max_blocks is for a pack; a split has its k blocks")
    count = instance.size if max_blocks is None else whole(max_blocks, "max_blocks", least=1)
    advice = "take a smaller circuit" if instance.k else "give a smaller max_blocks"
    built = AssignmentModel(instance, instance.k or count, break_symmetry=False, advice=advice)
    model = to_cpsat(built.program)
    for variable, name in zip(model.proto.variables, built.program.names, strict=True):
        variable.name = name
    never = model.new_int_var(0, 0, "never")
    assignment = {
        name: [never if x == FALSE else model.get_bool_var_from_proto_index(x) for x in row]
        for name, row in zip(instance.names, built.place, strict=True)
    }
    devices = {
        name: list(map(model.get_bool_var_from_proto_index, column))
        for name, column in zip(instance.types.names, zip(*built.device, strict=True), strict=False)
    }
    return CpsatModel(model, assignment, instance.k is not None, devices)
