"""Domains as users write them, and boxes whose sides are known by name."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal
from operator import attrgetter
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._arrays import entrywise, objects, shaped
from ._expr import (
    Complex,
    ComplexVariable,
    Expr,
    Variable,
    adopted,
    is_collection,
    is_complex,
    range_of,
    scalar,
)
from ._interval_array import IntervalArray
from ._native import Interval
from ._node import Node

T = TypeVar("T")

Domain: TypeAlias = Mapping[Any, Any]
"""Maps each variable, name or array of variables to its bounds."""


class ComplexInterval(NamedTuple):
    """A rectangle of the complex plane."""

    real: Interval
    imag: Interval

    @property
    def mid(self) -> complex:
        """A number near the middle."""
        return complex(self.real.mid, self.imag.mid)

    def __contains__(self, z: Any) -> bool:
        return (
            (z in self.real and 0 in self.imag)
            if isinstance(z, Interval)
            else z.real in self.real and z.imag in self.imag
        )

    def __str__(self) -> str:
        return f"{self.real} + {self.imag}j"


class _ByName(dict[Variable, T]):
    """A value for each variable. A key may also be a name, a complex variable, or an array of variables."""

    def __getitem__(self, key: Any) -> Any:
        key = adopted(key)
        if is_collection(key):
            keys = objects(key)
            return self._array([self[one] for one in keys.flat], keys.shape)
        name = key.name if isinstance(key, (Variable, ComplexVariable)) else key
        if isinstance(name, str) and name:
            if super().__contains__(Variable(name)):
                return super().__getitem__(Variable(name))
            if super().__contains__((z := ComplexVariable(name)).real):
                return self._complex(self[z.real], self[z.imag])
        raise KeyError(key)

    def __contains__(self, key: object) -> bool:
        return self.get(key) is not None

    def get(self, key: Any, default: Any = None) -> Any:
        try:
            return self[key]
        except KeyError:
            return default

    def _array(self, entries: list[Any], shape: tuple[int, ...]) -> Any:
        return np.asarray(shaped(entries, shape))

    def _complex(self, real: T, imag: T) -> Any:
        return real, imag


class Box(_ByName[Interval]):
    """The sides of a box by variable or by name. It can serve as a domain.

    An array of variables has an `IntervalArray`, and a complex variable a `ComplexInterval`.
    """

    @classmethod
    def _of(cls, variables: Sequence[Variable], bounds: NDArray[np.float64]) -> Box:
        if np.shape(bounds) != (len(variables), 2):
            raise ValueError(
                f"a box of this model has the shape ({len(variables)}, 2), not {np.shape(bounds)}"
            )
        return cls((variable, Interval(lo, hi)) for variable, (lo, hi) in zip(variables, bounds, strict=True))

    def _array(self, entries: list[Any], shape: tuple[int, ...]) -> Any:
        return enclosures(entries, shape)

    def _complex(self, real: Interval, imag: Interval) -> ComplexInterval:
        return ComplexInterval(real, imag)

    @property
    def mid(self) -> dict[str, float]:
        """A double near the middle of each side, by the name of its variable."""
        return {variable.name: side.mid for variable, side in self.items()}


class Digits(NamedTuple):
    """One coordinate of a root: its value rounded to the digits that were asked for, and proved bounds."""

    value: Decimal
    lower: Decimal
    upper: Decimal

    def __str__(self) -> str:
        return str(self.value)


class RefinedRoot(_ByName[Digits]):
    """The `Digits` of a root by variable or by name. A complex variable has a pair of them."""


def enclosures(entries: list[Any], shape: tuple[int, ...]) -> Any:
    """An `IntervalArray`, or a plain array if any entry is a `ComplexInterval`."""
    array = np.asarray(shaped(entries, shape))
    return array if any(isinstance(entry, ComplexInterval) for entry in entries) else IntervalArray(array)


def ranges(domain: Domain) -> list[tuple[str, Node]]:
    """The name and the range of each real variable of a domain, in order."""
    if not isinstance(domain, Mapping):
        raise TypeError(f"the domain must map each variable to its bounds, but is {domain!r}")
    sides = []
    for key, bounds in domain.items():
        if isinstance(key, Variable):
            sides.append((key.name, range_of(_ends(bounds))))
            continue
        keys = objects(key)
        variables: list[Any] = [
            one if isinstance(one, (Variable, ComplexVariable)) else _variable(one) for one in keys.flat
        ]
        if variables and all(isinstance(variable, Complex) for variable in variables):
            real, imag = (spread(part, keys.shape).flat for part in _rectangle(bounds))
            for z, *parts in zip(variables, real, imag, strict=True):
                sides += [(z.real.name, range_of(parts[0])), (z.imag.name, range_of(parts[1]))]
        else:
            pairs = zip(variables, spread(bounds, keys.shape).flat, strict=True)
            sides += [(_variable(variable).name, range_of(ends)) for variable, ends in pairs]
    return sides


def assignments(mapping: Mapping[Any, Any]) -> dict[Variable, Expr]:
    """The expression for each real variable. One value may serve a whole array of them."""
    if not isinstance(mapping, Mapping):
        raise TypeError(
            f"expected a mapping from variables to expressions, but found {type(mapping).__name__}"
        )
    found: dict[Variable, Expr] = {}
    for key, given in mapping.items():
        keys, values = objects(key), objects(given)
        if (
            values.ndim
            and values.size != keys.size
            or values.ndim > 1 < keys.ndim
            and values.shape != keys.shape
        ):
            needed = (
                f"the shape {keys.shape}" if keys.ndim else "one value, such as a number or an `Interval`"
            )
            raise ValueError(f"`{key}` needs {needed}, but is given the shape {values.shape}")
        for one, value in zip(keys.flat, np.resize(values, keys.size), strict=True):
            one, value = adopted(one), scalar(value)
            name = one.name if isinstance(one, ComplexVariable) else _variable(one).name
            if isinstance(value, Complex) or isinstance(one, ComplexVariable):
                pairs = [(ComplexVariable(name).real, value.real), (ComplexVariable(name).imag, value.imag)]
            else:
                pairs = [(Variable(name), value)]
            for variable, expr in pairs:
                if variable in found:
                    raise ValueError(f"`{variable.name}` has two values")
                found[variable] = expr
    return found


def _variable(key: Any) -> Variable:
    key = adopted(key)
    return key if isinstance(key, Variable) else Variable(key)


def _ends(bounds: Any) -> Any:
    """The ends of a closed interval of SymPy; any other range as it is."""
    if not type(bounds).__module__.startswith("sympy.sets"):
        return bounds
    from ._sympy import closed_ends

    return closed_ends(bounds)


def _is_range(value: Any) -> bool:
    return isinstance(value, (Interval, IntervalArray)) or is_collection(value)


def _holds_complex(corner: Any) -> bool:
    """SymPy's infinity is an end of a range, and has no form as an expression."""
    entries = np.asarray(corner, dtype=object).flat
    return any(
        is_complex(adopted(entry)) for entry in entries if not getattr(entry, "is_extended_real", False)
    )


def _rectangle(bounds: Any) -> tuple[Any, Any]:
    """The bounds of the real parts and those of the imaginary parts."""
    pair = list(bounds) if is_collection(bounds) else []
    if len(pair) == 2 and any(map(_holds_complex, pair)):
        real, imag = (
            tuple(entrywise(attrgetter(part), corner) for corner in pair) for part in ("real", "imag")
        )
        return real, imag
    if len(pair) == 2 and all(map(_is_range, pair)):
        return pair[0], pair[1]
    raise TypeError(
        "the domain of a complex variable is two corners, such as (-1-1j, 1+1j), or a range for each part, "
        f"such as ((-1, 1), (0, 2)), but found {bounds!r}"
    )


def spread(bounds: Any, shape: tuple[int, ...]) -> NDArray[Any]:
    """The range of each entry of an array, from one for all, one for each, or a tuple of lower and upper bounds."""
    bounds = (bounds.lb, bounds.ub) if hasattr(bounds, "lb") else _ends(bounds)
    if not shape or isinstance(bounds, Interval):
        return np.broadcast_to(np.asarray(shaped([bounds], ())), shape)
    is_pair = isinstance(bounds, (tuple, list)) and len(bounds) == 2
    is_each = is_pair and shape[-1] == 2 and all(isinstance(one, (tuple, Interval)) for one in bounds)
    if is_pair and not is_each and (isinstance(bounds, tuple) or not all(map(_is_range, bounds))):
        lo, hi = (np.asarray(end, dtype=object) for end in bounds)
    elif is_pair and all(isinstance(one, np.ndarray) for one in bounds):
        raise ValueError(
            "write lower and upper bounds as a tuple `(lower, upper)`, and ranges as a list of tuples"
        )
    else:
        pairs = objects(_as_pairs(bounds))
        if pairs.shape[-1:] != (2,):
            raise TypeError(f"expected a pair of bounds, or one for each entry, but found {bounds!r}")
        lo, hi = pairs[..., 0], pairs[..., 1]
    try:
        ends = zip(np.broadcast_to(lo, shape).flat, np.broadcast_to(hi, shape).flat, strict=True)
    except ValueError:
        raise ValueError(
            f"bounds of the shapes {lo.shape} and {hi.shape} do not fit an array of the shape {shape}"
        ) from None
    return np.asarray(shaped(list(ends), shape))


def _as_pairs(bounds: Any) -> Any:
    """Nested lists, with the two bounds of each `Interval` in its place."""
    if isinstance(bounds, Interval):
        return [bounds.lo, bounds.hi]
    return [_as_pairs(inner) for inner in bounds] if is_collection(bounds) else bounds
