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


@dataclass(frozen=True)
class Solve:
    """The settings of a search, where `None` stands for the saved value or else the default."""

    precision: float | None = None
    precisions: Sequence[tuple[int, float]] = ()

    def start(self, model: _native.Model, custom: list[Row]) -> _native.Run:
        return _native.Run.solve(model, self.precision, self.precisions)


@dataclass(frozen=True)
class Optimize:
    relative_gap: float | None = None
    absolute_gap: float | None = None
    thickness: float | None = None
    widening: float | None = None
    minimizers: bool = False

    def start(self, model: _native.Model, custom: list[Row]) -> _native.Run:
        gaps = self.relative_gap, self.absolute_gap
        return _native.Run.optimize(model, *gaps, self.thickness, self.widening, self.minimizers)


@dataclass(frozen=True)
class Pave:
    precision: float | None = None
    precisions: Sequence[tuple[int, float]] = ()

    def start(self, model: _native.Model, custom: list[Row]) -> _native.Run:
        # A contractor changes only the way to a result, but a separator changes the set.
        return _native.Run.pave(model, self.precision, self.precisions, digest(custom) if custom else "")


@dataclass(frozen=True, eq=False)
class Job:
    model: Model
    task: Solve | Optimize | Pave
    custom: Node | None = field(default=None, repr=False)
    """The user's contractor or separator."""

    @cached_property
    def rows(self) -> list[Row]:
        return [] if self.custom is None else table(self.custom)

    @cached_property
    def start(self) -> _native.Run:
        """The run whose whole domain is pending."""
        return self.task.start(self.model._native, self.rows)

    def run(self, start: _native.Run, limits: Limits, threads: int) -> Ending:
        return start.advanced(self.rows, limits.seconds, limits.counts, threads)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in ("rows", "start")}


Ending = tuple[_native.Run, BaseException | None]
"""A valid result, and the exception that cut it short."""


def digest(rows: list[Row]) -> str:
    """Saved pavings hold this. A function is known by its key."""

    def word(operation: str, datum: Any) -> str:
        if isinstance(datum, _native.Interval):
            return f"{datum.lo.hex()} {datum.hi.hex()}"
        if hasattr(datum, "_digest"):
            return str(datum._digest())
        if operation == "binding":
            return " ".join(word("constant", value) for value in datum)
        return repr(datum[1] if operation == "contractor.function" else datum)

    text = "\n".join(f"{operation} {word(operation, datum)} {places}" for operation, datum, places in rows)
    return "+" + hashlib.sha256(text.encode()).hexdigest()
