"""Expressions and constraints."""

from __future__ import annotations

import math
import numbers
import operator
import threading
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, ClassVar, NoReturn, TypeAlias, TypeVar, Union, cast
from weakref import WeakValueDictionary

import numpy as np

from . import _native
from ._native import Interval
from ._node import Node, table

Number: TypeAlias = Union[float, Fraction, Decimal, "np.integer[Any]", "np.floating[Any]"]
Operand: TypeAlias = Union["Expr", Interval, Number]
Range: TypeAlias = Iterable[Operand | None]
"""An `Interval`, or a pair of constant ends, either of which may be infinite or `None`."""

N = TypeVar("N", bound=Node)

_OPERATORS: dict[np.ufunc, Callable[[Expr, Any], Node]] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.divide: operator.truediv,
    np.power: operator.pow,
    np.equal: operator.eq,
    np.not_equal: operator.ne,
    np.less: operator.lt,
    np.less_equal: operator.le,
    np.greater: operator.gt,
    np.greater_equal: operator.ge,
}

_LONGEST_TEXT = 2000
"""The operations beyond which a formula is not written out. Sharing can make its text exponentially long."""


def expression(value: Operand) -> Expr:
    """A float stands for exactly that double, and an `Interval` for an uncertain value in it."""
    if isinstance(value, Expr):
        return value
    if isinstance(value, Interval):
        return Expr._of("constant", datum=value)
    if isinstance(value, numbers.Integral):
        return exact(str(operator.index(value)))
    if isinstance(value, Fraction):
        return expression(value.numerator) / value.denominator
    if isinstance(value, Decimal):
        return exact(str(value))
    if isinstance(value, numbers.Real):
        return Expr._of("constant", datum=Interval(value))
    raise TypeError(f"expected an expression or a number, but found {type(value).__name__}")


def exact(decimal: str) -> Expr:
    """The exact value of a decimal number. `exact("0.1")` is one tenth, which the float `0.1` is not."""
    if not isinstance(decimal, str):
        raise TypeError(f"`exact` takes a string, since {decimal!r} is already rounded")
    Interval(decimal)  # A malformed number is refused here, and not when a model is built.
    return Expr._of("decimal", datum=decimal)


def range_of(bounds: Range) -> Node:
    try:
        lo, hi = bounds
    except (TypeError, ValueError):
        raise TypeError(f"expected an Interval or a pair of bounds, but found {bounds!r}") from None
    ends = [(lo, -math.inf), (hi, math.inf)]
    finite = [
        None if end is None or isinstance(end, float) and end == far else expression(end) for end, far in ends
    ]
    present = [end for end in finite if end is not None]
    return Node._of("range", *present, datum=tuple(end is not None for end in finite))


def _text(formula: Node) -> str:
    rows = table(formula)
    lengths: list[int] = []
    for _, _, places in rows:
        lengths.append(1 + sum(lengths[place] for place in places))
        if lengths[-1] > _LONGEST_TEXT:
            return f"<{type(formula).__name__} of {len(rows)} operations>"
    return _native.describe(rows)


class Expr(Node):
    """A real function of some variables. Arithmetic gives an `Expr`, and a comparison a `Constraint`."""

    __slots__ = ()
    __hash__ = Node.__hash__

    def __init__(self, value: Operand) -> None:
        """A number or an uncertain value, as an expression."""
        self._become(expression(value))

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        """Applies an operator to each entry. NumPy by itself would turn a comparison into a truth value."""
        if method != "__call__" or options or ufunc not in _OPERATORS:
            return NotImplemented
        entrywise = np.frompyfunc(lambda a, b: _OPERATORS[ufunc](expression(a), b), 2, 1)
        return entrywise(*(np.asarray(one, dtype=object) for one in inputs))

    def _with(self, kind: type[N], operation: str, other: Operand) -> N:
        """An array on the right gets its turn, and comes back through `__array_ufunc__`."""
        if isinstance(other, np.ndarray):
            return cast(N, NotImplemented)
        return kind._of(operation, self, expression(other))

    def __add__(self, other: Operand) -> Expr:
        return self._with(Expr, "+", other)

    def __radd__(self, other: Operand) -> Expr:
        return expression(other) + self

    def __sub__(self, other: Operand) -> Expr:
        return self._with(Expr, "-", other)

    def __rsub__(self, other: Operand) -> Expr:
        return expression(other) - self

    def __mul__(self, other: Operand) -> Expr:
        return self._with(Expr, "*", other)

    def __rmul__(self, other: Operand) -> Expr:
        return expression(other) * self

    def __truediv__(self, other: Operand) -> Expr:
        return self._with(Expr, "/", other)

    def __rtruediv__(self, other: Operand) -> Expr:
        return expression(other) / self

    def __pow__(self, exponent: Operand) -> Expr:
        return self._with(Expr, "**", exponent)

    def __rpow__(self, base: Operand) -> Expr:
        _native.refuse_rounded_base(1)
        return expression(base) ** self

    def __neg__(self) -> Expr:
        return Expr._of("neg", self)

    def __pos__(self) -> Expr:
        return self

    def __abs__(self) -> Expr:
        return Expr._of("abs", self)

    def __eq__(self, other: Operand) -> Constraint:  # type: ignore[override]
        return self._with(Constraint, "==", other)

    def __ne__(self, other: Operand) -> Constraint:  # type: ignore[override]
        return cast(Constraint, NotImplemented) if isinstance(other, np.ndarray) else ~(self == other)

    def __le__(self, other: Operand) -> Constraint:
        return self._with(Constraint, "<=", other)

    def __ge__(self, other: Operand) -> Constraint:
        return self._with(Constraint, ">=", other)

    def __lt__(self, other: Operand) -> Constraint:
        return self._with(Constraint, "<", other)

    def __gt__(self, other: Operand) -> Constraint:
        return self._with(Constraint, ">", other)

    def within(self, *bounds: Range | Operand | None) -> Constraint:
        """The constraint that the value lies in a range, given as one argument or as its two ends."""
        ends: Any = bounds[0] if len(bounds) == 1 else bounds
        return Constraint._of("within", self, range_of(ends))

    def integer(self) -> Constraint:
        """The constraint that the value is an integer."""
        return Constraint._of("integer", self)

    def __bool__(self) -> NoReturn:
        raise TypeError("an expression has no truth value; `tahr.chi` chooses between two expressions")

    def __float__(self) -> NoReturn:
        raise TypeError("an expression is not a float; use `tahr.sin` and the like in place of `math.sin`")

    def __repr__(self) -> str:
        return _text(self)


class Variable(Expr):
    """An unknown. Two variables with the same name are the same."""

    __slots__ = ("__weakref__",)
    # One object for each name lets a variable be a key, although `==` makes a constraint.
    _named: ClassVar[WeakValueDictionary[str, Variable]] = WeakValueDictionary()
    _lock: ClassVar[threading.Lock] = threading.Lock()

    def __new__(cls, name: str) -> Variable:  # noqa: PYI034 - it is always this class
        if not isinstance(name, str) or not name:
            raise TypeError(f"a variable needs a name, but got {name!r}")
        with cls._lock:
            return cls._named.setdefault(name, Variable._of("variable", datum=name))

    def __init__(self, name: str) -> None:
        pass

    def __reduce__(self) -> tuple[type[Variable], tuple[str]]:
        return Variable, (self.name,)

    @property
    def name(self) -> str:
        """The name."""
        return str(self._datum)


def variables(names: str | Iterable[str]) -> tuple[Variable, ...]:
    """Variables with these names. In one string, spaces or commas part them."""
    return tuple(map(Variable, names.replace(",", " ").split() if isinstance(names, str) else names))


class Constraint(Node):
    """A condition on some variables. `&`, `|` and `~` are and, or and not.

    `~c` holds where `c` is defined and false.
    """

    __slots__ = ()

    def __init__(self, parts: Iterable[Constraint]) -> None:
        """The constraint that all the parts hold."""
        self._become(Constraint._of("and", *constraints(parts)))

    def __and__(self, other: Constraint) -> Constraint:
        return self._join("and", other) if isinstance(other, Constraint) else NotImplemented

    def __or__(self, other: Constraint) -> Constraint:
        return self._join("or", other) if isinstance(other, Constraint) else NotImplemented

    def _join(self, connective: str, other: Constraint) -> Constraint:
        parts = self._args if self._operation == connective else (self,)
        return Constraint._of(connective, *parts, other)

    def __invert__(self) -> Constraint:
        return Constraint._of("not", self)

    def exists(self, variable: Variable, bounds: Range) -> Constraint:
        """This holds for some value of `variable`, which a model then need not declare."""
        return self._quantified("exists", variable, bounds)

    def forall(self, variable: Variable, bounds: Range) -> Constraint:
        """This holds for every value of `variable`, which a model then need not declare."""
        return self._quantified("forall", variable, bounds)

    def _quantified(self, quantifier: str, variable: Variable, bounds: Range) -> Constraint:
        if not isinstance(variable, Variable):
            raise TypeError(f"`{quantifier}` binds a variable, but got {variable!r}")
        return Constraint._of(quantifier, self, variable, range_of(bounds))

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "a constraint has no truth value; write `x.within(a, b)` for `a <= x <= b`, "
            "and `&`, `|`, `~` with brackets for `and`, `or`, `not`"
        )

    def __repr__(self) -> str:
        return _text(self)


def constraints(parts: Constraint | Iterable[Constraint]) -> list[Constraint]:
    listed = [parts] if isinstance(parts, Constraint) else list(parts)
    for place, part in enumerate(listed):
        if not isinstance(part, Constraint):
            raise TypeError(f"constraint {place} is {part!r}, which is no comparison of expressions")
    return listed
