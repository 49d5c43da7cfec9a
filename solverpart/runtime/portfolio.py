"""Several lines of work that take turns on a few workers."""

import threading
from collections.abc import Generator, Iterable
from dataclasses import dataclass

from solverpart.runtime import clock
from solverpart.runtime.budget import Budget

# A resumable method. It yields often, each time with an estimate of the seconds that it just
# spent, computed from its own counts of steps and never from a clock.
Steps = Generator[float, None, None]


@dataclass
class Strand:
    """`share` is its claim on the workers relative to the others; `spent` may start above 0."""

    steps: Steps
    share: float = 1.0
    spent: float = 0.0


def run_steps(steps: Steps, budget: Budget) -> None:
    interleave([Strand(steps)], budget)


def interleave(strands: Iterable[Strand], budget: Budget) -> None:
    """Always advance the idle strand that is furthest behind its share, until all end.

    One worker goes by the strands' estimates, so that its run repeats exactly. Several go by
    the clock.
    """
    idle = list(strands)
    lock = threading.Lock()
    failures: list[BaseException] = []

    def work() -> None:
        strand: Strand | None = None
        while True:
            with lock:
                idle.extend([strand] if strand else [])
                if not idle or budget.expired:
                    return
                strand = min(idle, key=lambda one: one.spent / one.share)
                idle.remove(strand)
            began = clock.now()
            try:
                estimate = next(strand.steps)
                strand.spent += estimate if budget.workers == 1 else clock.now() - began
            except StopIteration:
                strand = None
            except BaseException as failure:
                failures.append(failure)
                budget.stop()
                return

    others = [
        threading.Thread(target=work, daemon=True)
        for _ in range(min(budget.workers, len(idle)) - 1)
    ]
    for thread in others:
        thread.start()
    work()
    for thread in others:
        thread.join()
    for strand in idle:
        strand.steps.close()
    if failures:
        raise failures[0]
