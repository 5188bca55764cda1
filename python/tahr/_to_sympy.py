"""From Tahr to SymPy, exactly."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

from ._arrays import array, shaped
from ._calculus import NAMED
from ._expr import ComplexVariable
from ._node import ordered
from ._operations import OPERATORS
from ._sympy import SAME, import_sympy


def _meanings(s: Any) -> dict[str, Callable[..., Any]]:
    def removable(value: Callable[[Any], Any], at_zero: Any) -> Callable[[Any], Any]:
        return lambda x: s.Piecewise((at_zero, s.Eq(x, 0)), (value(x), True))

    return {
        **{operation: getattr(s, name) for name, operation in SAME.items()},
        **OPERATORS,
        "pi": lambda: s.pi,
        "sqrt": s.sqrt,
        "chi": lambda condition, a, b: s.Piecewise((a, condition <= 0), (b, True)),
        "log10": lambda x: s.log(x, 10),
        "log2": lambda x: s.log(x, 2),
        "log1p": lambda x: s.log(1 + x),
        "expm1": lambda x: s.exp(x) - 1,
        "cbrt": lambda x: s.sign(x) * s.cbrt(abs(x)),
        "round": lambda x: s.sign(x) * s.floor(abs(x) + s.S.Half),
        "lgamma": lambda x: s.log(abs(s.gamma(x))),
        "hypot": lambda a, b: s.sqrt(a**2 + b**2),
        "atanhc": removable(lambda x: s.atanh(x) / x, 1),
        "atanhccc": removable(lambda x: (s.atanh(x) - x) / x**3, s.Rational(1, 3)),
        "complex": lambda real, imag: real + s.I * imag,
        "re": s.re,
        "im": s.im,
        "arg": s.arg,
        "conj": s.conjugate,
        "integer": lambda x: s.Eq(x, s.floor(x)),
        "within": lambda x, ends: s.And(*(compare(x, end) for compare, end in ends)),
        "and": s.And,
        "or": s.Or,
        "not": s.Not,
    }


def to_sympy(source: Any, symbols: Iterable[Any] = ()) -> Any:
    """The same expression, constraint or array in SymPy, or the same list, tuple or dict of those.

    Numbers stay exact, so a float becomes a fraction. An array of one or two axes becomes a `Matrix`, and an array
    of constraints a list. SymPy simplifies without regard to domains: it makes `x/x` one.

    Args:
        symbols: The symbols to use for the variables of their names. Any other becomes `Symbol(name)`.
    """
    sympy = import_sympy()
    known = {str(symbol): symbol for symbol in (symbols if isinstance(symbols, Iterable) else [symbols])}
    if isinstance(source, Mapping):
        return {
            to_sympy(key, known.values()): to_sympy(value, known.values()) for key, value in source.items()
        }
    if isinstance(source, (list, tuple)):
        return type(source)(to_sympy(part, known.values()) for part in source)
    roots, meanings, values = array(source), _meanings(sympy), dict[int, Any]()
    for node in ordered(roots.flat):
        operation, args = node._operation, [values[id(arg)] for arg in node._args]
        datum: Any = node._datum
        if operation in NAMED:
            value = _symbol(sympy, datum, known)
        elif isinstance(node, ComplexVariable):
            value = _symbol(sympy, node.name, known)
        elif operation == "decimal" and "[" not in datum:
            value = _decimal(sympy, datum)
        elif operation in ("decimal", "constant"):
            if operation == "decimal" or datum.width != 0:
                raise ValueError(
                    f"SymPy has nothing for the uncertain value {datum}; put a variable in its place"
                )
            value = sympy.Rational(datum.lo)
        elif operation == "range":
            signs = [sign for sign, is_finite in zip((sympy.Ge, sympy.Le), datum, strict=True) if is_finite]
            value = list(zip(signs, args, strict=True))
        elif operation in meanings:
            value = meanings[operation](*args)
        else:
            raise ValueError(f"SymPy has nothing for `{operation}`")
        values[id(node)] = value
    entries = [values[id(root)] for root in roots.flat]
    if not roots.ndim:
        return entries[0]
    nested = shaped(entries, roots.shape).tolist()
    return (
        nested if roots._holds_constraints() else (sympy.Matrix if roots.ndim <= 2 else sympy.Array)(nested)
    )


def _symbol(sympy: Any, name: str, known: dict[str, Any]) -> Any:
    """A part of a complex variable is that part of its symbol."""
    if name in known:
        return known[name]
    if name.startswith(("re(", "im(")) and name.endswith(")"):
        return getattr(sympy, name[:2])(_symbol(sympy, name[len("re(") : -1], known))
    return sympy.Symbol(name)


def _decimal(sympy: Any, text: str) -> Any:
    """A huge exponent stays an exponent, since its power could fill the memory."""
    mantissa, _, exponent = text.strip().lower().partition("e")
    power = int(exponent or 0)
    return sympy.Rational(Fraction(mantissa)) * sympy.Pow(10, power, evaluate=abs(power) <= 4000)
