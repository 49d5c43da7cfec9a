"""The answer to a problem, and how good it is known to be."""

import os
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

from solverpart.model.arrays import Ints, ints
from solverpart.model.circuit import nodes_named
from solverpart.model.tproblem import TProblem

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

RESULT_FORMAT = 1
_OF_A_LIST = ("solutions", "complete", "listing")
Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True)
class Result:
    """`status` is "optimal" exactly when a checked solution's `objective` equals a proven `bound`.

    >>> import solverpart as sp
    >>> result = sp.solve(sp.Split(sp.Circuit([[1, 2], [2, 3], [3, 4]]), k=2, fix={1: 0}))
    >>> result.status, result.objective, result.blocks
    ('optimal', 1, [['1', '2'], ['3', '4']])
    >>> result.node_blocks, result.labels
    ([[1, 2], [3, 4]], array([0, 0, 1, 1]))

    Otherwise the status is "feasible", "infeasible" (proven; see `reason`) or "unknown" (no
    solution was found). `history` has (seconds, objective, bound) at each improvement.
    `interrupted` tells that Ctrl-C ended the run.
    """

    problem: Any  # the object that was solved
    status: Status
    objective: int | float | None
    bound: int | float | None
    blocks: list[list[str]]
    method: str
    found_by: str | None
    bound_by: str | None
    seconds: float
    reason: str | None = None
    interrupted: bool = False
    block_stats: list[dict[str, Any]] = field(default_factory=list)
    cut_nets: list[str] = field(default_factory=list)
    history: list[tuple[float, int | float | None, int | float]] = field(default_factory=list)
    statistics: dict[str, Any] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)  # the keys that depend on the problem

    @property
    def gap(self) -> float | None:
        return gap_between(self.objective, self.bound)

    @property
    def copies(self) -> list[list[str]]:
        """With replication, the names of each block's copies. `blocks` holds the homes."""
        return list(self.details.get("copies", []))

    @property
    def chosen_devices(self) -> list[str] | None:
        """With a catalogue, each block's device."""
        return self.details.get("devices") if self.details.get("problem") == "pack" else None

    @property
    def node_blocks(self) -> list[list[Any]]:
        """The blocks, with the elements as they were given in place of their names."""
        if isinstance(self.problem, TProblem):
            return self.blocks
        return [nodes_named(self.problem.circuit, block) for block in self.blocks]

    @property
    def labels(self) -> Ints | None:
        """The block of each element, in the circuit's order; None without a solution.

        In a cover it is the last block that holds the element, or -1.
        """
        if self.objective is None:
            return None
        where = {name: number for number, block in enumerate(self.blocks) for name in block}
        return ints([where.get(name, -1) for name in elements_of(self.problem)])

    @property
    def solutions(self) -> list["Result"]:
        """Those that `best` or `all_optima` asked for, the best first; or else this one, if any."""
        if "solutions" not in self.details:
            return [] if self.objective is None else [self]
        details = {key: value for key, value in self.details.items() if key not in _OF_A_LIST}
        results = []
        for fields in map(dict, self.details["solutions"]):
            then = (
                {"then": details["then"] | {"objective": fields.pop("then")}}
                if "then" in fields
                else {}
            )
            status: Status = "optimal" if fields["objective"] == self.bound else "feasible"
            results.append(replace(self, status=status, details=details | then, **fields))
        return results

    @property
    def complete(self) -> bool | None:
        """Whether it is proven that no solution is missing from the list; None without a list."""
        return self.details.get("complete")

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        keys = (
            "status objective bound gap blocks method found_by bound_by seconds reason "
            "interrupted block_stats cut_nets history statistics"
        )
        common = {key: getattr(self, key) for key in keys.split()}
        return {"format": RESULT_FORMAT, **self.details, **common}

    def to_frame(self) -> "pd.DataFrame":
        """A row for each element, with its block. More columns tell copies or chosen devices."""
        import pandas as pd

        rows = [(name, number) for number, block in enumerate(self.blocks) for name in block]
        copies = [(name, number) for number, block in enumerate(self.copies) for name in block]
        frame = pd.DataFrame(rows + copies, columns=["element", "block"])
        if devices := self.chosen_devices:
            frame["device"] = [devices[number] for _, number in rows]
        return frame.assign(copy=frame.index >= len(rows)) if self.copies else frame

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the blocks, the nets between them, and each block's use of its limits.

        With a path that ends in .png, .svg or .pdf, save the picture there. Without one, it becomes
        pyplot's current figure.
        """
        from solverpart.views.picture import plot

        return plot(self, path)

    def __repr__(self) -> str:
        return f"<Result {self.status}: objective {self.objective}, bound {self.bound}>"


def elements_of(problem: Any) -> tuple[Any, ...]:
    return problem.elements if isinstance(problem, TProblem) else problem.circuit.elements


def gap_between(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    return 0.0 if objective == bound else (objective - bound) / abs(objective or 1)
