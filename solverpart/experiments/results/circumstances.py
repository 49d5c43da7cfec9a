"""What a reader must know to trust the figures: the problems, losses, failures and machines."""

from collections import Counter

from solverpart.experiments.cases import Case
from solverpart.experiments.fields import written
from solverpart.experiments.records import UNSOLVED
from solverpart.experiments.results.runs import Results
from solverpart.experiments.results.sheets import Sheet
from solverpart.model.errors import some_of
from solverpart.model.problems import Partition
from solverpart.views.report import limits_in_words

_LONGEST_VALUE = 40


def problems(results: Results) -> Sheet:
    groups: dict[tuple[str, str], list[str]] = {}
    for case in results.experiment.cases:
        groups.setdefault((case.kind, _limits(case)), []).append(case.name)
    rows = [[*posed, str(len(names)), some_of(names, 2)] for posed, names in groups.items()]
    return Sheet(
        "Problems", "", ["problem", "limits", "instances", "such as"], rows, "<<><", keys=2
    )


def losses(results: Results) -> Sheet:
    counts = Counter(
        (algorithm.name, loss)
        for algorithm in results.experiment.algorithms
        for case in results.experiment.cases
        if not algorithm.refusal(case)
        for loss in algorithm.losses(case)
    )
    rows = [[method, str(count), loss] for (method, loss), count in counts.items()]
    note = "Each answer is still recounted on the whole problem."
    return Sheet("What a method does not get", note, ["method", "instances", "loss"], rows, "<><")


def failures(results: Results) -> Sheet:
    groups: dict[tuple[str, str, str], list[str]] = {}
    for run, record in results.finished:
        if record.status in UNSOLVED:
            kind = (run.algorithm.name, record.status, record.cause or "it found no solution")
            groups.setdefault(kind, []).append(f"{run.case.name}, seed {run.seed}")
    shown: Counter[tuple[str, str]] = Counter()
    rows: dict[tuple[str, str, int], list[str]] = {}
    for (method, status, cause), places in groups.items():
        shown[method, status] += 1
        # Causes that name a block or an element all differ: the fourth stands for the rest.
        row = rows.setdefault(
            (method, status, min(shown[method, status], 4)), [method, status, "0", places[0], cause]
        )
        row[2] = str(int(row[2]) + len(places))
        if shown[method, status] == 5:
            row[4] += " (and other causes)"
    header = ["method", "status", "runs", "first on", "cause"]
    return Sheet("Runs with no solution", "", header, sorted(rows.values()), "<<><<")


def machines(results: Results) -> Sheet:
    uses = Counter(
        (
            ", ".join(str(record.machine.get(key)) for key in ("processor", "system")),
            str(record.machine.get("cores")),
            ", ".join(f"{name} {version}" for name, version in record.versions.items()),
        )
        for _, record in results.finished
        if record.machine
    )
    note = "Times from different machines are not comparable." if len(uses) > 1 else ""
    rows = [[*use, str(count)] for use, count in uses.items()]
    return Sheet("Machines", note, ["machine", "cores", "versions", "runs"], rows, "<><>")


def _limits(case: Case) -> str:
    """As the experiment file gives them. A problem from Python knows only those in effect."""
    texts = {name: written(value) for name, value in case.stated.items()}
    parts = [
        name if name in ("rules", "devices") or len(text) > _LONGEST_VALUE else f"{name}={text}"
        for name, text in texts.items()
    ]
    if isinstance(case.problem, Partition) and not case.arguments:
        parts.append(limits_in_words(case.problem))
    return "; ".join(parts)
