"""NumPy arrays of expressions and of constraints."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._expr import ComplexVariable, Constraint, Formula, Variable, adopted, constraints, scalar

MOST_VARIABLES = 10_000_000
"""The entries of a vector or a matrix. More are surely a mistake, and would fill the memory."""


class ExprArray(np.ndarray[Any, np.dtype[Any]]):
    """A NumPy array of expressions or of constraints. A comparison gives a constraint for each entry.

    An array of variables can be a key of a domain. `tahr.vector`, `tahr.matrix` and `tahr.array` make one.
    """

    __hash__ = object.__hash__  # type: ignore[assignment]
    # A column of pandas leaves an operator to the operand whose number is the greater.
    __pandas_priority__ = 5000

    @property  # type: ignore[misc]
    def real(self) -> Any:
        """The real parts."""
        return entrywise(lambda entry: scalar(entry).real, self)

    @property  # type: ignore[misc]
    def imag(self) -> Any:
        """The imaginary parts."""
        return entrywise(lambda entry: scalar(entry).imag, self)

    def within(self, *bounds: Any) -> Any:
        """The constraints that the entries lie in ranges, which are given as in a domain."""
        from ._boxes import spread

        ranges = spread(bounds[0] if len(bounds) == 1 else bounds, self.shape)
        return entrywise(lambda entry, ends: scalar(entry).within(ends), self, ranges)  # type: ignore[union-attr]

    def integer(self) -> Any:
        """The constraints that the entries are integers."""
        return entrywise(lambda entry: scalar(entry).integer(), self)  # type: ignore[union-attr]

    def diff(self, *variables: Any) -> ExprArray:
        """The derivative of each entry; see `Expr.diff`."""
        from ._calculus import differentiated

        return shaped(differentiated(list(self.flat), variables), self.shape)

    def subs(self, replacements: Mapping[Any, Any]) -> ExprArray:
        """A copy with a value in place of each of these variables; see `Expr.subs`."""
        from ._calculus import substituted

        return shaped(substituted(list(array(self).flat), replacements), self.shape)

    def clip(self, min: Any = None, max: Any = None) -> Any:  # type: ignore[override]
        """Each entry, kept between two bounds."""
        return np.clip(self, min, max)

    def dot(self, other: Any) -> Any:  # type: ignore[override]
        """As `np.dot`. NumPy's own method would round the products of any floats among the entries."""
        return np.dot(self, other)

    def round(self, decimals: int = 0) -> Any:  # type: ignore[override]
        """Each entry rounded, with a half going to the even neighbour."""
        return np.round(self, decimals)

    def _holds_constraints(self) -> bool:
        return self.size > 0 and isinstance(self.flat[0], Constraint)

    def __bool__(self) -> bool:
        """An entry says why it has no truth value."""
        return bool(self.flat[0]) if self._holds_constraints() else super().__bool__()

    def __add__(self, other: Any) -> Any:
        """An array of constraints is joined to further ones, as a list is."""
        return constraints([self, other]) if self._holds_constraints() else super().__add__(other)

    def __radd__(self, other: Any) -> Any:
        return constraints([other, self]) if self._holds_constraints() else super().__radd__(other)

    def __iadd__(self, other: Any) -> Any:
        return self + other if self._holds_constraints() else np.add(self, other, out=self)

    def __rpow__(self, base: Any) -> Any:  # type: ignore[override]
        _native.refuse_rounded_base(1)
        return np.power(base, self)


def objects(value: Any) -> NDArray[Any]:
    """A plain array of objects, in which each number keeps its exact value."""
    return np.asarray(unmasked(adopted(value)), dtype=object)


def unmasked(value: Any) -> Any:
    """The same value, unless it has masked entries, which `np.asarray` would take for data."""
    if isinstance(value, np.ndarray) and hasattr(value, "mask") and np.any(value.mask):
        raise ValueError("the array has masked entries; leave them out, as `compressed()` does")
    return value


def wrapped(value: Any) -> Any:
    """What NumPy gave, with each array of objects as an `ExprArray`, or as its one entry if it has no axis."""
    if isinstance(value, np.ndarray) and value.dtype == object:
        return value.view(ExprArray) if value.ndim else value.item()
    return type(value)(map(wrapped, value)) if type(value) in (list, tuple) else value


def shaped(entries: list[Any], shape: tuple[int, ...]) -> ExprArray:
    return np.fromiter(entries, dtype=object, count=len(entries)).reshape(shape).view(ExprArray)


def entrywise(function: Callable[..., Any], *args: Any) -> Any:
    """Applies a function of single values to arrays, which are broadcast. Single values give a single value."""
    if all(isinstance(arg, (Formula, int, float)) for arg in args):
        return function(*args)
    # NumPy reports what the processor's flags say after a loop, and rounding outward raises them.
    with np.errstate(all="ignore"):
        return wrapped(np.frompyfunc(function, len(args), 1)(*map(objects, args)))


def array(entries: Any) -> ExprArray:
    """Like `np.array`, for expressions, numbers or constraints. The result can be compared entry by entry."""

    def entry(value: Any) -> Any:
        value = adopted(value)
        return value if isinstance(value, Formula) else scalar(value)

    given = objects(entries)
    return shaped(list(map(entry, given.flat)), given.shape)


def vector(name: str, size: int, *, complex: bool = False) -> ExprArray:
    """An array of variables that are named `name[0]`, `name[1]` and so on."""
    return _unknowns(name, (size,), complex)


def matrix(
    name: str, rows: int | tuple[int, int], columns: int | None = None, *, complex: bool = False
) -> ExprArray:
    """An array of variables that are named `name[0,0]`, `name[0,1]` and so on. It is square by default."""
    shape = rows if isinstance(rows, tuple) else (rows, rows if columns is None else columns)
    return _unknowns(name, shape, complex)


def entry_name(name: str, place: tuple[int, ...]) -> str:
    return f"{name}[{','.join(map(str, place))}]"


def _unknowns(name: str, sizes: tuple[int, ...], is_complex: bool) -> ExprArray:
    name, shape = Variable(name).name, tuple(map(operator.index, sizes))
    if min(shape) < 0 or np.prod(shape, dtype=object) > MOST_VARIABLES:
        raise ValueError(
            f"`{name}` has the shape {shape}, but it must have from 0 to {MOST_VARIABLES} entries"
        )
    kind = ComplexVariable if is_complex else Variable
    return shaped([kind(entry_name(name, place)) for place in np.ndindex(shape)], shape)
