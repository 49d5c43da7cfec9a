from solverpart.cli.circuit_flags import CircuitFlags
from solverpart.cli.limit_flags import LimitFlags, SplitFlags
from solverpart.cli.outputs import TargetFlags
from solverpart.cli.problem_flags import partition_from


def export(
    source: CircuitFlags, target: TargetFlags, limits: LimitFlags, shape: SplitFlags
) -> None:
    """Write a problem's integer program as an .lp or .mps file.

    It is a split if -k or --sizes is given, and otherwise a pack.
    """
    from solverpart.exact.compact.milp.export import export_model

    path = target.path(source.file, source.rules, shape.fix_file)
    export_model(partition_from(source, limits, shape), path)
