"""Linear algebra with proof, on numbers and intervals, and by formula on small matrices of expressions.

`np.linalg.solve`, `inv`, `det` and `norm` come here when they are given one of Tahr's arrays.
"""

from __future__ import annotations

import itertools
import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.linalg import LinAlgError

from . import _native
from ._arrays import array, entrywise, objects, shaped, wrapped
from ._expr import Complex, scalar
from ._interval_array import IntervalArray, Packed, from_bytes, packed, unpacked
from ._operations import is_symbolic, operate

__all__ = ["det", "inv", "matmul", "norm", "solve"]

_LARGEST_EXPANDED = 8
"""The size up to which a determinant is written out. Each further row doubles its length."""


def matmul(a: Any, b: Any) -> Any:
    """`a @ b`. On numbers and intervals it encloses the exact product."""
    if is_symbolic(a) or is_symbolic(b):
        return wrapped(
            np.matmul(*(objects(one if isinstance(one, IntervalArray) else array(one)) for one in (a, b)))
        )
    left, right = packed(a), packed(b)
    if not left.ndim or not right.ndim or left.shape[-1] != right.shape[-min(right.ndim, 2)]:
        raise ValueError(f"arrays of the shapes {left.shape} and {right.shape} have no matrix product")

    def product(a: Packed, b: Packed) -> bytearray:
        return _native.matrix_product(a.tobytes(), b.tobytes(), [len(a), *b.shape])

    result = _stacked(product, np.atleast_2d(left), right)
    return unpacked(result if left.ndim > 1 else result.squeeze(-min(right.ndim, 2)))


def _stacked(function: Callable[[Packed, Packed], bytearray], left: Packed, right: Packed) -> Packed:
    """Applies a function of two matrices to stacks of them. A vector on the right is one column."""
    if right.ndim == 1:
        return _stacked(function, left, right[:, None])[..., 0]
    stack = np.broadcast_shapes(left.shape[:-2], right.shape[:-2])
    left, right = (np.broadcast_to(one, stack + one.shape[-2:]) for one in (left, right))
    bounds = bytearray().join(function(left[place], right[place]) for place in np.ndindex(stack))
    return from_bytes(bounds, (*stack, left.shape[-2], right.shape[-1]))


def _size(shape: tuple[int, ...]) -> int:
    if len(shape) < 2 or shape[-1] != shape[-2]:
        raise LinAlgError(f"expected a square matrix, but found the shape {shape}")
    return shape[-1]


def solve(a: Any, b: Any) -> Any:
    """Encloses the solution of `a @ x == b` for every matrix in `a` and every right side in `b`.

    It raises `np.linalg.LinAlgError` unless it proves each of those matrices regular. On expressions it gives
    Cramer's formula, which is defined where the matrix is regular.
    """
    is_formula = is_symbolic(a) or is_symbolic(b)
    convert: Any = array if is_formula else packed
    left, right = convert(a), convert(b)
    if not right.ndim or _size(left.shape) != right.shape[-min(right.ndim, 2)]:
        raise ValueError(f"a matrix of the shape {left.shape} takes no right side of the shape {right.shape}")
    if is_formula:
        adjugate, determinant = _adjugate(left)
        return adjugate @ right / determinant

    def solution(a: Packed, b: Packed) -> bytearray:
        bounds = _native.matrix_solution(a.tobytes(), b.tobytes(), *b.shape)
        if bounds is not None:
            return bounds
        if any(np.any(one.real > one.imag) for one in (a, b)):
            raise LinAlgError("an entry of the system is empty")
        raise LinAlgError("the matrix is not proved regular: it is singular, close to that, or too wide")

    return unpacked(_stacked(solution, left, right))


def inv(a: Any) -> Any:
    """Encloses the inverse of every matrix in `a`, or fails as `solve` does."""
    if is_symbolic(a):
        adjugate, determinant = _adjugate(array(a))
        return adjugate / determinant
    matrix = IntervalArray(a)
    return solve(matrix, np.eye(_size(matrix.shape)))


def det(a: Any) -> Any:
    """The determinant of a matrix of up to 8 rows: a formula of expressions, or else an enclosure."""
    rows = _rows(array(a) if is_symbolic(a) else IntervalArray(a))
    return _minors(rows, len(rows))[tuple(range(len(rows)))]


def _rows(matrix: Any) -> list[list[Any]]:
    if not 0 < _size(matrix.shape) <= _LARGEST_EXPANDED or matrix.ndim > 2:
        raise LinAlgError(
            f"a determinant is written out for one matrix of 1 to {_LARGEST_EXPANDED} rows, but the shape is "
            f"{matrix.shape}; in a model, state a larger system as `A @ x == b`"
        )
    return list(matrix.tolist())


def _minors(rows: list[list[Any]], width: int) -> dict[tuple[int, ...], Any]:
    """The determinant of these rows for each choice of as many columns, by Laplace's expansion with sharing."""
    minors: dict[tuple[int, ...], Any] = {(): 1}
    for size, row in enumerate(reversed(rows), start=1):
        smaller, minors = minors, {}
        for columns in itertools.combinations(range(width), size):
            for place, column in enumerate(columns):
                term = (
                    row[column] * smaller[columns[:place] + columns[place + 1 :]] if size > 1 else row[column]
                )
                minors[columns] = (
                    (operator.sub if place % 2 else operator.add)(minors[columns], term) if place else term
                )
    return minors


def _adjugate(matrix: Any) -> tuple[Any, Any]:
    """The adjugate and the determinant."""
    rows, cofactors = _rows(matrix), []
    size = len(rows)
    for row in range(size):
        minors = _minors(rows[:row] + rows[row + 1 :], size)
        for column in range(size):
            minor = scalar(minors[tuple(other for other in range(size) if other != column)])
            cofactors.append(-minor if (row + column) % 2 else minor)
    adjugate = shaped(cofactors, (size, size)).T
    return adjugate, matrix[0] @ adjugate[:, 0]


def norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    """As `np.linalg.norm`, but for the norms of a matrix that need its singular values."""
    entries: Any = array(x) if is_symbolic(x) else IntervalArray(x)
    axes = tuple(range(entries.ndim)) if axis is None else axis if isinstance(axis, tuple) else (axis,)
    if ord is None or (ord, len(axes)) in [(2, 1), ("fro", 2)]:
        squares = entries**2 if isinstance(entries, IntervalArray) else entrywise(_squared_modulus, entries)
        result = operate("sqrt", np.sum(squares, axis=axes, keepdims=True))
    elif len(axes) == 1 and ord in (math.inf, -math.inf):
        result = (np.max if ord > 0 else np.min)(abs(entries), axis=axes, keepdims=True)
    elif len(axes) == 1 and ord == 1:
        result = np.sum(abs(entries), axis=axes, keepdims=True)
    elif len(axes) == 1 and not isinstance(ord, str) and ord > 0:
        result = np.sum(abs(entries) ** ord, axis=axes, keepdims=True) ** (1 / Fraction(ord))
    elif len(axes) == 2 and ord in (1, math.inf):
        summed, greatest = axes if ord == 1 else reversed(axes)
        result = np.max(np.sum(abs(entries), axis=summed, keepdims=True), axis=greatest, keepdims=True)
    else:
        raise ValueError(f"Tahr has no norm of the order {ord!r} over {len(axes)} axes")
    return result if keepdims or not axes else np.squeeze(result, axis=axes)


def _squared_modulus(z: Any) -> Any:
    return z.real**2 + z.imag**2 if isinstance(z, Complex) else z**2
