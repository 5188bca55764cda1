"""Arrays of intervals, computed on the SIMD kernels."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import NDArray

from . import _native
from ._arrays import ExprArray, unmasked
from ._expr import ORDERED, check_order
from ._native import Interval
from ._node import PICKLE_FORMAT, check_format

Packed: TypeAlias = NDArray[np.complex128]
"""Each entry holds two bounds as its two parts. NumPy can then index, reshape and broadcast whole intervals."""
Floats: TypeAlias = NDArray[np.float64]
Axis: TypeAlias = int | tuple[int, ...] | None

_EXACT_INTEGERS = 2**53
_CHUNK = 2048
"""The entries in one native call. Larger copies need fresh pages of memory, which cost more than the arithmetic."""


class IntervalArray(NDArrayOperatorsMixin):
    """An array of intervals, with NumPy's shapes, indexing, broadcasting and ufuncs.

    Each operation encloses its exact result. `&` and `|` are intersection and hull, as for an `Interval`.
    """

    __slots__ = ("_packed",)
    __pandas_priority__ = ExprArray.__pandas_priority__
    _packed: Packed

    if TYPE_CHECKING:
        # `_numpy.py` supplies it.
        def __array_ufunc__(self, ufunc: np.ufunc, method: str, /, *inputs: Any, **options: Any) -> Any: ...

    def __init__(self, lo: Any, hi: Any = None) -> None:
        """All between two arrays of bounds, or else an enclosure of each entry of one array.

        An entry may be anything that `Interval` takes.
        """
        self._packed = _enclosures(lo, hi)

    @property
    def lo(self) -> Floats:
        """The lower bounds, read-only; `inf` for an empty entry."""
        return _read_only(self._packed.real)

    @property
    def hi(self) -> Floats:
        """The upper bounds, read-only; `-inf` for an empty entry."""
        return _read_only(self._packed.imag)

    @property
    def mid(self) -> Floats:
        """A double near the middle of each entry, as `Interval.mid` is."""
        with np.errstate(all="ignore"):
            middle = np.nan_to_num(self.lo / 2 + self.hi / 2, nan=0, posinf=0, neginf=0)
        return np.where(self.is_empty, np.nan, np.clip(middle, self.lo, self.hi))

    @property
    def width(self) -> Floats:
        """`hi - lo`, rounded up."""
        return np.where(self.is_empty, np.nan, packed(computed("-", self, self)).imag)

    @property
    def is_empty(self) -> NDArray[np.bool_]:
        """Whether each entry has no point."""
        return self.lo > self.hi

    def contains(self, other: Any) -> NDArray[np.bool_]:
        """Whether each entry holds the number or the whole interval at its place in `other`."""
        inner = packed(other)
        return (self.lo <= inner.real) & (inner.imag <= self.hi)

    def __contains__(self, other: Any) -> bool:
        """Whether every entry does, so that a point is `in` a box."""
        return bool(self.contains(other).all())

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each axis."""
        return self._packed.shape

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return self._packed.ndim

    @property
    def size(self) -> int:
        """The number of entries."""
        return self._packed.size

    @property
    def T(self) -> Any:
        """The transpose."""
        return self.transpose()

    def transpose(self, *axes: Any) -> Any:
        """The same entries with the axes in another order."""
        return unpacked(self._packed.transpose(*axes))

    def reshape(self, *shape: Any) -> Any:
        """The same entries in another shape."""
        return unpacked(self._packed.reshape(*shape))

    def ravel(self) -> Any:
        """The same entries along one axis."""
        return self.reshape(-1)

    def copy(self) -> IntervalArray:
        """An array that shares no memory with this one."""
        return IntervalArray(self)

    def tolist(self) -> Any:
        """Nested lists of `Interval`s."""
        return np.asarray(self).tolist()

    def sum(self, axis: Axis = None, *, keepdims: bool = False) -> Any:
        """Encloses the sum of all entries, or those along some axes."""
        return reduced("+", self, axis, keepdims)

    def prod(self, axis: Axis = None, *, keepdims: bool = False) -> Any:
        """Encloses the product."""
        return reduced("*", self, axis, keepdims)

    def min(self, axis: Axis = None, *, keepdims: bool = False) -> Any:
        """Encloses the least entry."""
        return reduced("min", self, axis, keepdims)

    def max(self, axis: Axis = None, *, keepdims: bool = False) -> Any:
        """Encloses the greatest entry."""
        return reduced("max", self, axis, keepdims)

    def mean(self, axis: Axis = None, *, keepdims: bool = False) -> Any:
        """Encloses the mean."""
        return self.sum(axis, keepdims=keepdims) / math.prod(
            self.shape[one] for one in _axes(axis, self.ndim)
        )

    def hull(self, axis: Axis = None, *, keepdims: bool = False) -> Any:
        """The least interval that holds the entries."""
        return reduced("|", self, axis, keepdims)

    def dot(self, other: Any) -> Any:
        """As `np.dot`."""
        return np.dot(self, other)

    def __len__(self) -> int:
        return len(self._packed)

    def __iter__(self) -> Iterator[Any]:
        return map(unpacked, self._packed)

    def __getitem__(self, index: Any) -> Any:
        return unpacked(self._packed[index])

    def __setitem__(self, index: Any, value: Any) -> None:
        self._packed[index] = packed(value)

    def __bool__(self) -> bool:
        raise TypeError("an IntervalArray has no truth value; ask `is_empty.any()` or the like")

    def __rpow__(self, base: Any) -> Any:
        _native.refuse_rounded_base(1)
        return np.power(base, self)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[np.object_]:
        """An array of `Interval` objects."""
        if dtype is not None and np.dtype(dtype) != object:
            raise TypeError("an IntervalArray is no array of numbers; take its `lo`, its `hi` or its `mid`")
        entries = map(_interval, self._packed.ravel().tolist())
        return np.fromiter(entries, dtype=object, count=self.size).reshape(self.shape)

    def _text(self, prefix: str) -> str:
        digits = np.get_printoptions()["precision"]
        entry: Any = {"complex_kind": lambda bounds: _interval(bounds)._rounded(digits)}
        return np.array2string(self._packed, separator=", ", prefix=prefix, formatter=entry)

    def __str__(self) -> str:
        return self._text("")

    def __repr__(self) -> str:
        return f"IntervalArray({self._text('IntervalArray(')})"

    def __getstate__(self) -> dict[str, Any]:
        return {"format": PICKLE_FORMAT, "bounds": self._packed}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._packed = check_format(state)["bounds"]


def _read_only(bounds: Floats) -> Floats:
    bounds.flags.writeable = False
    return bounds


def _interval(bounds: complex) -> Interval:
    return Interval.empty() if bounds.real > bounds.imag else Interval(bounds.real, bounds.imag)


def _doubles(values: Any) -> Floats | None:
    """The same numbers as doubles, if that rounds none of them."""
    if isinstance(values, IntervalArray):
        return None
    given = np.asarray(unmasked(values))
    if given.dtype.kind not in "biuf" or given.dtype.itemsize > 8:
        return None
    doubles = given.astype(np.float64, copy=False)
    # NumPy has already rounded a large integer in a list that also holds a float.
    may_be_rounded = given.dtype.kind in "iu" or isinstance(values, (list, tuple))
    is_large = may_be_rounded and np.any(np.isfinite(doubles) & (np.abs(doubles) >= _EXACT_INTEGERS))
    return None if is_large else doubles


def _enclosures(lo: Any, hi: Any) -> Packed:
    if hi is None and isinstance(lo, IntervalArray):
        return lo._packed.copy()
    lows, highs = _doubles(lo), _doubles(lo if hi is None else hi)
    if lows is None or highs is None:
        ends = np.broadcast(*(np.asarray(end, dtype=object) for end in ((lo,) if hi is None else (lo, hi))))
        entries = [complex(*Interval(*pair)) for pair in ends]
        return np.array(entries, dtype=np.complex128).reshape(ends.shape)
    bounds = np.empty(np.broadcast(lows, highs).shape, dtype=np.complex128)
    bounds.real, bounds.imag = lows, highs
    is_real = (lows <= highs) & (lows < math.inf) & (highs > -math.inf)
    if not is_real.all():
        place = tuple(np.argwhere(~is_real)[0].tolist())
        where = f" at {list(place)}" if place else ""
        raise ValueError(f"no real number lies from {bounds[place].real} to {bounds[place].imag}{where}")
    return bounds


def packed(value: Any) -> Packed:
    return value._packed if isinstance(value, IntervalArray) else _enclosures(value, None)


def unpacked(entries: Any) -> Any:
    """An `IntervalArray` that shares this memory, or an `Interval` if there is no axis."""
    if not entries.ndim:
        return _interval(complex(entries))
    array = object.__new__(IntervalArray)
    array._packed = entries
    return array


def from_bytes(bounds: bytearray, shape: tuple[int, ...]) -> Packed:
    return np.frombuffer(bounds, dtype=np.complex128).reshape(shape)


def _computed(operation: str, *args: Packed) -> Packed:
    shape = np.broadcast(*args).shape
    rows = [
        (arg if arg.size == 1 or arg.shape == shape else np.broadcast_to(arg, shape)).ravel() for arg in args
    ]
    result = np.empty(math.prod(shape), dtype=np.complex128)
    for first in range(0, len(result), _CHUNK):
        part = result[first : first + _CHUNK]
        chunks = [(row if len(row) == 1 else row[first : first + _CHUNK]).tobytes() for row in rows]
        part[:] = from_bytes(_native.entrywise(operation, chunks, len(part)), part.shape)
    return result.reshape(shape)


def computed(operation: str, *args: Any) -> Any:
    """An operation on each entry of arrays, which are broadcast."""
    entries = list(map(packed, args))
    if operation in ORDERED:
        for order in np.unique(entries[0]):
            check_order(operation, _interval(order))
    return unpacked(_computed(operation, *entries))


def _axes(axis: Axis, count: int) -> list[int]:
    return list(range(count)) if axis is None else list(axis) if isinstance(axis, tuple) else [axis]


def reduced(operation: str, array: Any, axis: Axis, keepdims: bool) -> Any:
    """Combines the entries along some axes in pairs, which keeps the lanes full."""
    entries = packed(array)
    axes = _axes(axis, entries.ndim)
    rows = np.moveaxis(entries, axes, range(len(axes)))
    rest = rows.shape[len(axes) :]
    rows = rows.reshape(math.prod(rows.shape[: len(axes)]), *rest)
    if not len(rows):
        identity = {"+": Interval(0), "*": Interval(1), "|": Interval.empty()}.get(operation)
        if identity is None:
            raise ValueError(f"`{operation}` needs at least one entry")
        rows = np.full((1, *rest), complex(*identity))
    while len(rows) > 1:
        half = len(rows) // 2
        rows = np.concatenate([_computed(operation, rows[:half], rows[half : 2 * half]), rows[2 * half :]])
    result = np.array(rows[0])
    return unpacked(np.expand_dims(result, axes) if keepdims else result)
