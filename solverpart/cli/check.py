"""The commands that trust no solver: `check` for a solution, and `verify` for a certificate."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

from solverpart.cli import console
from solverpart.cli.circuit_flags import CircuitFlags
from solverpart.cli.console import Exit
from solverpart.cli.flags import Json, argument, option
from solverpart.cli.limit_flags import LimitFlags, SplitFlags
from solverpart.cli.problem_flags import partition_from, started_from
from solverpart.formats.solutions import read_with_devices
from solverpart.model import checker
from solverpart.model.circuit import Circuit, netlist_of
from solverpart.model.errors import counted, warn
from solverpart.model.problems import Partition
from solverpart.model.rules import Rules, relations_by_rule, with_rules
from solverpart.views.report import check_report, limits_in_words, objective_in_words, problem_facts
from solverpart.views.text import paragraph

if TYPE_CHECKING:
    from solverpart.proofs.verifying import Proven

_MAX_EXPANDED = "Refuse to unpack more. Default: 100 times the file's size, and at least 16."


def check(
    source: CircuitFlags,
    solution: Annotated[str, argument("SOLUTION", "A JSON result, a CSV or an hMETIS partition.")],
    limits: LimitFlags,
    shape: SplitFlags,
    start: Annotated[str | None, option("FILE", "For --then moves: the earlier solution.")] = None,
    json: Json = False,
) -> int:
    """Recount anyone's partition, and name each limit that it breaks.

    It is a split if -k, --sizes or a board is given, and otherwise a pack.
    """
    problem = partition_from(source.fitted_to(solution), limits, shape)
    if start is not None:
        problem = started_from(problem, start)
    blocks, devices = read_with_devices(solution, problem.circuit.elements)
    verdict = checker.check(problem, blocks, devices)
    if not problem.limits.to_dict():
        warn("no limit is given, so any partition passes; repeat the limits, and -k for a split")
    facts = asdict(verdict) | {"limits": problem.limits.to_dict()}
    then = {"minimised": problem.then, "objective": facts.pop("then")}
    facts |= {"then": then} if problem.then else {}
    console.show(facts if json else check_report(problem, blocks, verdict, devices))
    return Exit.SUCCESS if verdict.valid else Exit.FAILURE


def verify(
    source: CircuitFlags,
    certificate: Annotated[str, argument("CERTIFICATE", "A file that --certificate wrote.")],
    max_expanded: Annotated[int | None, option("MIB", _MAX_EXPANDED, min=1)] = None,
    json: Json = False,
) -> int:
    """Check a proof of a bound, with no solver.

    The limits come from the certificate, and are printed. Repeat any flags that change the circuit.
    With --rules, the certificate must have each of those rules.
    """
    from solverpart.proofs import verifying
    from solverpart.proofs.stream import InvalidCertificateError

    source = source.fitted_to(
        certificate, lambda path, one, rules: verifying.is_about(with_rules(one, rules), path)
    )
    circuit, rules = (
        (source.read_matrix(), Rules()) if source.is_matrix else source.read_with_rules()
    )
    circuit, groups = with_rules(circuit, rules), relations_by_rule(circuit, rules)
    try:
        proven = verifying.verify(circuit, certificate, max_expanded and max_expanded << 20, groups)
    except InvalidCertificateError as flaw:
        facts = {"valid": False, "reason": str(flaw)}
        console.show(facts if json else paragraph(f"invalid: {flaw}"))
        return Exit.FAILURE
    console.show(_as_dict(proven) if json else "\n".join(map(paragraph, _lines(circuit, proven))))
    return Exit.SUCCESS


def _as_dict(proven: "Proven") -> dict[str, Any]:
    problem = proven.problem
    if isinstance(problem, Partition):
        posed = problem_facts(problem)
    else:
        posed = {"problem": "cover", "mode": problem.mode}
    keys = ("fingerprint", "status", "objective", "bound", "steps")
    return {"valid": True, **posed, **{key: getattr(proven, key) for key in keys}}


def _lines(circuit: Circuit, proven: "Proven") -> list[str]:
    problem = proven.problem
    size = f"{counted(len(circuit.elements), 'element')}, {counted(len(circuit.nets), 'net')}"
    lines = [f"circuit: {size}, fingerprint {proven.fingerprint[:16]}"]
    if isinstance(problem, Partition):
        shape = f"split in {problem.k}, least {problem.objective}" if problem.k else "pack"
        lines += [f"problem: {shape}", f"limits: {limits_in_words(problem)}"]
        lines += _rules(problem)
    else:
        lines.append(f"problem: cover by the nets, in {problem.mode} mode")
    if proven.bound is None:
        claim = "infeasible: no solution meets the limits"
    elif proven.status == "optimal":
        claim = f"optimal: {objective_in_words(problem, proven.bound)}"
    else:
        found = "no solution is given"
        if proven.objective is not None:
            found = f"the solution has {objective_in_words(problem, proven.objective)}"
        claim = f"bound {proven.bound}, not shown to be optimal; {found}"
    return [*lines, f"verified: {claim}"]


def _rules(problem: Partition) -> Iterator[str]:
    """List the rules in full: the certificate chose them, and the optimum depends on them."""
    limits, names = problem.limits, problem.circuit.elements
    own = {(names[a], names[b]) for a, b in netlist_of(problem.circuit).conflicts.tolist()}
    if own:
        yield f"apart: the circuit's own {counted(len(own), 'pair')}"
    apart = [group for group in limits.apart if group not in own]
    groups = {"apart": apart, "together": limits.together, "allowed": limits.allowed}
    yield from (f"{kind}: {', '.join(group)}" for kind in groups for group in groups[kind])
    yield from (f"fixed: {name} in block {block}" for name, block in limits.fix.items())
