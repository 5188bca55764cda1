"""The functions of NumPy whose own code cannot take expressions or intervals."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from . import _functions as f
from . import linalg
from ._arrays import array, entrywise, objects
from ._expr import scalar
from ._interval_array import IntervalArray, packed, unpacked
from ._operations import is_symbolic, operate
from ._ufuncs import pi_for


def _lifted(x: Any) -> Any:
    """The same value in a type whose arithmetic is not rounded."""
    return entrywise(scalar, x) if is_symbolic(x) else unpacked(packed(x))


def _where(condition: Any, x: Any, y: Any) -> Any:
    if any(map(is_symbolic, (condition, x, y))):
        return f.where(condition, x, y)
    if np.asarray(condition).dtype == object:
        raise TypeError("an interval is no condition")
    if isinstance(x, IntervalArray) or isinstance(y, IntervalArray):
        return unpacked(np.where(condition, packed(x), packed(y)))
    return np.where(condition, objects(x), objects(y))


def _select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    for condition, choice in reversed(list(zip(condlist, choicelist, strict=True))):
        default = _where(condition, choice, default)
    return default


def _piecewise(x: Any, condlist: Any, funclist: Any, *args: Any, **kw: Any) -> Any:
    """The last condition that holds decides, and a further function serves where none does."""
    is_several = isinstance(condlist, (list, tuple)) or np.ndim(condlist) > np.ndim(x)
    conditions = list(condlist) if is_several else [condlist]
    values = [piece(x, *args, **kw) if callable(piece) else piece for piece in funclist]
    default = values.pop() if len(values) == len(conditions) + 1 else 0
    return _select(conditions[::-1], values[::-1], default)


def _clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    lo, hi = min if a_min is None else a_min, max if a_max is None else a_max
    for bound, far, keep in [(lo, -np.inf, f.maximum), (hi, np.inf, f.minimum)]:
        if bound is not None and not (isinstance(bound, float) and bound == far):
            a = keep(a, bound)
    return a


def _round(a: Any, decimals: int = 0) -> Any:
    if abs(decimals) > 400:
        raise ValueError(f"cannot round to {decimals} decimals")
    scale = 10**decimals if decimals >= 0 else Fraction(10) ** decimals
    return np.rint(a * scale) / scale if decimals else np.rint(a)


def _polyval(p: Any, x: Any) -> Any:
    x, (value, *rest) = _lifted(x), list(p) or [0]
    for coefficient in rest:
        value = value * x + coefficient
    return value if rest else value + 0 * x


def _interp(x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None) -> Any:
    """A sum of ramps, so that the result is seen to be continuous. On a narrow `x`, all but one or two are flat."""
    knots = objects(xp).tolist()
    if len(knots) != len(fp) or len(knots) < 2 or not all(a < b for a, b in itertools.pairwise(knots)):
        raise ValueError("`interp` needs two or more points, in increasing order")
    values = list(array(fp) if is_symbolic(x) or is_symbolic(fp) else IntervalArray(fp))
    x, total = entrywise(scalar, x) if is_symbolic(values) else _lifted(x), values[0]
    for (start, end), (before, after) in zip(
        itertools.pairwise(knots), itertools.pairwise(values), strict=True
    ):
        total = total + (after - before) * (
            (_clip(x, start, end) - start) / (Fraction(end) - Fraction(start))
        )
    if left is not None:
        total = operate("chi", knots[0] - x, total, left)
    return total if right is None else operate("chi", x - knots[-1], total, right)


def _angle(z: Any, deg: bool = False) -> Any:
    angle = f.arg(z) if is_symbolic(z) else f.atan2(0, z)
    return np.degrees(angle) if deg else angle


def _linspace(start: Any, stop: Any, num: int = 50, endpoint: bool = True) -> Any:
    if is_symbolic(start) or is_symbolic(stop):
        start, stop = entrywise(scalar, start), entrywise(scalar, stop)
    else:
        start, stop = _lifted(start), _lifted(stop)
    shares = [Fraction(step, max(num - endpoint, 1)) for step in range(num)]
    points = [start + (stop - start) * share for share in shares]
    return array(points) if is_symbolic(start) else IntervalArray(points)


def _dot(a: Any, b: Any, out: None = None) -> Any:
    if out is not None:
        raise TypeError("`numpy.dot` takes no `out` with Tahr's values")
    if min(np.ndim(a), np.ndim(b)) == 0:
        return np.multiply(a, b)
    if np.ndim(b) > 2:
        return np.tensordot(a, b, (-1, -2))
    return linalg.matmul(a, b)


FUNCTIONS: dict[Any, Callable[..., Any]] = {
    np.where: _where,
    np.select: _select,
    np.piecewise: _piecewise,
    np.clip: _clip,
    np.round: _round,
    np.around: _round,
    np.fix: np.trunc,
    np.sinc: lambda x: f.sinc(pi_for(x) * x),
    np.i0: lambda x: f.besseli(0, x),
    np.polyval: _polyval,
    np.interp: _interp,
    np.linspace: _linspace,
    np.angle: _angle,
    np.dot: _dot,
    np.linalg.det: linalg.det,
    np.linalg.inv: linalg.inv,
    np.linalg.norm: linalg.norm,
    np.linalg.solve: linalg.solve,
}
"""They serve expressions and intervals alike."""
