"""What a user tells one method."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Settings:
    """`options` holds a checked value for each option that the method declares.

    `trace`, if given, takes one line of text for each step of a paper's method.
    """

    options: Mapping[str, Any] = field(default_factory=dict)
    trace: Callable[[str], None] | None = None
