"""Partition circuits under real limits, and prove how good the answer is."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from solverpart.cover.problem import Cover as Cover
    from solverpart.exact.compact.cpsat.public import cpsat_model as cpsat_model
    from solverpart.experiments.comparing import compare as compare
    from solverpart.formats.devices import read_devices as read_devices
    from solverpart.formats.emitting.folder import emit as emit
    from solverpart.formats.frames import from_frame as from_frame
    from solverpart.formats.reading import read as read
    from solverpart.formats.rules import read_rules as read_rules
    from solverpart.formats.writing import write as write
    from solverpart.model.circuit import Circuit as Circuit
    from solverpart.model.errors import InputError as InputError
    from solverpart.model.errors import InputWarning as InputWarning
    from solverpart.model.graphs import from_networkx as from_networkx
    from solverpart.model.matrices import from_matrix as from_matrix
    from solverpart.model.problems import Pack as Pack
    from solverpart.model.problems import Split as Split
    from solverpart.model.result import Result as Result
    from solverpart.model.tproblem import TProblem as TProblem
    from solverpart.solving.checking import check as check
    from solverpart.solving.checking import verify as verify
    from solverpart.solving.solve import solve as solve
    from solverpart.solving.sweeping import sweep as sweep

# Each name is imported on first use, so that `--help` and `info` load no solver.
_HOMES = {
    "Circuit": "model.circuit",
    "Cover": "cover.problem",
    "InputError": "model.errors",
    "InputWarning": "model.errors",
    "Pack": "model.problems",
    "Result": "model.result",
    "Split": "model.problems",
    "TProblem": "model.tproblem",
    "check": "solving.checking",
    "compare": "experiments.comparing",
    "cpsat_model": "exact.compact.cpsat.public",
    "emit": "formats.emitting.folder",
    "from_frame": "formats.frames",
    "from_matrix": "model.matrices",
    "from_networkx": "model.graphs",
    "read": "formats.reading",
    "read_devices": "formats.devices",
    "read_rules": "formats.rules",
    "solve": "solving.solve",
    "sweep": "solving.sweeping",
    "verify": "solving.checking",
    "write": "formats.writing",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'solverpart' has no attribute {name!r}")
    return getattr(import_module(f"solverpart.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
