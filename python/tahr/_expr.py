"""Real and complex expressions, and constraints."""

from __future__ import annotations

import math
import numbers
import sys
import threading
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import (
    TYPE_CHECKING,
    Any,
    ClassVar,
    Generic,
    NoReturn,
    Protocol,
    TypeAlias,
    TypeVar,
    Union,
    overload,
)
from weakref import WeakValueDictionary

import numpy as np

from . import _native
from ._native import Interval, ModelError
from ._node import Node, ordered, table

if TYPE_CHECKING:
    from numpy.typing import NDArray
    from typing_extensions import Self

    from ._arrays import ExprArray
    from ._interval_array import IntervalArray

Number: TypeAlias = Union[float, Fraction, Decimal, "np.integer[Any]", "np.floating[Any]"]
Operand: TypeAlias = Union["Expr", Interval, Number]
ComplexOperand: TypeAlias = Union["Complex", complex]
Array: TypeAlias = Union["NDArray[Any]", "IntervalArray"]
Range: TypeAlias = Iterable[Operand | None]
"""An `Interval`, or a pair of constant ends, either of which may be infinite or `None`."""
Constraints: TypeAlias = Union["Constraint", Iterable["Constraints"]]
"""One constraint, or any nest of lists and arrays of them."""

T_co = TypeVar("T_co", covariant=True)

COMPARISONS = ("==", "<=", ">=", "<", ">")
_COMPLEX_OPERATIONS = {"+", "-", "*", "/", "**", "neg", "chi", *_native.complex_functions()}
ORDERED = ("besselj", "bessely", "besseli", "besselk", "polygamma")
"""The functions whose first argument picks one of a family."""

_LONGEST_TEXT = 2000
"""The operations beyond which a formula is not written out. Sharing can make its text exponentially long."""
_MOST_CHARACTERS = 100_000
"""The same for the two parts of a complex formula, which can be far longer than what was written."""


def adopted(value: Any) -> Any:
    """The same value, with an object of SymPy turned into one of Tahr."""
    sympy = sys.modules.get("sympy")
    if sympy is None or not isinstance(value, (sympy.Basic, sympy.MatrixBase)):
        return value
    from ._sympy import from_sympy

    return from_sympy(value)


def is_complex(value: object) -> bool:
    return isinstance(value, (Complex, complex, np.complexfloating))


def expression(value: Operand) -> Expr:
    """A float stands for exactly that double, and an `Interval` for an uncertain value in it."""
    if isinstance(value, Expr):
        return value
    if isinstance(value, Interval):
        return Expr._of("constant", datum=value)
    if isinstance(value, float):
        return Expr._of("constant", datum=Interval(value))
    if isinstance(value, (int, numbers.Integral, np.bool_)):
        return exact(str(int(value)))
    if isinstance(value, Fraction):
        return expression(value.numerator) / value.denominator
    if isinstance(value, Decimal):
        return exact(str(value))
    if (own := adopted(value)) is not value:
        return expression(own)
    if isinstance(value, numbers.Real):
        return Expr._of("constant", datum=Interval(value))
    if isinstance(value, np.ndarray) and value.size == 1:
        return expression(value.item())
    hint = "; take its `.real`, its `.imag` or its `abs`" if is_complex(value) else ""
    raise TypeError(f"expected an expression or a real number, but found {type(value).__name__}{hint}")


def scalar(value: Any) -> Expr | Complex:
    """One real or complex value as an expression."""
    if isinstance(value, (Expr, float, int)):
        return expression(value)
    value = adopted(value)
    return Complex(value) if is_complex(value) else expression(value)


def formula(operation: str, *operands: Any) -> Any:
    """The node that applies an operation to single values: an `Expr`, a `Complex` or a `Constraint`."""
    args = [operand if isinstance(operand, Scalar) else scalar(operand) for operand in operands]
    if operation == "!=":
        return ~formula("==", *args)
    if operation in ORDERED:
        check_order(operation, args[0])
    if all(isinstance(arg, Expr) for arg in args):
        return (Constraint if operation in COMPARISONS else Expr)._of(operation, *args)
    if operation in ("abs", "=="):
        return (Expr if operation == "abs" else Constraint)._of(operation, *args)
    if operation not in _COMPLEX_OPERATIONS or operation == "chi" and isinstance(args[0], Complex):
        raise TypeError(f"`{operation}` takes no complex value; take its `.real`, its `.imag` or its `abs`")
    return Complex._of(operation, *args)


def check_order(operation: str, order: Any) -> None:
    """Another order would leave the function undefined everywhere, and a model without solutions."""
    if operation not in ORDERED:
        return
    is_number = isinstance(order, Expr) and order._operation in ("decimal", "constant")
    value = Interval(order._datum) if is_number else order
    least = 0 if operation == "polygamma" else -math.inf
    if not (isinstance(value, Interval) and value.width == 0 and value.lo.is_integer() and value.lo >= least):
        limit = " that is not negative" if least == 0 else ""
        raise ValueError(f"the order of `{operation}` must be a constant integer{limit}, but is {order}")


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
    finite = [None if end is None or _is_infinite(end, far) else expression(end) for end, far in ends]
    present = [end for end in finite if end is not None]
    return Node._of("range", *present, datum=tuple(end is not None for end in finite))


def _is_infinite(end: Any, far: float) -> bool:
    """SymPy's infinities are known by an attribute."""
    return (isinstance(end, (float, np.floating)) or hasattr(end, "is_infinite")) and bool(end == far)


def _text(root: Node) -> str:
    rows = table(root)
    lengths: list[int] = []
    for _, _, places in rows:
        lengths.append(1 + sum(lengths[place] for place in places))
        if lengths[-1] > _LONGEST_TEXT:
            return f"<{type(root).__name__} of {len(rows)} operations>"
    return _native.describe(rows, _MOST_CHARACTERS)


class _Arithmetic(Protocol[T_co]):
    @overload
    def __call__(self, other: Operand, /) -> T_co: ...
    @overload
    def __call__(self, other: ComplexOperand, /) -> Complex: ...
    @overload
    def __call__(self, other: Array, /) -> ExprArray: ...


class _Comparison(Protocol):
    @overload
    def __call__(self, other: Operand | ComplexOperand, /) -> Constraint: ...
    @overload
    def __call__(self, other: Array, /) -> ExprArray: ...


def _operator(operation: str, ufunc: np.ufunc, *, is_reflected: bool = False) -> Any:
    """The method of an operator. An array, or a column of a table, is NumPy's to take entry by entry."""

    def method(self: Node, other: Any) -> Any:
        # Large models spend most of their building time in this case.
        if isinstance(other, (Expr, int, float)) and isinstance(self, Expr) and operation != "!=":
            kind, other = Constraint if operation in COMPARISONS else Expr, expression(other)
            return kind._of(operation, other, self) if is_reflected else kind._of(operation, self, other)
        if isinstance(other, Constraint) and operation == "*":
            return NotImplemented
        is_array = hasattr(other, "__array__") and not isinstance(other, np.generic)
        pair = (self, np.asarray(other) if is_array else other)
        a, b = reversed(pair) if is_reflected else pair
        return ufunc(a, b) if is_array else formula(operation, a, b)

    return method


def _operators(operation: str, ufunc: np.ufunc) -> tuple[Any, Any]:
    return _operator(operation, ufunc), _operator(operation, ufunc, is_reflected=True)


class Formula(Node):
    """An expression or a constraint. `_numpy.py` teaches NumPy to use it."""

    __slots__ = ()

    def subs(self, replacements: Mapping[Any, Any]) -> Any:
        """A copy with a value in place of each of these variables, all at once. A key may be an array of them."""
        from ._calculus import substituted

        return substituted([self], replacements)[0]

    def _sympy_(self) -> NoReturn:
        """SymPy then leaves an operator with this operand to Tahr."""
        raise sys.modules["sympy"].SympifyError(f"{self!r}, a formula of Tahr; `tahr.to_sympy` converts it")

    def __repr__(self) -> str:
        return _text(self)


class Scalar(Formula, Generic[T_co]):
    """What real and complex expressions share."""

    __slots__ = ()
    __hash__ = Node.__hash__

    __add__: _Arithmetic[T_co]
    __radd__: _Arithmetic[T_co]
    __sub__: _Arithmetic[T_co]
    __rsub__: _Arithmetic[T_co]
    __mul__: _Arithmetic[T_co]
    __rmul__: _Arithmetic[T_co]
    __truediv__: _Arithmetic[T_co]
    __rtruediv__: _Arithmetic[T_co]
    __add__, __radd__ = _operators("+", np.add)
    __sub__, __rsub__ = _operators("-", np.subtract)
    __mul__, __rmul__ = _operators("*", np.multiply)
    __truediv__, __rtruediv__ = _operators("/", np.divide)
    __pow__: _Arithmetic[T_co] = _operator("**", np.power)
    __eq__: _Comparison = _operator("==", np.equal)  # type: ignore[assignment]
    __ne__: _Comparison = _operator("!=", np.not_equal)  # type: ignore[assignment]
    __le__: _Comparison = _operator("<=", np.less_equal)
    __ge__: _Comparison = _operator(">=", np.greater_equal)
    __lt__: _Comparison = _operator("<", np.less)
    __gt__: _Comparison = _operator(">", np.greater)

    def __rpow__(self, base: Operand | ComplexOperand | Array) -> Any:
        _native.refuse_rounded_base(1)
        return _operator("**", np.power, is_reflected=True)(self, base)

    def __neg__(self) -> T_co:
        return formula("neg", self)  # type: ignore[no-any-return]

    def __pos__(self) -> Self:
        return self

    def __abs__(self) -> Expr:
        return Expr._of("abs", self)

    def diff(self, *variables: Any) -> Any:
        """The derivative by each variable in turn. A number after a variable repeats it: `e.diff(x, 2)`.

        It is the formal one, which is true wherever the expression is smooth: a step counts as flat.
        """
        from ._calculus import differentiated

        return differentiated([self], variables)[0]

    def __bool__(self) -> NoReturn:
        raise TypeError("an expression has no truth value; `tahr.where` chooses between two expressions")

    def __float__(self) -> NoReturn:
        raise TypeError(
            "an expression is not a float; use `tahr.sin` or `np.sin` in place of `math.sin`, "
            "and `dtype=object` for an array that is to hold it"
        )


class Expr(Scalar["Expr"]):
    """A real function of some variables. Arithmetic gives an `Expr`, and a comparison a `Constraint`."""

    __slots__ = ()

    __mod__: _Arithmetic[Expr]
    __rmod__: _Arithmetic[Expr]
    __mod__, __rmod__ = _operators("mod", np.remainder)

    def __init__(self, value: Operand) -> None:
        """A number or an uncertain value, as an expression."""
        self._become(expression(value))

    def __floordiv__(self, divisor: Operand) -> Expr:
        return math.floor(self / divisor)

    def __rfloordiv__(self, dividend: Operand) -> Expr:
        return math.floor(dividend / self)

    def __floor__(self) -> Expr:
        return Expr._of("floor", self)

    def __ceil__(self) -> Expr:
        return Expr._of("ceil", self)

    def __trunc__(self) -> Any:
        return np.trunc(self)  # type: ignore[call-overload]

    def __round__(self, digits: int = 0) -> Any:
        """As in Python and NumPy, a half goes to the even neighbour."""
        return np.round(self, digits)  # type: ignore[call-overload]

    @property
    def real(self) -> Expr:
        """The expression itself."""
        return self

    @property
    def imag(self) -> Expr:
        """Zero, wherever the expression is defined."""
        return Complex(self).imag

    def conjugate(self) -> Expr:
        """The expression itself."""
        return self

    def within(self, *bounds: Range | Operand | None) -> Constraint:
        """The constraint that the value lies in a range, given as one argument or as its two ends."""
        ends: Any = bounds[0] if len(bounds) == 1 else bounds
        span = range_of(ends)
        return (
            Constraint(comparisons(self, span))
            if parameter_names([span])
            else Constraint._of("within", self, span)
        )

    def integer(self) -> Constraint:
        """The constraint that the value is an integer."""
        return Constraint._of("integer", self)


class _Named(Expr):
    """A leaf that is known by its name."""

    __slots__ = ("__weakref__",)
    # One object for each name lets it be a key, although `==` makes a constraint.
    _named: ClassVar[WeakValueDictionary[tuple[str, str], Any]] = WeakValueDictionary()
    _lock: ClassVar[threading.Lock] = threading.Lock()

    @classmethod
    def _interned(cls, kind: str, name: str) -> Any:
        if not isinstance(name, str) or not name:
            raise TypeError(f"a {kind} needs a name, but got {name!r}")
        with cls._lock:
            return cls._named.setdefault((kind, name), cls._of(kind, datum=name))

    def __init__(self, name: str) -> None:
        pass

    def __reduce__(self) -> tuple[type[Any], tuple[str]]:
        return type(self), (self.name,)

    @property
    def name(self) -> str:
        """The name."""
        return str(self._datum)


class Variable(_Named):
    """An unknown. Two variables with the same name are the same."""

    __slots__ = ()

    def __new__(cls, name: str) -> Variable:  # noqa: PYI034 - it is always this class
        if isinstance(name, Parameter):
            raise TypeError(
                f"`{name}` is a parameter: it has no domain, and gets its value after `tahr.compile`"
            )
        return Variable._interned("variable", name)  # type: ignore[no-any-return]


class Parameter(_Named):
    """A constant whose value comes later; see `compile`. Two parameters with the same name are the same."""

    __slots__ = ()

    def __new__(cls, name: str) -> Parameter:  # noqa: PYI034 - it is always this class
        return Parameter._interned("parameter", name)  # type: ignore[no-any-return]


def parameters(names: str | Iterable[str]) -> tuple[Parameter, ...]:
    """Parameters with these names. In one string, spaces or commas part them."""
    return tuple(map(Parameter, _parted(names)))


def parameter_names(roots: Iterable[Node]) -> list[str]:
    """The names of the parameters in some formulas, in the order in which they first occur."""
    leaves = dict.fromkeys(
        (node._operation, node._datum) for node in ordered(roots) if isinstance(node, _Named)
    )
    names = [str(name) for kind, name in leaves if kind == "parameter"]
    for name in names:
        if ("variable", name) in leaves:
            raise ModelError(f"`{name}` is both a variable and a parameter")
    return names


def comparisons(value: Node, bounds: Node) -> list[Constraint]:
    """That a value lies in a range, as one comparison for each finite end."""
    is_finite: Any = bounds._datum
    signs = [sign for sign, has_end in zip((">=", "<="), is_finite, strict=True) if has_end]
    return [formula(sign, value, end) for sign, end in zip(signs, bounds._args, strict=True)]


def variables(names: str | Iterable[str]) -> tuple[Variable, ...]:
    """Variables with these names. In one string, spaces or commas part them."""
    return tuple(map(Variable, _parted(names)))


def _parted(names: str | Iterable[str]) -> Iterable[str]:
    return names.replace(",", " ").split() if isinstance(names, str) else names


class Complex(Scalar["Complex"]):
    """A complex function of some variables. An equation between two is a pair of real equations.

    Functions take their principal values.
    """

    __slots__ = ()

    def __init__(self, real: Operand | ComplexOperand, imag: Operand | None = None) -> None:
        """`real + imag*1j`, or any one value as a complex expression."""
        parts: Any = (real, 0 if imag is None else imag)
        if imag is None and isinstance(real, (complex, np.complexfloating)):
            parts = real.real, real.imag
        is_whole = imag is None and isinstance(real, Complex)
        self._become(parts[0] if is_whole else Complex._of("complex", *map(expression, parts)))

    @property
    def real(self) -> Expr:
        """The real part."""
        return Expr._of("re", self)

    @property
    def imag(self) -> Expr:
        """The imaginary part."""
        return Expr._of("im", self)

    def conjugate(self) -> Complex:
        """The conjugate."""
        return Complex._of("conj", self)


class ComplexVariable(Complex):
    """A complex unknown. Its parts are the variables `re(name)` and `im(name)`."""

    __slots__ = ()

    def __init__(self, name: str) -> None:
        name = Variable(name).name
        self._become(Complex(Variable(f"re({name})"), Variable(f"im({name})")))

    @property
    def name(self) -> str:
        """The name."""
        return str(self._args[0]._datum)[len("re(") : -1]

    @property
    def real(self) -> Variable:
        """The variable `re(name)`."""
        return Variable(f"re({self.name})")

    @property
    def imag(self) -> Variable:
        """The variable `im(name)`."""
        return Variable(f"im({self.name})")

    def __repr__(self) -> str:
        return self.name


def real_parts(values: Iterable[Any]) -> list[Expr]:
    """Each real value, and the two parts of each complex one."""
    return [part for z in values for part in ((z.real, z.imag) if isinstance(z, Complex) else (z,))]


def complex_variables(names: str | Iterable[str]) -> tuple[ComplexVariable, ...]:
    """Complex variables with these names. In one string, spaces or commas part them."""
    return tuple(map(ComplexVariable, _parted(names)))


class Constraint(Formula):
    """A condition on some variables. `&`, `|` and `~` are and, or and not.

    `~c` holds where `c` is defined and false.
    """

    __slots__ = ()

    def __init__(self, parts: Constraints) -> None:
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

    def __mul__(self, value: Any) -> Any:
        """As in NumPy, `(x > 0) * y` is `y` where the condition holds, and zero elsewhere."""
        from ._functions import where

        return where(self, 1, 0) * value

    __rmul__ = __mul__

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "a constraint has no truth value; write `x.within(a, b)` for `a <= x <= b`, "
            "`&`, `|`, `~` with brackets for `and`, `or`, `not`, `tahr.where` for `if`, "
            "and `tahr.array` in place of `np.array` for an array that is to be compared"
        )


def is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes, Interval, Mapping))


def constraints(parts: Constraints) -> list[Constraint]:
    """The constraints in a nest of lists and arrays, in order."""
    listed: list[Constraint] = []

    def add(part: Any) -> None:
        part = part if isinstance(part, Constraint) else adopted(part)
        if isinstance(part, Constraint):
            listed.append(part)
        elif is_collection(part):
            for inner in part.flat if isinstance(part, np.ndarray) else part:
                add(inner)
        else:
            raise TypeError(f"constraint {len(listed)} is {part!r}, which is no comparison of expressions")

    add(parts)
    return listed
