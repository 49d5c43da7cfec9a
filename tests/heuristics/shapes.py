"""Circuits whose good partitions are known by construction."""

import random

import solverpart as sp
from solverpart.heuristics.greedy import greedy_assignment
from solverpart.heuristics.improving import improve, suitable_shares
from solverpart.model.problems import instance_of
from solverpart.presolve.reductions import presolve
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import incumbent_for


def ring_of_clusters(count, size, **more):
    """Dense clusters, each joined to the next by one net. Element v is in cluster v % count."""
    rng = random.Random(0)
    nets = {}
    for cluster in range(count):
        members = range(cluster, count * size, count)
        for place, element in enumerate(members):
            nets[f"near{element}"] = [element, members[place - 1], members[place - 2]]
            nets[f"far{element}"] = sorted({element, *rng.sample(members, 2)})
        nets[f"link{cluster}"] = [members[-1], (cluster + 1) % count]
    return sp.Circuit(nets=nets, elements=range(count * size), external=["near0"], **more)


def grid(width, height):
    cells = [(x, y) for x in range(width) for y in range(height)]
    nets = {f"h{x},{y}": [f"{x},{y}", f"{x - 1},{y}"] for x, y in cells if x}
    return sp.Circuit(
        nets=nets | {f"v{x},{y}": [f"{x},{y}", f"{x},{y - 1}"] for x, y in cells if y}
    )


def searched(problem, seconds, goal=0, shares=None, start=greedy_assignment):
    """The best after that much deterministic time, or as soon as it reaches the goal."""
    budget, instance = Budget(), instance_of(problem)
    best = incumbent_for(instance, budget)
    if reduced := presolve(instance, budget, best):
        inner_instance, inner = reduced
        inner.prove(goal, "test")
        inner.offer(start(inner_instance, budget), "start")
        improve(inner_instance, budget, inner, shares or suitable_shares(inner_instance), seconds)
    return best


def finished(work):
    while True:
        try:
            next(work)
        except StopIteration as end:
            return end.value
