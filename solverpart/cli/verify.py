from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer

from solverpart.cli import console
from solverpart.cli.circuit_flags import CircuitFlags
from solverpart.cli.console import Exit
from solverpart.cli.flags import Json
from solverpart.model.circuit import Circuit, netlist_of
from solverpart.model.errors import counted
from solverpart.model.problems import Partition
from solverpart.model.rules import Rules, relations_by_rule, with_rules
from solverpart.views.report import limits_in_words, objective_in_words
from solverpart.views.text import paragraph

if TYPE_CHECKING:
    from solverpart.proofs.verifying import Proven


def verify(
    source: CircuitFlags,
    certificate: Annotated[
        str, typer.Argument(metavar="CERTIFICATE", help="A file that --certificate wrote.")
    ],
    max_expanded: Annotated[
        int | None,
        typer.Option(
            metavar="MIB",
            min=1,
            help="Refuse to unpack more. Default: 100 times the file's size, and at least 16.",
        ),
    ] = None,
    json: Json = False,
) -> int:
    """Check a proof of a bound, with no solver.

    The limits come from the certificate, and are printed. Repeat any flags that change the circuit.
    With --rules, the certificate must have each of those rules.
    """
    from solverpart.proofs import verifying
    from solverpart.proofs.stream import InvalidCertificateError

    circuit, rules = (
        (source.read_matrix(), Rules()) if source.is_matrix else source.read_with_rules()
    )
    circuit, groups = with_rules(circuit, rules), relations_by_rule(circuit, rules)
    try:
        proven = verifying.verify(circuit, certificate, max_expanded and max_expanded << 20, groups)
    except InvalidCertificateError as flaw:
        if json:
            console.show_json({"valid": False, "reason": str(flaw)})
        else:
            console.show(paragraph(f"invalid: {flaw}"))
        return Exit.FAILURE
    if json:
        console.show_json(_as_dict(proven))
    else:
        console.show("\n".join(map(paragraph, _lines(circuit, proven))))
    return Exit.SUCCESS


def _as_dict(proven: "Proven") -> dict[str, Any]:
    problem = proven.problem
    posed: dict[str, Any]
    if not isinstance(problem, Partition):
        posed = {"problem": "cover", "mode": problem.mode}
    elif problem.k is None:
        posed = {"problem": "pack", "limits": problem.limits.to_dict()}
    else:
        posed = {"problem": "split", "k": problem.k, "minimised": problem.objective}
        posed["limits"] = problem.limits.to_dict()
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
