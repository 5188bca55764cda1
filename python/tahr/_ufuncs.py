"""What the ufuncs of NumPy and SciPy mean, in the operations of the modelling language.

Each formula serves expressions, intervals and arrays of intervals alike. Its constants are exact.
"""

from __future__ import annotations

import functools
import operator
import sys
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from . import _functions as f
from ._conditions import condition_of
from ._expr import COMPARISONS, Complex, Formula, exact
from ._native import Interval
from ._operations import operate

Meaning: TypeAlias = Callable[..., Any]

_PI = "3.14159265358979323846264338327950288"
"""No double lies between this number and π, so both have the same enclosure."""


def _of(operation: str, *first: int) -> Meaning:
    return functools.partial(operate, operation, *first)


def pi_for(x: Any) -> Any:
    return f.pi if isinstance(x, (Formula, np.ndarray)) else Interval(_PI)


def _number_for(x: Any, value: int) -> Any:
    return exact(str(value)) if isinstance(x, Formula) else value


def _same(x: Any) -> Any:
    return x


def _rint(x: Any) -> Any:
    """Each term steps at every other half, so that a half goes to the even neighbour."""
    return f.ceil((x - 0.5) / 2) + f.floor((x + 0.5) / 2)


def _trunc(x: Any) -> Any:
    return f.floor(f.maximum(x, 0)) + f.ceil(f.minimum(x, 0))


def _unless_zero(x: Any, value: Any, at_zero: Any = 0) -> Any:
    return operate("chi", abs(x), at_zero, value)


def _radians(x: Any) -> Any:
    return x * (pi_for(x) / 180)


def _degrees(x: Any) -> Any:
    return x * (180 / pi_for(x))


def _lambertw(x: Any, branch: Any, _tolerance: Any) -> Any:
    if not (branch._datum == "0" if isinstance(branch, Formula) else np.all(branch == Interval(0))):
        raise ValueError("Tahr has `lambertw` on its principal branch only")
    return f.lambertw(x)


def _logic(connective: Meaning) -> Meaning:
    return lambda *parts: connective(*map(condition_of, parts))


OPERATIONS = {
    "add": "+",
    "subtract": "-",
    "multiply": "*",
    "divide": "/",
    "power": "**",
    "float_power": "**",
    "negative": "neg",
    "remainder": "mod",
    "absolute": "abs",
    "fabs": "abs",
    "log": "ln",
    "minimum": "min",
    "maximum": "max",
    **{f"arc{name}": f"a{name}" for name in ["sin", "cos", "tan", "sinh", "cosh", "tanh", "tan2"]},
    **{name: name for name in ["sqrt", "cbrt", "exp", "expm1", "log2", "log10", "log1p", "hypot"]},
    **{name: name for name in ["sin", "cos", "tan", "sinh", "cosh", "tanh", "floor", "ceil", "sign"]},
}
"""The ufuncs of NumPy that are one operation each."""

NUMPY: dict[str, Meaning] = {
    **{name: _of(operation) for name, operation in OPERATIONS.items()},
    "positive": _same,
    "conjugate": lambda x: x.conjugate() if isinstance(x, Complex) else x,
    "square": lambda x: x**2,
    "reciprocal": lambda x: 1 / x,
    "exp2": lambda x: 2**x,
    "floor_divide": lambda a, b: f.floor(a / b),
    "fmod": lambda a, b: f.sign(a) * f.mod(abs(a), abs(b)),
    "rint": _rint,
    "trunc": _trunc,
    "radians": _radians,
    "deg2rad": _radians,
    "degrees": _degrees,
    "rad2deg": _degrees,
    "logaddexp": lambda a, b: f.log(f.exp(a) + f.exp(b)),
    "logaddexp2": lambda a, b: f.log2(2**a + 2**b),
    "copysign": lambda a, b: operate("chi", -b, abs(a), -abs(a)),
    "heaviside": lambda x, at_zero: operate("chi", x, operate("chi", -x, at_zero, 0), 1),
}

COMPARING: dict[str, Meaning] = {
    name: _of(sign)
    for name, sign in zip(
        ["equal", "less_equal", "greater_equal", "less", "greater", "not_equal"],
        [*COMPARISONS, "!="],
        strict=True,
    )
}
"""These give constraints, and so serve expressions alone."""

LOGIC: dict[str, Meaning] = {
    **dict.fromkeys(["logical_and", "bitwise_and"], _logic(operator.and_)),
    **dict.fromkeys(["logical_or", "bitwise_or"], _logic(operator.or_)),
    **dict.fromkeys(["logical_not", "invert"], _logic(operator.invert)),
    **dict.fromkeys(["logical_xor", "bitwise_xor"], _logic(lambda a, b: a & ~b | ~a & b)),
}
"""These take constraints."""

SCIPY: dict[str, Meaning] = {
    **{name: _of(name) for name in ["erf", "erfc", "gamma", "cbrt", "expm1", "log1p"]},
    **{name: _of(f"bessel{name[0]}") for name in ["jv", "yv", "yn", "iv", "kv", "kn"]},
    **{f"{kind}{order}": _of(f"bessel{kind}", order) for kind in "jyik" for order in (0, 1)},
    "gammaln": f.lgamma,
    # Unlike `gammaln`, it has no real value below zero.
    "loggamma": lambda x: f.lgamma(x) + 0 * f.log(x),
    "psi": f.digamma,
    "beta": lambda a, b: f.gamma(a) * f.gamma(b) / f.gamma(a + b),
    "betaln": lambda a, b: f.lgamma(a) + f.lgamma(b) - f.lgamma(a + b),
    "_lambertw": _lambertw,
    "erfcx": lambda x: f.exp(x**2) * f.erfc(x),
    "ndtr": lambda x: f.erfc(-x / f.sqrt(_number_for(x, 2))) / 2,
    "expit": lambda x: 1 / (1 + f.exp(-x)),
    "logit": lambda x: f.log(x) - f.log1p(-x),
    "exp2": NUMPY["exp2"],
    "exp10": lambda x: 10**x,
    "xlogy": lambda x, y: _unless_zero(x, x * f.log(y)),
    "xlog1py": lambda x, y: _unless_zero(x, x * f.log1p(y)),
    "entr": lambda x: _unless_zero(x, -x * f.log(x)),
    "exprel": lambda x: _unless_zero(x, f.expm1(x) / x, 1),
    "sindg": lambda x: f.sin(_radians(x)),
    "cosdg": lambda x: f.cos(_radians(x)),
    "tandg": lambda x: f.tan(_radians(x)),
}


def qualified_name(ufunc: np.ufunc) -> tuple[str, str]:
    """The library of a ufunc, and its name. Another library may use the same name for something else."""
    name = ufunc.__name__.replace("true_divide", "divide")
    if getattr(np, name, None) is ufunc:
        return "numpy", name
    if getattr(sys.modules.get("scipy.special._ufuncs"), name, None) is ufunc:
        return "scipy.special", name
    return "", name
