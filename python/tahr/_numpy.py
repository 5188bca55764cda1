"""Lets NumPy call its ufuncs and functions on Tahr's values. Importing this module adds the methods for that.

The result is symbolic if any argument is. Otherwise it is an `IntervalArray` if any argument is, and failing that
an `Interval` or a plain array of them.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from . import linalg
from ._array_functions import FUNCTIONS
from ._arrays import ExprArray, entrywise, objects, wrapped
from ._conditions import chosen, condition_of
from ._expr import Constraint, Formula, Scalar, scalar
from ._interval_array import IntervalArray, computed, packed, reduced, unpacked
from ._native import Interval
from ._operations import is_symbolic
from ._ufuncs import COMPARING, LOGIC, NUMPY, OPERATIONS, SCIPY, Meaning, qualified_name

_SET_OPERATIONS = {"bitwise_and": "&", "bitwise_or": "|"}
_IDENTITIES = {"add": 0, "multiply": 1, "logical_and": True, "logical_or": False}

_REARRANGING = """
    append array_split atleast_1d atleast_2d atleast_3d block broadcast_to column_stack concatenate copy
    delete diag diagonal dstack expand_dims flip fliplr flipud hstack moveaxis ndim ravel repeat reshape
    roll shape size split squeeze stack swapaxes take tile transpose tril triu vstack zeros_like
""".split()
"""The functions that only move the entries of their first argument, or put zeros among them."""
_REDUCING = {
    "sum": "sum",
    "prod": "prod",
    "mean": "mean",
    "min": "min",
    "amin": "min",
    "max": "max",
    "amax": "max",
}
_SUMS_OF_PRODUCTS = [
    "convolve",
    "cross",
    "cumprod",
    "cumsum",
    "diff",
    "inner",
    "kron",
    "outer",
    "tensordot",
    "trace",
]
"""NumPy's own code for these rounds nothing, since each of its operations has an `Interval` on one side."""
_COMPUTING = {
    *_SUMS_OF_PRODUCTS,
    *"average correlate einsum multi_dot polyder polyint trapezoid trapz vander vdot".split(),
}
"""NumPy's own code for these may combine two floats of its arguments before they meet an expression."""


def _refusal(library: str, name: str, kind: str) -> TypeError:
    return TypeError(f"`{f'{library}.{name}'.lstrip('.')}` cannot take {kind}")


def _array_ufunc(
    _self: Any, ufunc: np.ufunc, method: str, *inputs: Any, out: Any = None, **options: Any
) -> Any:
    library, name = qualified_name(ufunc)
    meaning = {"numpy": NUMPY, "scipy.special": SCIPY}.get(library, {}).get(name)
    if any(map(is_symbolic, (*inputs, *(out or ())))):
        result = _on_expressions(ufunc, meaning, method, inputs, options)
    elif any(isinstance(one, IntervalArray) for one in (*inputs, *(out or ()))):
        result = _on_interval_arrays(ufunc, meaning, method, inputs, options)
    else:
        result = _on_intervals(ufunc, meaning, method, inputs, options)
    if out is None:
        return result
    out[0][...] = result
    return out[0]


def _looped(entry: Meaning, ufunc: np.ufunc, method: str, inputs: Any, options: dict[str, Any]) -> Any:
    """NumPy's loop over objects, with `entry` in place of the ufunc's own operation."""
    loop = np.frompyfunc(entry, ufunc.nin, 1, identity=_IDENTITIES.get(ufunc.__name__))
    options.pop("dtype", None)
    if method not in ("__call__", "outer", "reduce", "accumulate") or options.pop("where", True) is not True:
        raise TypeError(f"Tahr's values take neither `{ufunc.__name__}.at`, `reduceat` nor `where=`")
    with np.errstate(all="ignore"):
        return getattr(loop, method)(*map(objects, inputs), **options)


def _on_expressions(
    ufunc: np.ufunc, meaning: Meaning | None, method: str, inputs: Any, options: dict[str, Any]
) -> Any:
    library, name = qualified_name(ufunc)
    if ufunc is np.matmul:
        return linalg.matmul(*inputs)
    if library == "numpy" and name in LOGIC:
        result = _looped(LOGIC[name], ufunc, method, inputs, options)
        return condition_of(result) if isinstance(result, bool) else wrapped(result)
    if library == "numpy" and name in COMPARING:
        meaning = COMPARING[name]
    if meaning is not None:
        return wrapped(
            _looped(lambda *entries: meaning(*map(_value, entries)), ufunc, method, inputs, options)
        )
    # The ufuncs that have a signature are sums of products.
    if library == "numpy" and ufunc.signature:
        return wrapped(getattr(ufunc, method)(*(objects(_unrounded(one)) for one in inputs), **options))
    # A user's own `np.frompyfunc` takes any object.
    if ufunc.types == ["O" * ufunc.nin + "->" + "O" * ufunc.nout]:
        return wrapped(getattr(ufunc, method)(*map(objects, inputs), **options))
    raise _refusal(library, name, "expressions")


def _unrounded(value: Any, exact: Callable[[Any], Any] = scalar) -> Any:
    """The same argument, with the floats in its arrays and lists in a type whose arithmetic is exact."""

    def entry(one: Any) -> Any:
        return exact(one) if isinstance(one, (float, complex, np.inexact)) else _unrounded(one, exact)

    if type(value) in (list, tuple):
        return type(value)(map(entry, value))
    if hasattr(value, "__array__") and not isinstance(value, (IntervalArray, np.generic)):
        return entrywise(entry, value) if np.asarray(value).dtype.kind in "fcO" else value
    return value


def _fraction(value: Any) -> Fraction:
    return Fraction(*value.as_integer_ratio())


def _value(entry: Any) -> Any:
    """In arithmetic a condition counts as one or zero, as in `(v > 0) * v`."""
    return chosen(entry, 1, 0) if isinstance(entry, Constraint) else scalar(entry)


def _on_intervals(
    ufunc: np.ufunc, meaning: Meaning | None, method: str, inputs: Any, options: dict[str, Any]
) -> Any:
    if meaning is not None:
        return _looped(lambda *entries: meaning(*map(Interval, entries)), ufunc, method, inputs, options)
    try:
        return getattr(ufunc, method)(*map(objects, inputs), **options)
    except TypeError as error:
        raise _refusal(*qualified_name(ufunc), "intervals") from error


def _on_interval_arrays(
    ufunc: np.ufunc, meaning: Meaning | None, method: str, inputs: Any, options: dict[str, Any]
) -> Any:
    library, name = qualified_name(ufunc)
    operation = (OPERATIONS | _SET_OPERATIONS).get(name) if library == "numpy" else None
    options = {key: value for key, value in options.items() if value is not None or key == "axis"}
    if (
        method == "reduce"
        and operation in ("+", "*", "min", "max", "&", "|")
        and set(options) <= {"axis", "keepdims"}
    ):
        return reduced(operation, inputs[0], options.get("axis", 0), options.get("keepdims", False))
    if method == "__call__" and not options:
        if operation is not None:
            return computed(operation, *inputs)
        if meaning is not None:
            return meaning(*(unpacked(packed(one)) for one in inputs))
        if ufunc is np.matmul:
            return linalg.matmul(*inputs)
        if ufunc in (np.equal, np.not_equal):
            return ufunc(*map(packed, inputs))
    elif meaning is not None:
        return unpacked(packed(_on_intervals(ufunc, meaning, method, inputs, options)))
    raise _refusal(library, name, "an IntervalArray; its `lo`, `hi` and `mid` are plain arrays")


def _array_function(_self: Any, function: Any, types: Any, args: Any, options: dict[str, Any]) -> Any:
    if function in FUNCTIONS:
        return FUNCTIONS[function](*args, **options)
    is_formula = any(issubclass(kind, (Formula, ExprArray)) for kind in types)
    if IntervalArray in types and not is_formula:
        return _of_interval_arrays(function, args, options)
    try:
        if is_formula and function.__name__ in _COMPUTING:
            args, options = _unrounded_arguments(function, args, options)
        result = _own_code(function, args, options)
    except (TypeError, AttributeError) as error:
        kind = "expressions" if is_formula else "intervals"
        raise _refusal(function.__module__, function.__name__, f"these {kind}: {error}") from error
    return wrapped(result) if is_formula else result


def _unrounded_arguments(function: Any, args: Any, options: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    def exact(place: int | str, value: Any) -> Any:
        # NumPy compares the sum of the weights with zero, so they must stay numbers.
        if function is np.average and place in (2, "weights") and value is not None:
            return objects(_unrounded(value, _fraction))
        return value if place in ("out", "optimize") else _unrounded(value)

    return [exact(*pair) for pair in enumerate(args)], {key: exact(key, one) for key, one in options.items()}


def _own_code(function: Any, args: Any, options: dict[str, Any]) -> Any:
    """Runs a function of NumPy without asking its arguments again."""
    return np.empty(0).__array_function__(function, (np.ndarray,), tuple(args), options)


def _of_interval_arrays(function: Any, args: Any, options: dict[str, Any]) -> Any:
    name = function.__name__ if function.__module__ == "numpy" else ""
    # NumPy would take these as plain numbers.
    if unsafe := sorted({"append", "dtype", "out", "prepend", "values"} & set(options)):
        raise _refusal(
            function.__module__, function.__name__, f"an IntervalArray together with `{unsafe[0]}=`"
        )
    if name in _REDUCING and args:
        return getattr(args[0], _REDUCING[name])(*args[1:], **options)
    if name in _REARRANGING and args:
        count = 2 if name == "append" else len(args) if name.startswith("atleast") else 1
        return _unpacked(function(*map(_packed, args[:count]), *args[count:], **options))
    if name in _SUMS_OF_PRODUCTS and len(args) <= 3:
        plain = [objects(arg) if isinstance(arg, (IntervalArray, np.ndarray)) else arg for arg in args]
        result = _own_code(function, plain, options)
        return wrapped(result) if is_symbolic(result) else unpacked(packed(result))
    raise _refusal(
        function.__module__, function.__name__, "an IntervalArray; its `lo`, `hi` and `mid` are plain arrays"
    )


def _packed(value: Any) -> Any:
    return list(map(_packed, value)) if isinstance(value, (list, tuple)) else packed(value)


def _unpacked(value: Any) -> Any:
    if isinstance(value, (np.ndarray, np.complex128)):
        return unpacked(np.asarray(value, dtype=np.complex128))
    return type(value)(map(_unpacked, value)) if isinstance(value, (list, tuple)) else value


def _method(ufunc: np.ufunc) -> Any:
    def method(self: Any, *others: Any) -> Any:
        return ufunc(self, *others)

    method.__name__, method.__doc__ = ufunc.__name__, f"As `np.{ufunc.__name__}`."
    return method


_METHODS = """
    arccos arccosh arcsin arcsinh arctan arctan2 arctanh cbrt conjugate cos cosh deg2rad degrees exp exp2
    expm1 fabs fmod hypot log log10 log1p log2 rad2deg radians rint sin sinh sqrt tan tanh
""".split()
"""On a plain array of objects, each of these ufuncs calls the method of its name."""

for _kind in (Formula, ExprArray, Interval, IntervalArray):
    setattr(_kind, "__array_ufunc__", _array_ufunc)  # noqa: B010 - type checkers know no such attribute
    setattr(_kind, "__array_function__", _array_function)  # noqa: B010
for _kind in (Scalar, Interval):
    for _name in _METHODS:
        setattr(_kind, _name, _method(getattr(np, _name)))
    setattr(_kind, "conj", _method(np.conjugate))  # noqa: B010
