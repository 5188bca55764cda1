"""The three searches."""

from __future__ import annotations

import math
import operator
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np

from . import _cluster
from ._arrays import objects
from ._contractors import Contractor, ContractorLike, Separator, SeparatorLike, enclosing
from ._data import File
from ._job import Job, Limits, Optimize, Pave, Solve
from ._model import Model
from ._native import ModelError
from ._results import Optimum, Paving, Result, Solutions

if TYPE_CHECKING:
    from distributed import Client

Precision: TypeAlias = float | Mapping[Any, Any] | None
R = TypeVar("R", bound=Result)


def solve(
    model: Model,
    *,
    precision: Precision = None,
    contractor: ContractorLike | None = None,
    max_solutions: int | None = None,
    max_boxes: int | None = None,
    timeout: float | None = None,
    max_cells: int | None = None,
    threads: int | None = None,
    resume: Solutions | File | None = None,
    client: Client | None = None,
) -> Solutions:
    """Finds all the solutions of the model's constraints, and proves what it can of each.

    Args:
        precision: The width at which splitting stops, by default 1e-3. Certified roots are refined further.
            A mapping gives widths by variable, and under the key `None` that of the others.
        contractor: Replaces the default one. It must lose no solution of the model, on which proofs are made.
        max_solutions: Stops after this many solutions.
        max_boxes: Stops after about this many boxes. By default, after as many as fill 1.6 GB.
        timeout: Stops after this many seconds.
        max_cells: Stops after this many nodes of the search tree.
        threads: By default one for each core. A cluster uses its own.
        resume: A result for the same model, or a file that holds one, to go on from. Its precision, gaps
            and thickness become the defaults.
        client: Runs the search on this Dask cluster.

    An exception that ends a search, Ctrl-C included, has the valid result so far as `partial_result`.
    """
    custom = None if contractor is None else Contractor(contractor)
    if custom is not None and not checked(model)._native.constraint_count():
        raise ModelError(
            "every point solves a model with no constraints; `pave` takes a contractor as its set"
        )
    job = Job(checked(model), Solve(*precisions(precision, model)), custom)
    limits = _limits(job, timeout, max_cells, max_solutions, max_boxes)
    return _search(Solutions, job, limits, threads, resume, client)


def optimize(
    model: Model,
    *,
    relative_gap: float | None = None,
    absolute_gap: float | None = None,
    thickness: float | None = None,
    widening: float | None = None,
    minimizers: bool = False,
    timeout: float | None = None,
    max_cells: int | None = None,
    threads: int | None = None,
    resume: Optimum | File | None = None,
    client: Client | None = None,
) -> Optimum:
    """Encloses the global optimum, and gives a point that is proved feasible.

    Args:
        relative_gap: The gap that suffices, as a share of the bound nearer to zero; by default 1e-3.
        absolute_gap: The gap that suffices in any case; by default 1e-7.
        thickness: Each equation `h == 0` is read as `abs(h) <= thickness`: by default 1e-8, and 0 for exact.
        widening: Each inequality `g <= 0` is read as `g <= widening`; by default 0.
        minimizers: Also covers every global minimiser, or maximiser; see `Optimum.minimizers`. A search that
            resumes such a result does so in any case.

    The other arguments are those of `solve`.
    """
    job = Job(checked(model), optimization(relative_gap, absolute_gap, thickness, widening, minimizers))
    return _search(Optimum, job, _limits(job, timeout, max_cells), threads, resume, client)


def pave(
    model: Model,
    *,
    precision: Precision = None,
    separator: SeparatorLike | None = None,
    contractor: ContractorLike | None = None,
    max_boxes: int | None = None,
    timeout: float | None = None,
    max_cells: int | None = None,
    threads: int | None = None,
    resume: Paving | File | None = None,
    client: Client | None = None,
) -> Paving:
    """Covers the set of the model's solutions with boxes that are inside it, and small ones on its border.

    Args:
        precision: The width at which splitting stops. By default a share of the widest side of the domain.
        separator: A further set that the points must lie in.
        contractor: The same, for a set that is known only from outside. No box is then inner.

    The other arguments are those of `solve`.
    """
    custom = None if separator is None else Separator(separator)
    if contractor is not None:
        custom = enclosing(contractor) if custom is None else custom & enclosing(contractor)
    job = Job(checked(model), Pave(*precisions(precision, model)), custom)
    return _search(Paving, job, _limits(job, timeout, max_cells, boxes=max_boxes), threads, resume, client)


def optimization(
    relative: float | None,
    absolute: float | None,
    thickness: float | None,
    widening: float | None,
    minimizers: bool,
) -> Optimize:
    gaps = size("relative_gap", relative), size("absolute_gap", absolute)
    return Optimize(*gaps, size("thickness", thickness), size("widening", widening), bool(minimizers))


def precisions(precision: Precision, model: Model) -> tuple[float | None, list[tuple[int, float]]]:
    """The general precision, and those of single variables by index."""
    if not isinstance(precision, Mapping):
        return size("precision", precision), []
    places, own = {variable.name: place for place, variable in enumerate(model.variables)}, []
    for keys, widths in precision.items():
        variables = objects([] if keys is None else keys)
        for key, width in zip(variables.flat, np.broadcast_to(widths, variables.shape).flat, strict=True):
            name = key if isinstance(key, str) else key.name
            parts = [part for part in (name, f"re({name})", f"im({name})") if part in places]
            if not parts:
                raise ValueError(f"`precision` names `{name}`, which is no variable of the model")
            own += [(places[part], size("precision", width) or 0.0) for part in parts]
    return size("precision", precision.get(None)), own


def checked(model: Model) -> Model:
    if not isinstance(model, Model):
        raise TypeError(f"expected a Model, but found {type(model).__name__}; `tahr.load` reads a file")
    return model


def size(name: str, value: float | None) -> float | None:
    if value is None:
        return None
    if not 0 <= value < math.inf:
        raise ValueError(f"`{name}` is {value}, but it must be finite and not below zero")
    return float(value)


def count(name: str, value: int | None, least: int = 0) -> int | None:
    if value is not None and operator.index(value) < least:
        raise ValueError(f"`{name}` is {value}, but it cannot be below {least}")
    return None if value is None else min(operator.index(value), 2**63)


def _limits(
    job: Job, timeout: float | None, cells: int | None, solutions: int | None = None, boxes: int | None = None
) -> Limits:
    seconds = None if timeout == math.inf else size("timeout", timeout)
    most_boxes = job.start.most_boxes() if boxes is None else count("max_boxes", boxes)
    return Limits(seconds, count("max_cells", cells), count("max_solutions", solutions), most_boxes)


def _search(
    kind: type[R],
    job: Job,
    limits: Limits,
    threads: int | None,
    resume: Result | File | None,
    client: Client | None,
) -> R:
    if resume is None:
        start = job.start
    elif isinstance(resume, Result):
        start = job.start.resumed("the result", resume._run.to_json())
    else:
        start = job.start.resumed(os.fsdecode(resume), Path(resume).read_bytes())
    if client is None:
        run, error = job.run(start, limits, min(count("threads", threads, least=1) or 0, 4096))
    else:
        run, error = _cluster.run(client, job, start, limits)
    result = kind._of(job.model, run)
    if error is not None:
        error.partial_result = result  # type: ignore[attr-defined]
        raise error
    return result
