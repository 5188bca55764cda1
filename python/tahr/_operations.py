"""Applies an operation of the modelling language to values of any kind."""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from ._arrays import ExprArray, entrywise
from ._expr import Formula, adopted, check_order, formula, is_collection, is_complex
from ._interval_array import IntervalArray, computed
from ._native import Interval

OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": operator.pow,
    "neg": operator.neg,
    "&": operator.and_,
    "|": operator.or_,
}


def is_symbolic(value: Any) -> bool:
    """Whether it is, or holds, something that no real interval encloses."""
    if isinstance(value, (Interval, IntervalArray, float, int)):
        return False
    if isinstance(adopted(value), (Formula, ExprArray)) or is_complex(value):
        return True
    if hasattr(value, "__array__"):
        entries = np.asarray(value)
        return entries.dtype.kind == "c" or entries.dtype == object and any(map(is_symbolic, entries.flat))
    return isinstance(value, (list, tuple)) and any(map(is_symbolic, value))


def operate(operation: str, *args: Any) -> Any:
    """An expression if there is one among the arguments, and otherwise an enclosure."""
    if any(map(is_symbolic, args)):
        return entrywise(functools.partial(formula, operation), *args)
    if operation == "chi" or any(is_collection(arg) and np.ndim(arg) for arg in args):
        return computed(operation, *args)
    first, *others = map(Interval, args)
    if operation in OPERATORS:
        return OPERATORS[operation](first, *others)
    check_order(operation, first)
    return first._combine(operation, *others) if others else first._apply(operation)
