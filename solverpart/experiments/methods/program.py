"""A user's program in any language. Its words go to it as they are, never through a shell."""

import json
import math
import os
import re
import shutil
import signal
import subprocess
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from solverpart.experiments.cases import Case, Problem, limits_in_effect
from solverpart.experiments.digests import file_digest
from solverpart.experiments.fields import written
from solverpart.experiments.methods import graph_models
from solverpart.experiments.methods.algorithm import Algorithm, Answer, Job, parsed_options
from solverpart.formats.solutions import read_solution
from solverpart.formats.table import TABLE, render
from solverpart.formats.writing import FORMATS
from solverpart.model.circuit import netlist_of
from solverpart.model.copies import copies_in
from solverpart.model.errors import InputError, suggestion
from solverpart.model.instance import DIRECTED_LIMITS
from solverpart.model.netlist import Netlist
from solverpart.model.problems import Partition, instance_of
from solverpart.model.tproblem import TProblem

_FIELD = re.compile(r"\{\{|\}\}|\{(\w+)\}")
_SWITCHES = dict.fromkeys(("connected", "one_way", "acyclic"), False)
_LIMITS = (
    *("k", "objective", "imbalance", "ub_factor"),
    *("max_weight", "max_nets", "max_pins", "max_inputs", "max_outputs", "then"),
    *_SWITCHES,
)
_NAMED_FORMATS = {"json", "hif", "csv"}
_TOLD_BY = {
    "max-weight": {"max_weight", "imbalance", "ub_factor"},
    "min-weight": {"ub_factor"},
    "second objective": {"then"},
    "several resources": set(FORMATS),  # the format's own losses tell
    "objective cut": set(FORMATS),  # what any partitioner assumes
}
_FIELDS = (*FORMATS, *_LIMITS, "limits", "seed", "time_limit", "workers", "solution")


@dataclass(frozen=True)
class Program(Algorithm):
    """It runs in `folder`. `solution` names the file that it writes; None is standard output."""

    words: tuple[str, ...]
    solution: str | None
    folder: Path
    graph_model: str

    @property
    def fields(self) -> list[str]:
        return _fields_in([*self.words, self.solution or ""])

    def refusal(self, case: Case) -> str | None:
        if isinstance(case.problem, TProblem):
            return "a program cannot call the functions of a TProblem"
        values = _limit_values(case.problem, case.stated)
        absent = [field for field in self.fields if field in _LIMITS and field not in values]
        return f"the problem has no value for {{{absent[0]}}}" if absent else None

    def losses(self, case: Case) -> Iterator[str]:
        if not isinstance(case.problem, Partition):
            return
        fields, netlist, features = set(self.fields), case.netlist, case.features
        if not fields & _NAMED_FORMATS:
            if not fields & {"hgr", "metis"} and netlist.net_names:
                yield "Its file has no nets."
            elif "hgr" not in fields and graph_models.has_wide_nets(netlist):
                yield graph_models.in_words(self.graph_model)
            counts_pins = any(name.endswith(("pins", "puts")) for name in features)
            if counts_pins and netlist.graph.external.any():
                yield "Its file does not say which nets are external."
            if features & DIRECTED_LIMITS:
                yield "Its file has no drivers."
            if "several resources" in features and "metis" not in fields:
                yield "Its file has only the first resource."
            scales = [netlist.net_scale, *(scale for _, scale in netlist.weights.values())]
            if fields & {"hgr", "metis"} and max(scales) > 1:
                yield "Decimal weights are scaled to whole numbers in its file, but limits are not."
        if "limits" in fields:
            return
        in_file = {"max-weight"} if fields & {"bpp", "bppc"} else set()
        if len(netlist.conflicts) and fields & {"bppc", "col", "json", "hif"}:
            in_file.add("apart")
        for feature in sorted(features - in_file):
            own_field = feature.split()[0].replace("-", "_")
            if not fields & _TOLD_BY.get(feature, {own_field}):
                yield f"Its command does not give it the problem's {feature}."

    def prepare(self, job: Job, folder: Path) -> Callable[[], Answer]:
        values = self._values(job, folder)

        def filled(word: str) -> str:
            return _FIELD.sub(lambda at: written(values[at[1]]) if at[1] else at[0][0], word)

        words = [filled(word) for word in self.words]
        solution = self.folder / filled(self.solution or "{solution}")

        def run() -> Answer:
            with open(solution if self.solution is None else os.dup(1), "wb") as output:
                status = subprocess.run(words, cwd=self.folder, stdout=output).returncode
            if status:
                return Answer("crashed", cause=ending(status))
            if not solution.exists() or not solution.stat().st_size:
                return Answer("unknown", cause="it wrote no solution")
            try:
                return self._answer_in(solution, job.problem)
            except InputError as error:
                return Answer("invalid", cause=str(InputError(error.cause, line=error.line)))

        return run

    def _answer_in(self, solution: Path, problem: Problem) -> Answer:
        """A program that saw no names can only answer with the numbers of the elements."""
        assert not isinstance(problem, TProblem)
        names = seen = problem.circuit.elements
        if not set(self.fields) & _NAMED_FORMATS:
            size = len(
                self._netlist(problem, "metis").elements if "metis" in self.fields else names
            )
            seen = tuple(str(number + 1) for number in range(size))
        blocks = read_solution(solution, seen if isinstance(problem, Partition) else None)
        real, centres = dict(zip(seen, names, strict=False)), set(seen[len(names) :])
        homes, copies = (
            [[real.get(one, one) for one in block if one not in centres] for block in lists]
            for lists in (blocks, copies_in(blocks))
        )
        return Answer(blocks=homes, copies=copies)

    def _netlist(self, problem: Problem, format: str) -> Netlist:
        assert not isinstance(problem, TProblem)
        netlist = netlist_of(problem.circuit)
        return graph_models.modelled(netlist, self.graph_model) if format == "metis" else netlist

    def _values(self, job: Job, folder: Path) -> dict[str, Any]:
        """What stands for each field. It writes the files that are asked for."""
        problem, run_limits = job.problem, job.run_limits
        values: dict[str, Any] = _limit_values(problem, job.stated) | {
            "seed": job.seed,
            "time_limit": f"{run_limits.time_limit:.15g}",
            "workers": run_limits.workers,
            "solution": folder / "solution",
            "limits": folder / "limits.json",
        }
        for format in set(self.fields) & set(FORMATS):
            values[format] = folder / f"circuit{TABLE[format].suffixes[0]}"
            values[format].write_bytes(render(format, self._netlist(problem, format)).encode())
        if "limits" in self.fields:
            values["limits"].write_text(json.dumps(limits_in_effect(problem)))
        return values


def program(
    name: str, words: Sequence[str], solution: str | None, options: Mapping[str, Any], folder: Path
) -> Program:
    fields = _fields_in([*words, solution or ""])
    for field in (field for field in fields if field not in _FIELDS):
        raise InputError(
            f"unknown field {{{field}}} in the command{suggestion(field, _FIELDS)}; "
            f"the fields are: {', '.join(_FIELDS)}; write {{{{ and }}}} for plain braces"
        )
    if not set(fields) & set(FORMATS):
        raise InputError("the command is not given the circuit: add a word such as {hgr} or {json}")
    if solution is not None and not set(_fields_in([solution])) & {*FORMATS, "solution"}:
        raise InputError('solution must be a file of the run\'s own, such as "{hgr}.part.{k}"')
    if options and "metis" not in fields:
        raise InputError(f"method {name}: options go with a command only if it takes {{metis}}")
    model = parsed_options(name, (graph_models.GRAPH_MODEL,), options)["graph_model"]
    found = shutil.which(folder.absolute() / words[0] if os.sep in words[0] else words[0])
    if found is None:
        hint = "it is not executable" if os.sep in words[0] else f"write ./{words[0]}"
        cause = hint if os.path.isfile(folder / words[0]) else "there is no such program"
        raise InputError(f"cannot run {words[0]!r}: {cause}")
    files = [Path(found), *(folder / word for word in words[1:] if os.path.isfile(folder / word))]
    solution = solution or ("{solution}" if "solution" in fields else None)
    content = {"command": list(words), "solution": solution, "files": list(map(file_digest, files))}
    if "metis" in fields and model != "unit-clique":  # the model of release 0.1.0
        content["graph_model"] = model
    return Program(name, content, tuple(words), solution, folder.absolute(), model)


def ending(status: int) -> str:
    """How a process ended, from its status as `subprocess` gives it."""
    if status >= 0:
        return f"it exited with status {status}"
    return f"it was ended by signal {-status} ({signal.strsignal(-status)})"


def _fields_in(words: Sequence[str]) -> list[str]:
    return [field for word in words for field in _FIELD.findall(word) if field]


def _limit_values(problem: Problem, stated: Mapping[str, Any]) -> dict[str, Any]:
    values = {**_SWITCHES, **stated, **limits_in_effect(problem)}
    if isinstance(problem, Partition) and problem.k and "imbalance" not in values:
        instance = instance_of(problem)
        share = max(1, math.ceil(instance.weights[:, 0].sum() / problem.k))
        # Half a unit more, so that a program that rounds down in floats gets the same cap.
        most = instance.max_weight[:, 0].min() + 0.5
        values["imbalance"] = max(0.0, round(most / share - 1, 12))
    return values
