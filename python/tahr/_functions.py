"""The functions of the modelling language.

Each gives an expression of expressions, and encloses a number. On an array it works entry by entry.
"""

from __future__ import annotations

import functools
import operator
from collections.abc import Iterable, Sequence
from typing import Any, overload

from ._arrays import ExprArray, entrywise
from ._conditions import chosen
from ._expr import Array, Complex, ComplexOperand, Expr, Number, Operand, exact, formula, scalar
from ._interval_array import IntervalArray
from ._native import Interval, functions
from ._operations import operate

_DESCRIPTIONS = dict(functions())


class _Unary:
    def __init__(self, name: str) -> None:
        self._name, self.__doc__ = name, _DESCRIPTIONS[name]

    @overload
    def __call__(self, x: Expr, /) -> Expr: ...
    @overload
    def __call__(self, x: Interval | Number, /) -> Interval: ...
    @overload
    def __call__(self, x: ComplexOperand, /) -> Complex: ...
    @overload
    def __call__(self, x: ExprArray, /) -> ExprArray: ...
    @overload
    def __call__(self, x: IntervalArray, /) -> IntervalArray: ...
    @overload
    def __call__(self, x: Array | Sequence[Any], /) -> Any: ...
    def __call__(self, x: Any, /) -> Any:
        if isinstance(x, (Expr, Interval)):
            return Expr._of(self._name, x) if isinstance(x, Expr) else x._apply(self._name)
        return operate(self._name, x)


class _Binary:
    def __init__(self, name: str, doc: str) -> None:
        self._name, self.__doc__ = name, doc

    @overload
    def __call__(self, a: Expr, b: Operand, /) -> Expr: ...
    @overload
    def __call__(self, a: Operand, b: Expr, /) -> Expr: ...
    @overload
    def __call__(self, a: Interval | Number, b: Interval | Number, /) -> Interval: ...
    @overload
    def __call__(self, a: Operand | Array | Sequence[Any], b: Operand | Array | Sequence[Any], /) -> Any: ...
    def __call__(self, a: Any, b: Any, /) -> Any:
        return operate(self._name, a, b)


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
log10 = _Unary("log10")
log2 = _Unary("log2")
log1p = _Unary("log1p")
expm1 = _Unary("expm1")
cbrt = _Unary("cbrt")
round = _Unary("round")
cot = _Unary("cot")
sec = _Unary("sec")
csc = _Unary("csc")
coth = _Unary("coth")
sech = _Unary("sech")
erf = _Unary("erf")
erfc = _Unary("erfc")
gamma = _Unary("gamma")
lgamma = _Unary("lgamma")
digamma = _Unary("digamma")
lambertw = _Unary("lambertw")
minimum = _Binary("min", "The smaller of two.")
maximum = _Binary("max", "The greater of two.")
atan2 = _Binary("atan2", "atan2(y, x): the angle of the point (x, y).")
hypot = _Binary("hypot", "The length of the vector (a, b).")
mod = _Binary("mod", "a % b, which has the sign of b.")
besselj = _Binary("besselj", "besselj(n, x): the Bessel function of the first kind, for an integer n.")
bessely = _Binary("bessely", "bessely(n, x): the Bessel function of the second kind, for an integer n.")
besseli = _Binary(
    "besseli", "besseli(n, x): the modified Bessel function of the first kind, for an integer n."
)
besselk = _Binary(
    "besselk", "besselk(n, x): the modified Bessel function of the second kind, for an integer n."
)
polygamma = _Binary("polygamma", "polygamma(n, x): the n-th derivative of digamma.")

pi = Expr._of("pi")
"""The exact number, as an expression."""


@overload
def chi(condition: Operand, if_not_positive: Operand, if_positive: Operand) -> Expr: ...
@overload
def chi(condition: Any, if_not_positive: Any, if_positive: Any) -> Any: ...
def chi(condition: Any, if_not_positive: Any, if_positive: Any) -> Any:
    """One of two expressions, by the sign of a third. Only the one that is taken need be defined."""
    return entrywise(functools.partial(formula, "chi"), condition, if_not_positive, if_positive)


def where(condition: Any, if_true: Any, if_false: Any) -> Any:
    """One of two expressions, by a constraint. The constraint must be defined, and so must the one that is taken."""
    return entrywise(chosen, condition, if_true, if_false)


def conj(z: Any) -> Any:
    """The complex conjugate."""
    return entrywise(lambda entry: scalar(entry).conjugate(), z)


def arg(z: Any) -> Any:
    """The angle of a complex value, in (−π, π]. It is undefined at zero."""
    return entrywise(lambda entry: Expr._of("arg", Complex(scalar(entry))), z)


def _folded(operation: Any, parts: Iterable[Any], identity: str) -> Any:
    listed = [entrywise(scalar, part) for part in parts]
    return functools.reduce(operation, listed) if listed else exact(identity)


@overload
def sum(terms: Iterable[Operand]) -> Expr: ...
@overload
def sum(terms: Iterable[Any]) -> Any: ...
def sum(terms: Iterable[Any]) -> Any:
    """The built-in `sum`, but always an expression, for type checkers and for a sum of no terms."""
    return _folded(operator.add, terms, "0")


@overload
def prod(factors: Iterable[Operand]) -> Expr: ...
@overload
def prod(factors: Iterable[Any]) -> Any: ...
def prod(factors: Iterable[Any]) -> Any:
    """The product, as an expression. That of no factors is one."""
    return _folded(operator.mul, factors, "1")
