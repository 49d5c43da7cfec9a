"""One instance of an experiment: a problem, its name, and what is known of its optimum."""

import inspect
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import cloudpickle

from solverpart.cover.driver import CoverDriver
from solverpart.cover.problem import Cover
from solverpart.experiments.digests import digest
from solverpart.model.circuit import Circuit, names_in, netlist_of
from solverpart.model.errors import InputError
from solverpart.model.netlist import Netlist
from solverpart.model.problems import DEFAULT_IMBALANCE, Pack, Partition, Split, instance_of
from solverpart.model.tproblem import TProblem
from solverpart.solving.partitions import PartitionDriver

Problem = Partition | Cover | TProblem
PROBLEMS = {"pack": Pack, "split": Split, "cover": Cover}
PLANTED = "planted"  # the origin of an optimum that a generator proves
_NOT_LIMITS = ("circuit", "rules", "devices", "source", "library", "elements", "weights")
_BALANCES = ("devices", "imbalance", "ub_factor", "sizes", "max_weight")


class Known(NamedTuple):
    """A claim from outside the runs: some solution has `objective`, and none is below `bound`."""

    objective: float | None
    bound: float | None
    origin: str


@dataclass(frozen=True, eq=False)
class Case:
    """`arguments` are those that posed the problem. `aliases` name its circuit, shortest first."""

    name: str
    problem: Problem
    arguments: Mapping[str, Any] = field(default_factory=dict)
    aliases: tuple[str, ...] = ()
    known: list[Known] = field(default_factory=list)
    family: str | None = None

    @property
    def netlist(self) -> Netlist:
        assert not isinstance(self.problem, TProblem)
        return netlist_of(self.problem.circuit)

    @property
    def size(self) -> int:
        problem = self.problem
        return len((problem if isinstance(problem, TProblem) else problem.circuit).elements)

    @property
    def k(self) -> int | None:
        return None if isinstance(self.problem, Cover) else self.problem.k

    @property
    def kind(self) -> str:
        if isinstance(self.problem, TProblem):
            return "t-problem"
        return "cover" if isinstance(self.problem, Cover) else instance_of(self.problem).kind

    @cached_property
    def features(self) -> frozenset[str]:
        if isinstance(self.problem, Cover):
            return CoverDriver(self.problem).features
        if isinstance(self.problem, TProblem):
            return frozenset()
        return PartitionDriver(self.problem).features

    @cached_property
    def key(self) -> str:
        if not isinstance(self.problem, Partition):
            return digest(vars(self.problem))
        return digest([self.problem.circuit, limits_in_effect(self.problem)])

    @cached_property
    def packed(self) -> bytes:
        return bytes(cloudpickle.dumps(self.problem))

    @cached_property
    def stated(self) -> dict[str, Any]:
        """The arguments, with the defaults that took effect."""
        if isinstance(self.problem, Cover):
            return {"mode": self.problem.mode, **self.arguments}
        if isinstance(self.problem, TProblem) or self.problem.k is None:
            return dict(self.arguments)
        defaults: dict[str, Any] = {"k": self.problem.k, "objective": self.problem.objective}
        has_capacity = netlist_of(self.problem.circuit).capacity is not None
        if self.arguments and not has_capacity and not self.arguments.keys() & _BALANCES:
            defaults["imbalance"] = DEFAULT_IMBALANCE
        return {**defaults, **self.arguments}


def limits_in_effect(problem: Problem) -> dict[str, Any]:
    """As JSON, with balance turned into weights."""
    if isinstance(problem, Cover):
        return {"mode": problem.mode}
    if isinstance(problem, TProblem):
        return {}
    shape: dict[str, Any] = (
        {} if problem.k is None else {"k": problem.k, "objective": problem.objective}
    )
    if problem.k and problem.devices and problem.devices.links:
        shape["links"] = [link.ends for link in problem.devices.links]
    if (types := instance_of(problem).types).is_catalogue:
        shape = {"costs": (types.cost / types.cost_scale).tolist(), "counts": types.supply.tolist()}
    more = {"then": problem.then, "start": problem.start}
    return shape | problem.limits.to_dict() | {key: value for key, value in more.items() if value}


def named_blocks(problem: Problem, blocks: Iterable[Any]) -> list[list[str]]:
    """Blocks as they are sent and stored: a TProblem's elements go by their places, from 0."""
    if not isinstance(problem, TProblem):
        return [names_in(block, "a block") for block in blocks]
    place = {element: str(at) for at, element in enumerate(problem.elements)}
    try:
        return [[place[element] for element in block] for block in blocks]
    except KeyError as error:
        raise InputError(f"unknown element: {error}") from None
    except TypeError as error:
        raise InputError(f"a block must be a list of elements: {error}") from None


def own_blocks(problem: Problem, blocks: list[list[str]]) -> list[list[Any]]:
    """The inverse of `named_blocks`."""
    if not isinstance(problem, TProblem):
        return blocks
    elements = {str(at): element for at, element in enumerate(problem.elements)}
    return [[elements[name] for name in block] for block in blocks]


def limit_names(kind: str) -> list[str]:
    names = inspect.signature(PROBLEMS[kind]).parameters
    return [name for name in names if name not in _NOT_LIMITS]


def posed(kind: str, circuit: Circuit, arguments: Mapping[str, Any]) -> Problem:
    for name in ("apart", "together", "allowed"):
        if not isinstance(arguments.get(name, ()), list | tuple):
            raise InputError(f'{name} must be a list of groups, such as [["a", "b"]]')
    problem: Problem = PROBLEMS[kind](circuit, **arguments)
    return problem
