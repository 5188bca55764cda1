"""One model with parameters, for many of their values."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from . import _native
from ._contractors import Contractor, ContractorLike
from ._expr import Parameter, Variable
from ._job import Limits, Optimize, Pave, Solve
from ._model import Boxes, Model
from ._native import Interval
from ._node import PICKLE_FORMAT, check_format, table
from ._results import Optimum, Paving, Solutions
from ._search import Precision, R, checked, count, optimization, precisions, size
from ._values import Values, row_of, rows_of

if TYPE_CHECKING:
    from distributed import Client

    from ._boxes import Domain

Table: TypeAlias = Mapping[Any, Any] | Iterable[Values] | Any
"""A list of mappings, a mapping to columns, or a pandas table whose columns bear the names of the parameters."""

_DOUBLE = np.dtype(np.float64)
_TASKS_PER_THREAD = 4
"""Rows differ in their cost, so each thread of a cluster gets several tasks."""


class Compiled:
    """A model that is ready for values of its parameters; see `compile`.

    A value is a number or an `Interval`. The options of the searches are those of the functions of the same names.
    """

    def __init__(self, model: Model, contractor: ContractorLike | None = None) -> None:
        self._contractor = None if contractor is None else Contractor(contractor)
        self._model = checked(model)._with_parameters_of(self._contractor)
        rows = [] if self._contractor is None else table(self._contractor)
        self._native = _native.Compiled(self._model._extended, self.parameters, rows)
        self._shape = (len(self._model.variables), 2)

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        """The parameters of the model and of the contractor."""
        return self._model.parameters

    @property
    def variables(self) -> tuple[Variable, ...]:
        """The variables, in the order of the sides of a box."""
        return self._model.variables

    def _listed(self, values: Values) -> list[Interval]:
        return row_of(values, self.parameters)

    def bind(self, values: Values) -> Model:
        """The ordinary model with these values."""
        return self._model._bound(self._listed(values))

    def solve(self, values: Values, **options: Any) -> Solutions:
        """All the solutions for these values."""
        if not options:
            row, run = self._native.solve_briefly(values, self._listed)
            if run is not None:
                return Solutions._lent(self._model._bound(row), run)
        return self._only(self.solve_each, values, options)

    def optimize(self, values: Values, **options: Any) -> Optimum:
        """The global optimum for these values."""
        return self._only(self.optimize_each, values, options)

    def pave(self, values: Values, **options: Any) -> Paving:
        """The paving for these values."""
        return self._only(self.pave_each, values, options)

    def contract(self, values: Values, box: Boxes | Domain | None = None) -> Boxes | None:
        """What the contractor leaves of a box, by default of the model's domain, or `None` if nothing is left."""
        # The usual case takes microseconds, and so comes first.
        is_plain = type(box) is np.ndarray and box.dtype is _DOUBLE and box.shape == self._shape
        bounds = box.tobytes() if is_plain else None if box is None else self._array(box).tobytes()  # type: ignore[union-attr]
        left = self._native.contract(values, self._listed, bounds)
        return None if left is None else np.ndarray(self._shape, _DOUBLE, left)

    def _array(self, box: Any) -> Boxes:
        """A domain, or any sequence of intervals or of pairs, with its bounds rounded outward."""
        if isinstance(box, Mapping):
            given = Model(box)
            box = [given.named(given.domain)[variable] for variable in self.variables]
        array = np.array([tuple(side if isinstance(side, Interval) else Interval(*side)) for side in box])
        if array.shape != self._shape:
            raise ValueError(f"a box of this model has the shape {self._shape}, not {array.shape}")
        return array

    def solve_each(
        self,
        table: Table,
        *,
        precision: Precision = None,
        max_solutions: int | None = None,
        max_boxes: int | None = None,
        **options: Any,
    ) -> list[Solutions]:
        """A result for each row of a table. The rows are shared among `threads`, or the workers of a Dask `client`.

        The limits apply to each row. An exception that ends the searches has the results so far as `partial_result`.
        """
        task = Solve(*precisions(precision, self._model))
        return self._each(Solutions, task, table, max_solutions, max_boxes, **options)

    def optimize_each(
        self,
        table: Table,
        *,
        relative_gap: float | None = None,
        absolute_gap: float | None = None,
        thickness: float | None = None,
        widening: float | None = None,
        minimizers: bool = False,
        **options: Any,
    ) -> list[Optimum]:
        """A result for each row of a table; see `solve_each`."""
        task = optimization(relative_gap, absolute_gap, thickness, widening, minimizers)
        return self._each(Optimum, task, table, None, None, **options)

    def pave_each(
        self, table: Table, *, precision: Precision = None, max_boxes: int | None = None, **options: Any
    ) -> list[Paving]:
        """A result for each row of a table; see `solve_each`."""
        return self._each(
            Paving, Pave(*precisions(precision, self._model)), table, None, max_boxes, **options
        )

    def _only(self, each: Callable[..., list[R]], values: Values, options: dict[str, Any]) -> R:
        try:
            return each([dict(zip(self.parameters, self._listed(values), strict=True))], **options)[0]
        except BaseException as error:
            if hasattr(error, "partial_result"):
                error.partial_result = error.partial_result[0]
            raise

    def _each(
        self,
        kind: type[R],
        task: Solve | Optimize | Pave,
        table: Table,
        solutions: int | None,
        boxes: int | None,
        /,
        *,
        timeout: float | None = None,
        max_cells: int | None = None,
        threads: int | None = None,
        client: Client | None = None,
    ) -> list[R]:
        rows = rows_of(table, self.parameters)
        seconds = None if timeout == np.inf else size("timeout", timeout)
        counts = count("max_cells", max_cells), count("max_solutions", solutions), count("max_boxes", boxes)
        limits, error = Limits(seconds, *counts), None
        if client is None:
            runs, error = self._run(task, rows, limits, min(count("threads", threads, least=1) or 0, 4096))
        else:
            runs = self._on_cluster(client, task, rows, limits)
        results = [kind._lent(self._model._bound(row), run) for row, run in zip(rows, runs, strict=True)]
        if error is not None:
            error.partial_result = results  # type: ignore[attr-defined]
            raise error
        return results

    def _run(
        self, task: Solve | Optimize | Pave, rows: list[list[Interval]], limits: Limits, threads: int
    ) -> tuple[list[_native.Run], BaseException | None]:
        start = task.start(self._native.outline(), [])
        return self._native.run_each(start, rows, limits.seconds, limits.counts, threads)

    def _on_cluster(
        self, client: Client, task: Solve | Optimize | Pave, rows: list[list[Interval]], limits: Limits
    ) -> list[_native.Run]:
        threads = max(1, sum(client.nthreads().values()))
        length = max(1, len(rows) // (_TASKS_PER_THREAD * threads))
        model, outline = self._model, self._native.outline()
        futures = [
            client.submit(_work, model, task, rows[first : first + length], limits, pure=False)
            for first in range(0, len(rows), length)
        ]
        try:
            return [_native.Run.from_json(outline, saved) for part in futures for saved in part.result()]
        finally:
            client.cancel(futures)

    def __repr__(self) -> str:
        return f"<Compiled: {len(self.variables)} variables, {len(self.parameters)} parameters>"

    def __getstate__(self) -> dict[str, Any]:
        return {"format": PICKLE_FORMAT, "model": self._model, "contractor": self._contractor}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Compiled.__init__(self, check_format(state)["model"], state["contractor"])


def _work(
    model: Model, task: Solve | Optimize | Pave, rows: list[list[Interval]], limits: Limits
) -> list[bytes]:
    runs, error = Compiled(model)._run(task, rows, limits, threads=1)
    if error is not None:
        raise error
    return [run.to_json() for run in runs]


def compile(model: Model, *, contractor: ContractorLike | None = None) -> Compiled:
    """Prepares a model that has `parameters` for many of their values.

    Args:
        contractor: What `contract` applies, in place of HC4 on the model's constraints. It may have parameters too.
    """
    return Compiled(model, contractor)
