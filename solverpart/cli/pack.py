from solverpart.cli.circuit_flags import CircuitFlags
from solverpart.cli.limit_flags import LimitFlags
from solverpart.cli.outputs import cut_nets_output
from solverpart.cli.problem_flags import pack_from
from solverpart.cli.solve_flow import CutNets, SolveFlags, solve_and_report
from solverpart.model.errors import warn


def pack(
    source: CircuitFlags, limits: LimitFlags, flags: SolveFlags, cut_nets: CutNets = None
) -> int:
    """Put a circuit into the fewest blocks that meet the limits."""
    problem = pack_from(source, limits)
    if not problem.limits.to_dict():
        warn("no limit is set, so one block holds everything; see --max-weight and --max-pins")
    return solve_and_report(problem, flags, cut_nets_output(cut_nets))
