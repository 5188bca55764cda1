"""The range of expressions on a domain."""

from __future__ import annotations

import math
import warnings
from typing import Any, overload

from . import _native
from ._arrays import array
from ._boxes import ComplexInterval, Domain, enclosures
from ._expr import Complex, Operand, real_parts
from ._model import Model, as_model
from ._native import Interval, ModelWarning
from ._node import ordered, tabulate


def check_positive(**options: float | None) -> None:
    for name, value in options.items():
        if value is not None and not 0 < value < math.inf:
            raise ValueError(f"`{name}` is {value}, but it must be finite and above zero")


@overload
def enclose(
    expr: Operand,
    domain: Model | Domain | None = None,
    *,
    tolerance: float | None = None,
    timeout: float | None = None,
) -> Interval: ...
@overload
def enclose(
    expr: Any,
    domain: Model | Domain | None = None,
    *,
    tolerance: float | None = None,
    timeout: float | None = None,
) -> Any: ...
def enclose(
    expr: Any,
    domain: Model | Domain | None = None,
    *,
    tolerance: float | None = None,
    timeout: float | None = None,
) -> Any:
    """An interval that holds every value of `expr` on a domain, where it is defined. A constant needs none.

    An array of expressions gives an `IntervalArray`, and a complex expression a `ComplexInterval`. Of a model, only
    the domain counts, and not the constraints.

    Args:
        tolerance: Searches until each end is proved to be this close to that of the exact range. If that fails, the
            interval still holds every value, and a `ModelWarning` says so.
        timeout: The seconds that the search for each end may take.
    """
    check_positive(tolerance=tolerance, timeout=timeout)
    is_empty = isinstance(domain, dict) and not domain
    model, values = as_model({" ": (0, 0)} if domain is None or is_empty else domain), array(expr)
    parts = real_parts(values.flat)
    rows, places = tabulate(ordered(parts))
    found = _native.enclose(rows, [places[id(part)] for part in parts], model._native, tolerance, timeout)
    if not all(is_tight for _, is_tight in found):
        causes = "it may have no bound, or rounding or the time limit came first"
        warnings.warn(
            f"the range is not proved to be within {tolerance}: {causes}", ModelWarning, stacklevel=2
        )
    sides = (side for side, _ in found)
    entries = [
        ComplexInterval(next(sides), next(sides)) if isinstance(value, Complex) else next(sides)
        for value in values.flat
    ]
    return enclosures(entries, values.shape) if values.ndim else entries[0]
