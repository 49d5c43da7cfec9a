"""Problems, heuristics and made-up results for the tests of experiments."""

import time
from pathlib import Path

import psutil

import solverpart as sp
from solverpart.experiments.cases import Case
from solverpart.experiments.experiment import Experiment
from solverpart.experiments.methods.algorithm import RunLimits
from solverpart.experiments.methods.listing import algorithms_of
from solverpart.experiments.results.runs import Results

HEURISTICS = """
import os, pathlib, time

def deal(problem, rng):
    return [problem.circuit.elements[block :: problem.k] for block in range(problem.k)]

def held(problem, rng):
    '''Notes its process, and after the third run waits while the file "hold" exists.'''
    here = pathlib.Path(__file__).parent
    with open(here / "calls", "a") as calls:
        print(os.getpid(), file=calls)
    while len((here / "calls").read_text().split()) > 3 and (here / "hold").exists():
        time.sleep(0.01)
    return deal(problem, rng)
"""


def experiment_file(top="", tables="", function="deal"):
    Path("e.toml").write_text(
        f'problem = "split"\ninstances = ["*.hgr"]\n{top}\n'
        f'[[methods]]\nname = "mine"\npython = "mine.py:{function}"\n'
        + (tables if "[grid]" in tables else f"[grid]\nk = [2]\n{tables}")
    )
    return "e.toml"


def chain(size=4):
    return sp.Split(sp.Circuit([(v, v + 1) for v in range(1, size)], name=f"chain{size}"), k=2)


def deal(problem, rng):
    return [problem.circuit.elements[block::2] for block in range(2)]


def made_up(methods, record_for, instances=2, seeds=1, title="made up"):
    """Results with no run behind them: `record_for` gets a method, instance number and seed."""
    cases = [Case(f"chain{number}", chain(number + 4)) for number in range(instances)]
    reference, *algorithms = algorithms_of(
        [{"name": "reference", "method": "auto"}, *methods], Path()
    )
    experiment = Experiment(title, cases, algorithms, range(seeds), RunLimits(1), reference, 2)
    finished = [
        (run, record_for(run.algorithm.name, cases.index(run.case), run.seed))
        for run in experiment.runs()
    ]
    return Results(experiment, finished, 0, 0)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def calls():
    return list(map(int, Path("calls").read_text().split())) if Path("calls").exists() else []


def is_gone(process):
    try:
        return psutil.Process(process).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
