"""The range of expressions on a domain."""

from __future__ import annotations

from typing import Any, overload

from . import _native
from ._arrays import ExprArray, array
from ._boxes import ComplexInterval, Domain, enclosures
from ._expr import Complex, ComplexOperand, Operand
from ._model import Model, as_model
from ._native import Interval
from ._node import table


@overload
def enclose(expr: Operand, domain: Model | Domain | None = None) -> Interval: ...
@overload
def enclose(expr: ComplexOperand, domain: Model | Domain | None = None) -> ComplexInterval: ...
@overload
def enclose(expr: ExprArray | Any, domain: Model | Domain | None = None) -> Any: ...
def enclose(expr: Any, domain: Model | Domain | None = None) -> Any:
    """An interval that holds every value of `expr` on a domain, where it is defined. A constant needs none.

    An array of expressions gives an `IntervalArray`, and a complex expression a `ComplexInterval`.
    """
    model = Model({" ": (0, 0)}) if domain is None else as_model(domain)

    def of(value: Any) -> Any:
        if isinstance(value, Complex):
            return ComplexInterval(of(value.real), of(value.imag))
        return _native.enclose(table(value), model._native)

    values = array(expr)
    entries = list(map(of, values.flat))
    return enclosures(entries, values.shape) if values.ndim else entries[0]
