"""From SymPy to Tahr, exactly. SymPy is imported only when it is needed."""

from __future__ import annotations

import functools
import math
import operator
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from . import _functions as f
from ._arrays import array, entry_name, entrywise, objects, shaped
from ._conditions import UNDEFINED, chosen, condition_of
from ._expr import Complex, Constraint, Variable, exact, expression, formula, scalar

SAME = {
    **{
        name: name
        for name in [
            "exp",
            "sin",
            "cos",
            "tan",
            "cot",
            "sec",
            "csc",
            "asin",
            "acos",
            "atan",
            "atan2",
            "sinh",
            "cosh",
            "tanh",
            "coth",
            "sech",
        ]
    },
    **{
        name: name
        for name in [
            "asinh",
            "acosh",
            "atanh",
            "floor",
            "sign",
            "sinc",
            "erf",
            "erfc",
            "gamma",
            "digamma",
            "polygamma",
        ]
    },
    **{f"bessel{kind}": f"bessel{kind}" for kind in "jyik"},
    "Abs": "abs",
    "ceiling": "ceil",
    "log": "ln",
    "LambertW": "lambertw",
    "Mod": "mod",
    "Min": "min",
    "Max": "max",
    "Equality": "==",
    "LessThan": "<=",
    "GreaterThan": ">=",
    "StrictLessThan": "<",
    "StrictGreaterThan": ">",
}
"""The classes of SymPy that mean just what one of Tahr's operations does."""

_LONGEST_NUMBER = 14_000
"""The bits of an integer, a little below what Python agrees to write in decimal."""


def _of(operation: str) -> Callable[..., Any]:
    """A sum, a product, `Min` and `Max` take any number of arguments."""
    apply = functools.partial(formula, operation)
    return lambda *args: functools.reduce(apply, args) if len(args) > 1 else apply(*args)


def _lambertw(x: Any, *branch: Any) -> Any:
    if branch:
        raise ValueError("Tahr has `LambertW` on its principal branch only")
    return f.lambertw(x)


_MEANINGS: dict[str, Callable[..., Any]] = {
    **{name: _of(operation) for name, operation in SAME.items()},
    **{name: _of(name) for name in ["log2", "log10", "log1p", "expm1", "hypot"]},
    "Add": _of("+"),
    "Unequality": _of("!="),
    "Pi": lambda: f.pi,
    "Exp1": lambda: f.exp(exact("1")),
    "GoldenRatio": lambda: (1 + f.sqrt(exact("5"))) / 2,
    "EulerGamma": lambda: -f.digamma(exact("1")),
    "ImaginaryUnit": lambda: Complex(0, 1),
    "NaN": lambda: UNDEFINED,
    "UnevaluatedExpr": lambda x: x,
    "re": lambda z: z.real,
    "im": lambda z: z.imag,
    "arg": f.arg,
    "conjugate": f.conj,
    "log": lambda x, *base: f.log(x) / f.log(*base) if base else f.log(x),
    "LambertW": _lambertw,
    "csch": lambda x: 1 / f.sinh(x),
    "acot": lambda x: f.chi(abs(x), f.pi / 2, f.atan(1 / x)),
    "asec": lambda x: f.acos(1 / x),
    "acsc": lambda x: f.asin(1 / x),
    "acoth": lambda x: f.atanh(1 / x),
    "asech": lambda x: f.acosh(1 / x),
    "acsch": lambda x: f.asinh(1 / x),
    "frac": lambda x: x % 1,
    "Heaviside": lambda x, at_zero=0.5: np.heaviside(x, at_zero),
    "factorial": lambda x: f.gamma(x + 1),
    # It is not real everywhere below zero, as `lgamma` is.
    "loggamma": lambda x: f.lgamma(x) + 0 * f.log(x),
    "trigamma": lambda x: f.polygamma(1, x),
    "beta": lambda a, b: f.gamma(a) * f.gamma(b) / f.gamma(a + b),
    "erf2": lambda a, b: f.erf(b) - f.erf(a),
    "BooleanTrue": lambda: condition_of(True),
    "BooleanFalse": lambda: condition_of(False),
    "And": lambda *parts: Constraint(parts),
    "Or": lambda *parts: functools.reduce(operator.or_, map(condition_of, parts)),
    "Not": lambda part: ~condition_of(part),
    "Xor": lambda *parts: functools.reduce(np.logical_xor, parts),
    "Implies": lambda a, b: ~condition_of(a) | condition_of(b),
    "Equivalent": lambda *parts: Constraint(parts) | Constraint(~part for part in parts),
    "ITE": lambda condition, a, b: condition & a | ~condition & b,
}

_UNEVALUATED = ("Derivative", "Sum", "Product", "Integral", "Subs", "Determinant", "Trace", "Limit")
"""What SymPy may be able to write in other terms."""


def import_sympy() -> Any:
    try:
        import sympy
    except ImportError as error:
        raise ImportError("this needs SymPy, which the extra `tahr[sympy]` installs") from error
    return sympy


def from_sympy(source: Any, symbols: Mapping[Any, Any] | Iterable[Any] = ()) -> Any:
    """The same expression, relation, logic or matrix in Tahr, or the same list, tuple or dict of those.

    Numbers stay exact. A symbol becomes the real variable of its name, whatever SymPy assumes of it.

    Args:
        symbols: What stands for some symbols in place of that, such as a complex variable, a parameter or a number.
            It is a mapping from SymPy's objects or their names, or else a list of Tahr's, matched by name.
    """
    if not isinstance(symbols, Mapping):
        symbols = {one.name: one for one in objects(symbols).flat}
    return _Reader(symbols).read(source)


def closed_ends(interval: Any) -> tuple[Any, Any]:
    """The ends of an interval of SymPy that is to be a domain."""
    if not isinstance(interval, import_sympy().Interval) or not interval.is_closed:
        raise TypeError(f"a domain must be a closed interval, but found {interval}")
    return interval.start, interval.end


class _Reader:
    def __init__(self, symbols: Mapping[Any, Any]) -> None:
        self._sympy = import_sympy()
        self._given = {key: entrywise(scalar, value) for key, value in symbols.items()}
        self._known: dict[Any, Any] = {}
        self._owners: dict[str, Any] = {}

    def read(self, source: Any) -> Any:
        sympy = self._sympy
        if isinstance(source, Mapping):
            return {self.read(key): self.read(value) for key, value in source.items()}
        if isinstance(source, (list, tuple, sympy.Tuple)):
            return (list if isinstance(source, list) else tuple)(map(self.read, source))
        if isinstance(source, (sympy.MatrixBase, sympy.NDimArray, np.ndarray)):
            entries = np.array(source.tolist(), dtype=object)
            return array(shaped(list(map(self.read, entries.flat)), tuple(source.shape)))
        if not isinstance(source, sympy.Basic):
            if isinstance(source, str):
                raise TypeError(f"expected an object of SymPy, but found the string {source!r}")
            return condition_of(source) if isinstance(source, bool) else source
        # SymPy shares its subexpressions, and so must the copy, or it could be exponentially larger.
        if source not in self._known:
            self._known[source] = self._given[source] if source in self._given else self._converted(source)
        return self._known[source]

    def _converted(self, node: Any) -> Any:
        sympy, name = self._sympy, type(node).__name__
        if isinstance(node, sympy.MatrixExpr):
            return self.read(node.as_explicit())
        if node.is_Rational or node.is_Float:
            return _number(node)
        if node.is_Symbol or name in ("Indexed", "MatrixElement"):
            return self._variable(node)
        if node.is_Mul or node.is_Pow:
            return self._product(node)
        if isinstance(node, sympy.Piecewise):
            return self._piecewise(node)
        if isinstance(node, sympy.Poly):
            return self.read(node.as_expr())
        if isinstance(node, sympy.Contains):
            return self.read(node.args[1].as_relational(node.args[0]))
        if node.is_Relational and (sides := self._sides(node)) is not None:
            return sides
        if name in _UNEVALUATED and (evaluated := node.doit()) != node:
            return self.read(evaluated)
        if name not in _MEANINGS or not str(type(node).__module__).startswith("sympy."):
            raise ValueError(f"Tahr has nothing for SymPy's `{name}`, in `{_short(node)}`")
        return _MEANINGS[name](*self._args(node))

    def _args(self, node: Any) -> list[Any]:
        """A constant such as `asin(2)` is complex although its argument is real."""
        args = list(map(self.read, node.args))
        is_function = node.is_Function or node.is_Pow
        if is_function and node.is_number and node.is_extended_real is False:
            args[0] = Complex(args[0])
        return args

    def _sides(self, relation: Any) -> Any:
        """A relation between matrices, or with an infinite side, which is how SymPy writes a half-line."""
        sympy, apply = self._sympy, _MEANINGS[type(relation).__name__]
        if any(isinstance(side, sympy.MatrixExpr) for side in relation.args):
            parts = entrywise(apply, *map(self.read, relation.args))
            return np.any(parts) if isinstance(relation, sympy.Unequality) else parts
        infinite = [side in (sympy.oo, -sympy.oo) for side in relation.args]
        if infinite.count(True) != 1:
            return None
        # Against a real number, only the sign of the infinity matters. The other side must still be defined.
        holds = relation.func(
            *(side if far else 0 for side, far in zip(relation.args, infinite, strict=True))
        )
        return (
            self.read(relation.args[infinite.index(False)]).within(None, None)
            if holds
            else condition_of(False)
        )

    def _variable(self, node: Any) -> Any:
        if node.is_Symbol:
            name = f"{node.name}_{node.dummy_index}" if node.is_Dummy else node.name
        elif all(index.is_Integer for index in node.args[1:]):
            place = tuple(map(int, node.args[1:]))
            for whole in (node.args[0], str(node.args[0])):
                if whole in self._given:
                    return self._given[whole][place]
            name = entry_name(str(node.args[0]), place)
        else:
            raise ValueError(f"the index of `{_short(node)}` is not a number")
        if self._owners.setdefault(name, node) != node:
            raise ValueError(
                f"two different symbols are named `{name}`; SymPy tells them apart by their assumptions"
            )
        return self._given[name] if name in self._given else Variable(name)

    def _product(self, node: Any) -> Any:
        """SymPy writes a quotient with negative powers, and a root as a power."""
        sympy = self._sympy
        if node.is_Pow and not node.exp.could_extract_minus_sign():
            base, exponent = self._args(node)
            if node.exp == sympy.S.Half:
                return f.sqrt(base)
            return f.exp(exponent) if node.base == sympy.E else base**exponent
        above, below = [], []
        for factor in node.args if node.is_Mul else [node]:
            if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
                below.append(
                    self.read(
                        factor.base
                        if factor.exp == -1
                        else sympy.Pow(factor.base, -factor.exp, evaluate=False)
                    )
                )
            elif factor is node:
                return operator.pow(*self._args(node))
            else:
                above.append(self.read(factor))
        if node.args[0] == -1 and node.is_Mul and len(above) > 1:
            above = [-above[1], *above[2:]]
        return f.prod(above) / f.prod(below) if below else f.prod(above)

    def _piecewise(self, node: Any) -> Any:
        """The first condition that holds decides. Where none does, the value is undefined."""
        value = UNDEFINED
        for piece, condition in reversed(node.args):
            value = chosen(Constraint(self.read(condition)), self.read(piece), value)
        return value


def _number(node: Any) -> Any:
    """A `Float` is exactly its binary value, as a float is."""
    if node.is_Float:
        sign, mantissa, exponent, _ = node._mpf_
        if abs(exponent) > _LONGEST_NUMBER:
            raise ValueError(f"the number {node} is too far from one")
        value = (-1) ** sign * int(mantissa) * Fraction(2) ** exponent
        if math.isfinite(float(node)) and value == float(node):
            return expression(float(node))
    else:
        value = Fraction(node.p, node.q)
    if max(abs(value.numerator), value.denominator).bit_length() > _LONGEST_NUMBER:
        raise ValueError(f"a number has more than {_LONGEST_NUMBER} bits")
    return expression(value.numerator if value.denominator == 1 else value)


def _short(node: Any) -> str:
    text = str(node)
    return text if len(text) <= 80 else text[:80] + " …"
