"""Derivatives, by the native table, and substitution."""

from __future__ import annotations

import numbers
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from . import _native
from ._arrays import ExprArray, array, objects, shaped
from ._expr import (
    Complex,
    ComplexVariable,
    Constraint,
    Expr,
    Variable,
    adopted,
    formula,
    real_parts,
    scalar,
)
from ._native import Interval
from ._node import Node, ordered, tabulate

Leaf: TypeAlias = tuple[str, object]
"""The kind of a named leaf, and its name."""

NAMED = ("variable", "parameter")
_HIGHEST_ORDER = 100
"""A derivative of a higher order is surely a mistake, and its formula may never end."""


def _leaf(node: Node) -> Leaf | None:
    return (node._operation, node._datum) if node._operation in NAMED else None


def unknown(key: Any) -> Expr | ComplexVariable:
    """The variable or the parameter that a user means, perhaps by its name."""
    key = Variable(key) if isinstance(key, str) else adopted(key)
    if isinstance(key, ComplexVariable) or isinstance(key, Expr) and _leaf(key):
        return key
    raise TypeError(f"expected a variable, but found {key!r}")


def _real_derivatives(of: list[Expr], by: list[Expr]) -> list[Expr]:
    """The derivative of each expression by each variable, row by row."""
    nodes = ordered([*of, *by])
    rows, places = tabulate(nodes)
    for place, node in enumerate(nodes):
        # As variables, these come back as the very nodes that they are, and are not merged with other constants.
        if _leaf(node) or isinstance(node._datum, Interval) and node._datum.width > 0:
            rows[place] = ("variable", str(_leaf(node) or place), [])
    further, results = _native.derivatives(rows, *([places[id(node)] for node in part] for part in (of, by)))
    for operation, datum, args in further:
        nodes.append(Expr._of(operation, *(nodes[arg] for arg in args), datum=datum))
    return [nodes[place] for place in results]  # type: ignore[misc]


def _derivatives(of: Sequence[Any], by: Sequence[Any]) -> list[Expr | Complex]:
    """The same for values that may be complex. By a complex variable it is Wirtinger's, (∂/∂x − i·∂/∂y)/2."""
    values, variables = list(map(scalar, of)), list(map(unknown, by))
    columns = real_parts(variables)
    slopes, results = iter(_real_derivatives(real_parts(values), columns)), []
    for value in values:
        row: list[Any] = [next(slopes) for _ in columns]
        partials = iter([Complex(real, next(slopes)) for real in row] if isinstance(value, Complex) else row)
        for variable in variables:
            slope = next(partials)
            results.append((slope - 1j * next(partials)) / 2 if isinstance(variable, Complex) else slope)
    return results


def differentiated(values: list[Any], variables: Sequence[Any]) -> list[Any]:
    steps: list[Any] = []
    for step in variables:
        if not isinstance(step, numbers.Integral) or not steps:
            steps.append(unknown(step))
        elif 0 <= int(step) <= _HIGHEST_ORDER:
            steps += [steps.pop()] * int(step)
        else:
            raise ValueError(
                f"the order of a derivative is {step}, but it must be from 0 to {_HIGHEST_ORDER}"
            )
    if not variables:
        raise TypeError("`diff` needs the variable to differentiate by")
    for variable in steps:
        values = _derivatives(values, [variable])
    return values


def jacobian(exprs: Any, variables: Any) -> ExprArray:
    """The derivative of each expression by each variable, which runs along a last axis.

    That of one expression is its gradient, and a matrix of one column counts as a vector. See `Expr.diff`.
    """
    values = array(exprs)
    return _slopes(values[:, 0] if values.shape[1:] == (1,) else values, variables)


def _slopes(values: Any, variables: Any) -> ExprArray:
    by = list(objects(variables).flat)
    return shaped(_derivatives(list(values.flat), by), (*values.shape, len(by)))


def hessian(expr: Any, variables: Any) -> ExprArray:
    """The symmetric matrix of the second derivatives of an expression."""
    second = _slopes(jacobian(expr, variables), variables)
    rows, columns = np.triu_indices(second.shape[-1], 1)
    second[..., columns, rows] = second[..., rows, columns]
    return second


def substituted(roots: list[Any], replacements: Mapping[Any, Any]) -> list[Any]:
    if not isinstance(replacements, Mapping):
        raise TypeError(f"`subs` takes a mapping such as {{x: y}}, but found {type(replacements).__name__}")
    values: dict[Leaf | None, Node] = {}
    for keys, given in replacements.items():
        variables = objects(keys)
        for key, value in zip(
            variables.flat, np.broadcast_to(objects(given), variables.shape).flat, strict=True
        ):
            variable, value = unknown(key), scalar(value)
            if isinstance(variable, ComplexVariable):
                values |= {_leaf(variable.real): value.real, _leaf(variable.imag): value.imag}
            else:
                values[_leaf(variable)] = value
    return _replaced(roots, values)


def _replaced(roots: list[Any], values: dict[Leaf | None, Node]) -> list[Any]:
    """A node with nothing to replace stays the same object, so an uncertain value keeps its identity."""
    copies: dict[int, Node] = {}
    for node in ordered(roots):
        args = [copies[id(arg)] for arg in node._args]
        if not args:
            copies[id(node)] = values.get(_leaf(node), node)
        elif all(new is old for new, old in zip(args, node._args, strict=True)):
            copies[id(node)] = node
        elif node._operation in ("exists", "forall"):
            copies[id(node)] = _requantified(node, args[2], values)
        else:
            copies[id(node)] = _rebuilt(node, args)
    return [copies[id(root)] for root in roots]


def _rebuilt(node: Node, args: list[Any]) -> Node:
    kind = Complex if isinstance(node, Complex) else type(node)
    if all(
        isinstance(new, Complex) == isinstance(old, Complex)
        for new, old in zip(args, node._args, strict=True)
    ):
        return kind._of(node._operation, *args, datum=node._datum)
    # A complex value has taken the place of a real one.
    if node._operation == "complex":
        return args[0] + 1j * args[1]  # type: ignore[no-any-return]
    return formula(node._operation, *args)  # type: ignore[no-any-return]


def _requantified(node: Node, bounds: Node, values: dict[Leaf | None, Node]) -> Node:
    """The bound variable is not replaced, and takes a new name if it would capture one in a replacement."""
    body, bound, _ = node._args
    free = {leaf: value for leaf, value in values.items() if leaf != _leaf(bound)}
    if _leaf(bound) in map(_leaf, ordered(free.values())):
        name, taken = str(bound._datum), set(map(_leaf, ordered([body, *free.values()])))
        while ("variable", name) in taken:
            name += "_"
        free[_leaf(bound)] = Variable(name)
    return Constraint._of(node._operation, *_replaced([body, bound], free), bounds)
