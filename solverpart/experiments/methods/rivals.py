"""Other people's partitioners by name, with nothing of ours to improve their answers.

Each gets the problem's own caps, the run's seed, and a setting for quality. Loading it and
converting the circuit are not charged. It refuses a limit that it cannot be told.
"""

import itertools
import math
import shutil
import subprocess
from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from importlib import metadata
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from solverpart.experiments.cases import Case
from solverpart.experiments.digests import digest, file_digest
from solverpart.experiments.methods import graph_models
from solverpart.experiments.methods.algorithm import Algorithm, Answer, Job, parsed_options
from solverpart.formats.metis import clique_edges, render
from solverpart.model.arrays import Ints, blocks_of, ints, members_of
from solverpart.model.checker import evaluate
from solverpart.model.circuit import netlist_of
from solverpart.model.errors import InputError
from solverpart.model.instance import Instance
from solverpart.model.netlist import Netlist
from solverpart.model.problems import Partition, instance_of
from solverpart.model.quantities import unscaled
from solverpart.runtime import clock
from solverpart.runtime.method import Option

Attempt = Callable[[int], Ints]  # from a seed to the block of each element

_RESTART = Option("restart", False, "go on with new seeds until the time is up, and keep the best")
_MOST_REJECTED = 20
_GREATEST_TOTAL = 2**30  # the libraries sum weights in 32 bits


@dataclass(frozen=True)
class Rival(Algorithm):
    """An answer that breaks a limit costs it only time: it tries again with another seed."""

    options: Mapping[str, Any]
    own_options: ClassVar[tuple[Option, ...]] = (graph_models.GRAPH_MODEL,)
    objectives: ClassVar[tuple[str, ...]] = ("cut",)
    least_tries: ClassVar[int] = 1
    takes: ClassVar[frozenset[str]] = frozenset({"max-weight", "min-weight"})

    @classmethod
    @abstractmethod
    def version(cls) -> str: ...

    @abstractmethod
    def attempts(self, instance: Instance, netlist: Netlist, job: Job, folder: Path) -> Attempt: ...

    def refusal(self, case: Case) -> str | None:
        problem = case.problem
        if not isinstance(problem, Partition) or (problem.k or 0) < 2:
            return "it only splits, into two or more blocks"
        instance = instance_of(problem)
        if refused := sorted(case.features - self.takes - {f"objective {instance.objective}"}):
            return f"it cannot honour: {', '.join(refused)}"
        graph = instance.graph
        totals = instance.weights.sum(axis=0).max(), graph.net_weight @ np.diff(graph.net_start)
        return "its weights have 32 bits" if max(totals) > _GREATEST_TOTAL else None

    def losses(self, case: Case) -> Iterator[str]:
        assert isinstance(case.problem, Partition)
        instance = instance_of(case.problem)
        if "graph_model" in self.options and graph_models.has_wide_nets(case.netlist):
            yield graph_models.in_words(self.options["graph_model"])
        is_cut = instance.k == 2 and instance.objective == "km1"
        if instance.objective not in self.objectives and not is_cut:
            yield f"It cannot minimise {instance.objective}, and minimises {self.objectives[-1]}."
        elif instance.objective == "pins" and instance.graph.external.any():
            yield "It does not know which nets are external."

    def prepare(self, job: Job, folder: Path) -> Callable[[], Answer]:
        assert isinstance(job.problem, Partition)
        instance = instance_of(job.problem)
        attempt = self.attempts(instance, netlist_of(job.problem.circuit), job, folder)
        rng = np.random.default_rng(job.seed)

        def run() -> Answer:
            began, longest = clock.now(), 0.0
            best, least, history = None, math.inf, []
            for tried in itertools.count(1):
                before = clock.now()
                assignment = attempt(int(rng.integers(2**30)))
                objective, now = evaluate(instance, assignment), clock.now()
                if objective is not None and objective < least:
                    best, least = assignment, objective
                    history.append((now - began, unscaled(objective, instance.net_scale), None))
                longest = max(longest, now - before)
                enough = self.least_tries if history else _MOST_REJECTED
                is_done = tried >= enough and not self.options["restart"]
                if is_done or now - began + longest > job.run_limits.time_limit:
                    break
            blocks = blocks_of(assignment if best is None else best, instance.k)
            names = [[instance.names[v] for v in block.tolist()] for block in blocks]
            return Answer(blocks=names, history=history, statistics={"tries": tried})

        return run


class MtKaHyPar(Rival):
    """On the hypergraph itself, with a cap for each block."""

    own_options = (
        Option("preset", "quality", "its own", ("default", "quality", "highest_quality")),
    )
    objectives = ("cut", "km1", "pins")
    takes = Rival.takes | {"fix"}

    @classmethod
    def version(cls) -> str:
        return metadata.version("mtkahypar")

    def attempts(self, instance: Instance, netlist: Netlist, job: Job, folder: Path) -> Attempt:
        import mtkahypar

        library = mtkahypar.initialize(job.run_limits.workers, False)
        preset = getattr(mtkahypar.PresetType, self.options["preset"].upper())
        metric = {"cut": "CUT", "km1": "KM1"}.get(instance.objective, "SOED")
        weights, caps = _weights_and_caps(instance)
        context = library.context_from_preset(preset)
        # The caps take the place of this imbalance.
        context.set_partitioning_parameters(len(caps), 0.03, getattr(mtkahypar.Objective, metric))
        context.set_individual_target_block_weights(caps[:, 0].tolist())
        context.logging = False
        graph = instance.graph
        kept = np.flatnonzero(np.diff(graph.net_start) > 1)
        nets = [members_of(graph, net).tolist() for net in kept.tolist()]
        sizes = weights[:, 0].tolist(), graph.net_weight[kept].tolist()
        hypergraph = library.create_hypergraph(context, instance.size, len(nets), nets, *sizes)
        if "fix" in instance.features:
            hypergraph.add_fixed_vertices(instance.fixed.tolist(), len(caps))

        def attempt(seed: int) -> Ints:
            mtkahypar.set_seed(seed)
            return ints(hypergraph.partition(context).get_partition())

        return attempt


class Metis(Rival):
    """The program `gpmetis`, with a target weight for each block and the slack up to its cap.

    It tries both of its schemes: the k-way one often fails or does badly under tight caps.
    """

    least_tries = 2
    takes = Rival.takes | {"several resources"}

    @classmethod
    def version(cls) -> str:
        if (path := shutil.which("gpmetis")) is None:
            raise InputError("method metis needs the program gpmetis, as in the package metis")
        return file_digest(Path(path))

    def attempts(self, instance: Instance, netlist: Netlist, job: Job, folder: Path) -> Attempt:
        weights, caps = _weights_and_caps(instance)
        graph = graph_models.modelled(netlist, self.options["graph_model"])
        limited = [instance.resources[at] for at in _resources(instance)]
        graph = replace(graph, weights={name: graph.weights[name] for name in limited})
        (folder / "graph").write_text(render(graph))
        # A quarter of a unit more, as it rounds down in single precision.
        room = (caps + 0.25).sum(axis=0)
        shares = np.ndenumerate((caps + 0.25) / room)
        lines = (f"{block}:{resource} = {share:.8f}\n" for (block, resource), share in shares)
        (folder / "targets").write_text("".join(lines))
        slack = room / np.maximum(weights.sum(axis=0), 1)
        words = ["gpmetis", "graph", str(len(caps)), "-tpwgts=targets"]
        words.append("-ubvec=" + " ".join(f"{factor:.6f}" for factor in slack))
        schemes = itertools.cycle(["kway", "rb"])

        def attempt(seed: int) -> Ints:
            flags = [f"-seed={seed}", f"-ptype={next(schemes)}"]
            subprocess.run([*words, *flags], cwd=folder, check=True)
            return ints(np.loadtxt(folder / f"graph.part.{len(caps)}", ndmin=1)[: instance.size])

        return attempt


class KernighanLin(Rival):
    """NetworkX's, from a random start until no pass gains; for more blocks, recursively."""

    own_options = (
        Option("graph_model", "clique", graph_models.GRAPH_MODEL.help, ("clique", "unit-clique")),
    )

    @classmethod
    def version(cls) -> str:
        return metadata.version("networkx")

    def refusal(self, case: Case) -> str | None:
        if cause := super().refusal(case):
            return cause
        assert isinstance(case.problem, Partition)
        weights, _ = _weights_and_caps(instance_of(case.problem))
        return "it swaps elements, so all must weigh the same" if np.ptp(weights) else None

    def losses(self, case: Case) -> Iterator[str]:
        yield from super().losses(case)
        assert isinstance(case.problem, Partition)
        if _room_in_elements(instance_of(case.problem)).sum() > case.size:
            yield "It keeps the sizes of its start, and so cannot use the slack in the caps."

    def attempts(self, instance: Instance, netlist: Netlist, job: Job, folder: Path) -> Attempt:
        import networkx as nx

        model = graph_models.modelled(netlist, self.options["graph_model"])
        graph = nx.empty_graph(instance.size)
        edges = (column.tolist() for column in clique_edges(model.graph, instance.size))
        graph.add_weighted_edges_from(zip(*edges, strict=True))
        room = _room_in_elements(instance)
        starts = np.append(0, room.cumsum()) * instance.size // room.sum()

        def attempt(seed: int) -> Ints:
            order, rng = np.arange(instance.size), np.random.default_rng(seed)
            ranges = [(0, len(room))]  # of blocks, whose elements lie side by side in `order`
            for first, end in ranges:
                if (middle := (first + end) // 2) == first:
                    continue
                ranges += (first, middle), (middle, end)
                part, cut = order[starts[first] : starts[end]], starts[middle] - starts[first]
                rng.shuffle(part)
                if 0 < cut < len(part):
                    halves = set(part[:cut].tolist()), set(part[cut:].tolist())
                    halves = nx.community.kernighan_lin_bisection(
                        graph.subgraph(part.tolist()).copy(), halves, instance.size, seed=seed
                    )
                    one, other = halves if len(halves[0]) == cut else halves[::-1]
                    part[:] = [*one, *other]
            return ints(np.repeat(np.arange(len(room)), np.diff(starts))[order.argsort()])

        return attempt


RIVALS: dict[str, type[Rival]] = {
    "mtkahypar": MtKaHyPar,
    "metis": Metis,
    "kernighan-lin": KernighanLin,
}


def rival(name: str, method: str, options: Mapping[str, Any]) -> Rival:
    kind = RIVALS[method]
    parsed = parsed_options(method, (*kind.own_options, _RESTART), options)
    set_up = digest([file_digest(Path(file)) for file in (__file__, graph_models.__file__)])
    content = {"rival": method, "options": parsed, "version": kind.version(), "set_up": set_up}
    return kind(name, content, parsed)


def _resources(instance: Instance) -> list[int]:
    return instance.limited.tolist() or [0]


def _weights_and_caps(instance: Instance) -> tuple[Ints, Ints]:
    """In the limited resources. A block can hold no more than the others' least weights leave."""
    resources = _resources(instance)
    weights, least = instance.weights[:, resources], instance.min_weight[:, resources]
    spare = weights.sum(axis=0) - least.sum(axis=0)
    return weights, np.minimum(instance.max_weight[:, resources], least + spare)


def _room_in_elements(instance: Instance) -> Ints:
    weights, caps = _weights_and_caps(instance)
    return caps[:, 0] // weights[0, 0] if weights.any() else np.full(len(caps), instance.size)
