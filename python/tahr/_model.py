"""Models, from expressions or from files."""

from __future__ import annotations

import functools
import os
import warnings
from collections import Counter
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._boxes import Box, Domain, ranges
from ._expr import Constraint, Constraints, Operand, Variable, constraints, expression
from ._native import Interval, ModelError, ModelWarning, ResultError
from ._node import PICKLE_FORMAT, Node, check_format, ordered, table, tabulate
from ._report import Report, of_model

Boxes: TypeAlias = NDArray[np.float64]
"""The last axis holds a lower and an upper bound, and the one before it runs over the variables."""

Key = TypeVar("Key", bound=Variable | str)


class Model:
    """Variables with their domains, constraints, and perhaps an objective."""

    def __init__(
        self,
        domain: Domain,
        subject_to: Constraints = (),
        *,
        minimize: Operand | None = None,
        maximize: Operand | None = None,
    ) -> None:
        """The order of `domain` is that of the sides of every box."""
        sides = ranges(domain)
        if minimize is not None and maximize is not None:
            raise ModelError("a model cannot both minimize and maximize")
        names = [name for name, _ in sides]
        for name, count in Counter(names).items():
            if count > 1:
                raise ModelError(f"the variable `{name}` has {count} domains")
        goals = [expression(goal) for goal in (minimize, maximize) if goal is not None]
        parts = [
            Node._of("domains", *(bounds for _, bounds in sides), datum=names),
            Node._of("constraints", *constraints(subject_to)),
            Node._of("objective", *goals, datum=maximize is not None),
        ]
        self._adopt(Node._of("model", *parts))

    def _adopt(self, source: Node, native: _native.Model | None = None) -> None:
        self._source, self._native = source, native or _compile(source)

    @property
    def variables(self) -> tuple[Variable, ...]:
        """The variables, in the order of the sides of a box."""
        return tuple(map(Variable, self._native.names()))

    @property
    def domain(self) -> Boxes:
        """The box to search, rounded outward."""
        return as_array(self._native.domain())

    def subject_to(self, conditions: Constraints) -> Model:
        """A copy with further constraints."""
        further, model = Constraint(conditions), object.__new__(Model)
        model._adopt(Node._of("restriction", self._source, further), self._native.restricted(table(further)))
        return model

    def named(self, box: Boxes) -> Box:
        """The sides of one box by variable, which is also the form of a domain."""
        return Box._of(self.variables, box)

    def _report(self) -> Report:
        return of_model(repr(self), self._native)

    def __str__(self) -> str:
        return self._report().text()

    def _repr_html_(self) -> str:
        return self._report().html()

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(str(self))

    def __repr__(self) -> str:
        return (
            f"<Model: {len(self._native.names())} variables, {self._native.constraint_count()} constraints>"
        )

    def __getstate__(self) -> dict[str, Any]:
        return {"format": PICKLE_FORMAT, "source": self._source.__getstate__()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        source = object.__new__(Node)
        source.__setstate__(check_format(state)["source"])
        self._adopt(source)


def _compile(source: Node) -> _native.Model:
    further = []
    while source._operation == "restriction":
        source, condition = source._args
        further.append(table(condition))
    return functools.reduce(_native.Model.restricted, reversed(further), _compile_base(source))


def _compile_base(source: Node) -> _native.Model:
    datum: Any = source._datum
    if source._operation == "file":
        return _native.Model.parse(*datum)
    domains, conditions, objective = source._args
    rows, places = tabulate(ordered([*domains._args, *conditions._args, *objective._args]))
    of_domains, of_constraints, of_goal = ([places[id(arg)] for arg in part._args] for part in source._args)
    goal = (bool(objective._datum), of_goal[0]) if of_goal else None
    datum = domains._datum
    return _native.Model.build(rows, datum, of_domains, of_constraints, goal)


def as_array(box: list[Interval]) -> Boxes:
    return np.array([(side.lo, side.hi) for side in box], dtype=np.float64)


def as_model(domain: Model | Domain) -> Model:
    return domain if isinstance(domain, Model) else Model(domain)


def load(path: str | os.PathLike[str]) -> Model:
    """Reads a Minibex or an AMPL `.nl` file."""
    with open(path, "rb") as file:
        # One byte past any limit is enough to refuse a file, even an endless one.
        name, contents = os.fsdecode(path), file.read(2**30 + 1)
    _refuse_result(name, contents)
    # Only from a path does the reader find the names that lie beside a `.nl` file.
    native = _native.Model.read(path) if os.path.isfile(path) else _native.Model.parse(name, contents, None)
    return _from_file(name, contents, native)


def _refuse_result(name: str, contents: bytes) -> None:
    try:
        command = _native.Saved(name, contents).command()
    except ResultError:
        return
    raise ModelError(
        f"`{name}` is a saved result of `{command}`, and not a model; `tahr.load_result` reads it"
    )


def parse(text: str | bytes, name: str = "model") -> Model:
    """Reads the contents of a model file. Errors call it `name`."""
    contents = text.encode() if isinstance(text, str) else text
    return _from_file(name, contents, _native.Model.parse(name, contents, None))


def _from_file(name: str, contents: bytes, native: _native.Model) -> Model:
    for warning in native.warnings():
        warnings.warn(warning, ModelWarning, stacklevel=3)
    model = object.__new__(Model)
    model._adopt(Node._of("file", datum=(name, contents, native.names())), native)
    return model
