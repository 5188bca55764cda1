"""The functions of the modelling language. Each gives an `Expr` of expressions, and encloses a number."""

from __future__ import annotations

import functools
import operator
from collections.abc import Iterable
from typing import overload

from ._expr import Expr, Number, Operand, expression
from ._native import Interval, functions

_DESCRIPTIONS = dict(functions())


class _Unary:
    def __init__(self, name: str) -> None:
        self._name, self.__doc__ = name, _DESCRIPTIONS[name]

    @overload
    def __call__(self, x: Expr, /) -> Expr: ...
    @overload
    def __call__(self, x: Interval | Number, /) -> Interval: ...
    def __call__(self, x: Operand, /) -> Expr | Interval:
        return Expr._of(self._name, x) if isinstance(x, Expr) else Interval(x)._apply(self._name)


class _Binary:
    def __init__(self, name: str, doc: str) -> None:
        self._name, self.__doc__ = name, doc

    @overload
    def __call__(self, a: Expr, b: Operand, /) -> Expr: ...
    @overload
    def __call__(self, a: Operand, b: Expr, /) -> Expr: ...
    @overload
    def __call__(self, a: Interval | Number, b: Interval | Number, /) -> Interval: ...
    def __call__(self, a: Operand, b: Operand, /) -> Expr | Interval:
        if isinstance(a, Expr) or isinstance(b, Expr):
            return Expr._of(self._name, expression(a), expression(b))
        return Interval(a)._combine(self._name, b)


sqrt = _Unary("sqrt")
exp = _Unary("exp")
log = _Unary("ln")
sin = _Unary("sin")
cos = _Unary("cos")
tan = _Unary("tan")
asin = _Unary("asin")
acos = _Unary("acos")
atan = _Unary("atan")
sinh = _Unary("sinh")
cosh = _Unary("cosh")
tanh = _Unary("tanh")
asinh = _Unary("asinh")
acosh = _Unary("acosh")
atanh = _Unary("atanh")
floor = _Unary("floor")
ceil = _Unary("ceil")
sign = _Unary("sign")
sinc = _Unary("sinc")
atanhc = _Unary("atanhc")
atanhccc = _Unary("atanhccc")
minimum = _Binary("min", "The smaller of two.")
maximum = _Binary("max", "The greater of two.")
atan2 = _Binary("atan2", "atan2(y, x): the angle of the point (x, y).")

pi = Expr._of("pi")
"""The exact number, as an expression."""


def chi(condition: Operand, if_not_positive: Operand, if_positive: Operand) -> Expr:
    """One of two expressions, by the sign of a third. Only the one that is taken need be defined."""
    return Expr._of("chi", *map(expression, (condition, if_not_positive, if_positive)))


def sum(terms: Iterable[Operand]) -> Expr:
    """The built-in `sum`, but always an expression, for type checkers and for a sum of no terms."""
    listed = [expression(term) for term in terms]
    return functools.reduce(operator.add, listed) if listed else expression(0)
