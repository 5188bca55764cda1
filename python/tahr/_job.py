"""A search with its settings, in a form that can travel to a worker."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from . import _native
from ._model import Model
from ._node import Node, Row, table


@dataclass(frozen=True)
class Limits:
    seconds: float | None = None
    cells: int | None = None
    solutions: int | None = None
    boxes: int | None = None

    @property
    def counts(self) -> tuple[int | None, int | None, int | None]:
        return self.cells, self.solutions, self.boxes


@dataclass(frozen=True, eq=False)
class Job:
    command: str
    model: Model
    settings: Sequence[float | None]
    """The precision, the relative and the absolute gap, and the thickness; `None` for the default."""
    custom: Node | None = field(default=None, repr=False)
    """The user's contractor or separator."""

    @cached_property
    def native(self) -> _native.Job:
        rows = [] if self.custom is None else table(self.custom)
        # A contractor changes only the way to a result, but a separator changes the set.
        tag = _digest(rows) if rows and self.command == "pave" else ""
        return _native.Job(self.command, self.model._native, self.settings, rows, tag)

    def run(self, start: _native.Outcome, limits: Limits, threads: int) -> Ending:
        return self.native.run(start, limits.seconds, limits.counts, threads)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "native"}


Ending = tuple[_native.Outcome, BaseException | None]
"""A valid result, and the exception that cut it short."""


def _digest(rows: list[Row]) -> str:
    """Saved pavings hold this. A function is known by its key."""

    def word(operation: str, datum: Any) -> str:
        if isinstance(datum, _native.Interval):
            return f"{datum.lo.hex()} {datum.hi.hex()}"
        return repr(datum[1] if operation == "contractor.function" else datum)

    text = "\n".join(f"{operation} {word(operation, datum)} {places}" for operation, datum, places in rows)
    return "+" + hashlib.sha256(text.encode()).hexdigest()
