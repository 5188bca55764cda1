"""A choice between two expressions by a constraint, written with `chi`."""

from __future__ import annotations

import math
import numbers
from typing import Any

import numpy as np

from ._expr import Constraint, adopted, comparisons, formula, scalar

UNDEFINED = formula("sqrt", -1)


def condition_of(value: Any) -> Constraint:
    """A constraint, or a truth value as one."""
    value = adopted(value)
    if isinstance(value, (bool, np.bool_)):
        return Constraint._of("and" if value else "or")
    if not isinstance(value, Constraint):
        raise TypeError(f"expected a comparison of expressions, but found {value!r}")
    return value


def chosen(condition: Any, if_true: Any, if_false: Any) -> Any:
    """A branch that is NaN is undefined."""
    if isinstance(condition, (numbers.Real, np.bool_)):
        return if_true if condition else if_false
    branches = (
        UNDEFINED if isinstance(one, float) and math.isnan(one) else scalar(one)
        for one in (if_true, if_false)
    )
    return _choice(condition_of(condition), *branches)


def _choice(condition: Any, yes: Any, no: Any) -> Any:
    """`chi(c, a, b)` is `a` exactly where `c <= 0`, so a strict comparison is the opposite of a weak one."""
    args = condition._args
    match condition._operation:
        case "<=":
            return formula("chi", _difference(*args), yes, no)
        case ">":
            return formula("chi", _difference(*args), no, yes)
        case ">=":
            return formula("chi", _difference(*reversed(args)), yes, no)
        case "<":
            return formula("chi", _difference(*reversed(args)), no, yes)
        case "==":
            return formula("chi", abs(_difference(*args)), yes, no)
        case "integer":
            return formula("chi", args[0] % 1, yes, no)
        case "not":
            return _choice(args[0], no, yes)
        case "within":
            return _choice(Constraint(comparisons(*args)), yes, no)
        case "and":
            for part in reversed(args):
                yes = _choice(part, yes, no)
            return yes
        case "or":
            for part in reversed(args):
                no = _choice(part, yes, no)
            return no
    raise TypeError(f"`{condition._operation}` cannot choose between two expressions")


def _difference(a: Any, b: Any) -> Any:
    a_is_zero, b_is_zero = ((one._operation, one._datum) == ("decimal", "0") for one in (a, b))
    return a if b_is_zero else -b if a_is_zero else a - b
