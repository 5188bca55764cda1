"""The values of parameters, and tables of them, as users write them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from ._arrays import objects
from ._expr import Expr, Parameter, adopted, is_collection
from ._native import Interval
from ._range import enclose

Values: TypeAlias = Mapping[Any, Any]
"""Maps each parameter, name or array of parameters to its value: a number, or an `Interval` that holds it."""


def _name(key: Any) -> str:
    key = adopted(key)
    if not isinstance(key, str) and not hasattr(key, "name"):
        raise TypeError(f"expected a parameter or its name, but found {key!r}")
    return key if isinstance(key, str) else str(key.name)


def _value(name: str, value: Any) -> Interval:
    value = adopted(value)
    if is_collection(value):
        raise TypeError(
            f"the value of `{name}` must be one number or `Interval`; `solve_each` and its like take a table"
        )
    try:
        enclosure = (
            value
            if isinstance(value, Interval)
            else enclose(value)
            if isinstance(value, Expr)
            else Interval(value)
        )
    except (TypeError, ValueError) as error:
        raise type(error)(f"the value of `{name}`: {error}") from None
    if enclosure.is_empty:
        raise ValueError(f"the value of `{name}` is empty")
    return enclosure


def row_of(values: Values, parameters: Sequence[Parameter]) -> list[Interval]:
    """The value of each parameter, in order."""
    if not hasattr(values, "items") or hasattr(values, "columns"):
        raise TypeError(
            f"expected a mapping from parameters to values, but found {type(values).__name__}; "
            "`solve_each` and its like take a table"
        )
    pairs: list[tuple[Any, Any]] = []
    for key, given in values.items():
        if is_collection(key):
            keys = objects(key)
            pairs += zip(keys.flat, np.broadcast_to(objects(given), keys.shape).flat, strict=True)
        else:
            pairs.append((key, given))
    row: dict[str, Interval | None] = dict.fromkeys(parameter.name for parameter in parameters)
    for key, value in pairs:
        name = _name(key)
        if name not in row:
            raise ValueError(f"the model has no parameter `{name}`")
        if row[name] is not None:
            raise ValueError(f"the parameter `{name}` has two values")
        row[name] = _value(name, value)
    for name, value in row.items():
        if value is None:
            raise ValueError(f"the parameter `{name}` has no value")
    return [value for value in row.values() if value is not None]


def rows_of(table: Any, parameters: Sequence[Parameter]) -> list[list[Interval]]:
    rows = []
    for place, values in enumerate(_records(table, parameters)):
        try:
            rows.append(row_of(values, parameters))
        except (TypeError, ValueError) as error:
            raise type(error)(f"row {place}: {error}") from None
    return rows


def _records(table: Any, parameters: Sequence[Parameter]) -> Iterable[Values]:
    if hasattr(table, "columns"):
        # A pandas table may have further columns, such as labels.
        table = {one: table[one.name] for one in parameters if one.name in table.columns}
        if not table:
            raise ValueError("no column of the table bears the name of a parameter")
    if not isinstance(table, Mapping):
        return table  # type: ignore[no-any-return]
    # A value with no more axes than its key serves every row.
    columns = {key: objects(column) for key, column in table.items() if not isinstance(column, Interval)}
    columns = {key: column for key, column in columns.items() if column.ndim > objects(key).ndim}
    lengths = {len(column) for column in columns.values()}
    if len(lengths) > 1:
        raise ValueError(f"the columns differ in length: {', '.join(map(str, sorted(lengths)))}")
    rows = range(lengths.pop() if lengths else 1)
    return ({**table, **{key: column[row] for key, column in columns.items()}} for row in rows)
