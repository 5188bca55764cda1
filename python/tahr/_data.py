"""Data files, and values for the constants of a model file."""

from __future__ import annotations

import math
import numbers
import os
import struct
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, TypeAlias

from . import _native
from ._arrays import ExprArray, objects, shaped
from ._expr import Expr, expression, is_collection
from ._native import Interval

File: TypeAlias = str | os.PathLike[str]


def contents_of(path: File) -> tuple[str, bytes]:
    with open(path, "rb") as file:
        # One byte past any limit is enough to refuse a file, even an endless one.
        return os.fsdecode(path), file.read(2**30 + 1)


class Data(Mapping[str, ExprArray]):
    """The columns of a CSV file by name, as arrays of exact numbers. A column is checked when it is taken."""

    def __init__(self, name: str, contents: bytes) -> None:
        """From the contents of a file, which errors call `name`; see `read_csv`."""
        self._file, self._native = (name, contents), _native.Data(name, contents)

    def __getitem__(self, name: str) -> ExprArray:
        if name not in self:
            raise KeyError(f"{name!r} is none of the columns {', '.join(self)}")
        values = self._native.column(name)
        entries = [
            Expr._of("decimal", datum=one) if isinstance(one, str) else expression(one) for one in values
        ]
        return shaped(entries, (len(entries),))

    def __contains__(self, name: object) -> bool:
        return name in self._native.names()

    def __iter__(self) -> Iterator[str]:
        return iter(self._native.names())

    def __len__(self) -> int:
        return len(self._native.names())

    def __repr__(self) -> str:
        return f"<Data: {self._native.rows()} rows of {', '.join(self)}>"

    def __reduce__(self) -> tuple[type[Data], tuple[str, bytes]]:
        return Data, self._file


def read_csv(path: File) -> Data:
    """Reads a table with a header, in any usual encoding, with any usual separator and either decimal mark."""
    return Data(*contents_of(path))


def files_of(data: File | Data | list[File | Data] | None) -> list[tuple[str, bytes]]:
    tables = [] if data is None else data if isinstance(data, (list, tuple)) else [data]
    for one in tables:
        if not isinstance(one, (Data, str, os.PathLike)):
            raise TypeError(
                f"`data` takes CSV files, but found {type(one).__name__}; `constants` takes arrays"
            )
    return [one._file if isinstance(one, Data) else contents_of(one) for one in tables]


def spelt(value: Any) -> str:
    """A value in the language of model files. A float stands for exactly that double."""
    if isinstance(value, (str, Decimal)):
        return str(value)
    if isinstance(value, Interval):
        return f"[{spelt(value.lo)}, {spelt(value.hi)}]"
    if is_collection(value) and objects(value).ndim:
        return "(" + "; ".join(_row(row) for row in objects(value)) + ")"
    if isinstance(value, numbers.Rational):
        return f"{value.numerator}/{value.denominator}".removesuffix("/1")
    if isinstance(value, numbers.Real) and not math.isnan(value):
        if math.isinf(value):
            return "-oo" if value < 0 else "oo"
        if float(value) == value:
            return "#" + struct.pack(">d", value).hex()
    elif isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
        return f"{spelt(value.real)} + {spelt(value.imag)}*1i"
    raise TypeError(f"a constant takes a number, an Interval, an array or text, but found {value!r}")


def _row(row: Any) -> str:
    return "(" + ", ".join(map(spelt, row)) + ")" if is_collection(row) else spelt(row)
