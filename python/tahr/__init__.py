"""Finds all solutions of a nonlinear system, encloses a global optimum, or paves a set, with proof.

>>> import tahr
>>> x, y = tahr.variables("x y")
>>> model = tahr.Model({x: (-10, 10), y: (-10, 10)}, [x**2 + y**2 == 1, y == tahr.exp(x) - 1.5])
>>> tahr.solve(model)
<Solutions: complete, 2 solution>
"""

from ._contractors import (
    Contractor,
    Separator,
    acid,
    at_least,
    default_contractor,
    hc4,
    mohc,
    newton,
    polytope_hull,
)
from ._expr import Constraint, Expr, Operand, Range, Variable, exact, variables
from ._functions import (
    acos,
    acosh,
    asin,
    asinh,
    atan,
    atan2,
    atanh,
    atanhc,
    atanhccc,
    ceil,
    chi,
    cos,
    cosh,
    exp,
    floor,
    log,
    maximum,
    minimum,
    pi,
    sign,
    sin,
    sinc,
    sinh,
    sqrt,
    sum,
    tan,
    tanh,
)
from ._model import Boxes, Model, enclose, load, parse
from ._native import Interval, ModelError, ModelWarning, ResultError, __version__
from ._results import Optimum, Paving, Result, Solutions
from ._search import optimize, pave, solve

__all__ = [
    "Boxes",
    "Constraint",
    "Contractor",
    "Expr",
    "Interval",
    "Model",
    "ModelError",
    "ModelWarning",
    "Operand",
    "Optimum",
    "Paving",
    "Range",
    "Result",
    "ResultError",
    "Separator",
    "Solutions",
    "Variable",
    "__version__",
    "acid",
    "acos",
    "acosh",
    "asin",
    "asinh",
    "at_least",
    "atan",
    "atan2",
    "atanh",
    "atanhc",
    "atanhccc",
    "ceil",
    "chi",
    "cos",
    "cosh",
    "default_contractor",
    "enclose",
    "exact",
    "exp",
    "floor",
    "hc4",
    "load",
    "log",
    "maximum",
    "minimum",
    "mohc",
    "newton",
    "optimize",
    "parse",
    "pave",
    "pi",
    "polytope_hull",
    "sign",
    "sin",
    "sinc",
    "sinh",
    "solve",
    "sqrt",
    "sum",
    "tan",
    "tanh",
    "variables",
]

# Pickles name a class by its module, so they must not learn the private ones.
for _public in map(globals().get, __all__):
    if isinstance(_public, type) and _public.__module__.startswith("tahr._"):
        _public.__module__ = __name__
