"""Models, from expressions or from files."""

from __future__ import annotations

import functools
import os
import warnings
from collections import Counter
from collections.abc import Mapping
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._boxes import Box, Domain, ranges
from ._data import Data, File, contents_of, files_of, spelt
from ._expr import (
    Constraint,
    Constraints,
    Operand,
    Parameter,
    Variable,
    comparisons,
    constraints,
    expression,
    parameter_names,
    range_of,
)
from ._native import Interval, ModelError, ModelWarning, ResultError
from ._native import Model as NativeModel
from ._node import PICKLE_FORMAT, Node, check_format, ordered, table, tabulate
from ._report import Report, of_model

Boxes: TypeAlias = NDArray[np.float64]
"""The last axis holds a lower and an upper bound, and the one before it runs over the variables."""

Tables: TypeAlias = File | Data | list[File | Data] | None
_Compiled: TypeAlias = tuple[_native.Model, list[str]]
"""A model, and the names of those of its last variables that are parameters."""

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
        conditions = constraints(subject_to)
        for place, (name, bounds) in enumerate(sides):
            # A bound that comes later is a constraint.
            if any(end._args or end._operation == "parameter" for end in bounds._args) and parameter_names(
                [bounds]
            ):
                conditions += comparisons(Variable(name), bounds)
                sides[place] = name, _known_part(bounds)
        parts = [
            Node._of("domains", *(bounds for _, bounds in sides), datum=names),
            Node._of("constraints", *conditions),
            Node._of("objective", *goals, datum=maximize is not None),
        ]
        self._adopt(Node._of("model", *parts))

    def _adopt(self, source: Node, compiled: _Compiled | None = None) -> None:
        self._source, self._compiled = source, compiled or _compile(source)

    @functools.cached_property
    def _compiled(self) -> _Compiled:
        """Only a model that was bound to values is compiled late, since few results need theirs."""
        return _compile(self._source)

    @property
    def _extended(self) -> NativeModel:
        """With the parameters as its last variables."""
        return self._compiled[0]

    @property
    def _native(self) -> NativeModel:
        if self._compiled[1]:
            raise ModelError(
                f"the parameter `{self._compiled[1][0]}` has no value; give it one as in "
                "`tahr.compile(model).solve({a: 1.5})`"
            )
        return self._extended

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        """The constants whose values come later; see `compile`."""
        return tuple(map(Parameter, self._compiled[1]))

    def _bound(self, values: list[Interval]) -> Model:
        model = object.__new__(Model)
        model._source = Node._of("binding", self._source, datum=values)
        return model

    def _with_parameters_of(self, other: Node | None) -> Model:
        names = [] if other is None else parameter_names([other])
        return self._restricted(Constraint([]), names) if set(names) - set(self._compiled[1]) else self

    def _restricted(self, condition: Constraint, parameters: list[str]) -> Model:
        model, source = (
            object.__new__(Model),
            Node._of("restriction", self._source, condition, datum=parameters),
        )
        model._adopt(source, _restricted(self._compiled, source))
        return model

    @property
    def variables(self) -> tuple[Variable, ...]:
        """The variables, in the order of the sides of a box."""
        names = self._extended.names()
        return tuple(map(Variable, names[: len(names) - len(self._compiled[1])]))

    @property
    def domain(self) -> Boxes:
        """The box to search, rounded outward."""
        sides = self._extended.domain()
        return as_array(sides[: len(sides) - len(self._compiled[1])])

    def subject_to(self, conditions: Constraints) -> Model:
        """A copy with further constraints."""
        further = Constraint(conditions)
        return self._restricted(further, parameter_names([further]))

    def named(self, box: Boxes) -> Box:
        """The sides of one box by variable, which is also the form of a domain."""
        return Box._of(self.variables, box)

    def _report(self) -> Report:
        return of_model(repr(self), self._extended, self._compiled[1])

    def __str__(self) -> str:
        return self._report().text()

    def _repr_html_(self) -> str:
        return self._report().html()

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(str(self))

    def __repr__(self) -> str:
        parameters = f", {len(self.parameters)} parameters" if self.parameters else ""
        return f"<Model: {len(self.variables)} variables, {self._extended.constraint_count()} constraints{parameters}>"

    def __getstate__(self) -> dict[str, Any]:
        return {"format": PICKLE_FORMAT, "source": self._source.__getstate__()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        source = object.__new__(Node)
        source.__setstate__(check_format(state)["source"])
        self._adopt(source)


def _known_part(bounds: Node) -> Node:
    """A range without those of its ends that have a parameter."""
    is_finite: Any = bounds._datum
    given = iter(bounds._args)
    ends: Any = [next(given) if has_end else None for has_end in is_finite]
    return range_of([None if end is None or parameter_names([end]) else end for end in ends])


def _compile(source: Node) -> _Compiled:
    steps = []
    while source._operation in ("restriction", "binding"):
        steps.append(source)
        source = source._args[0]
    compiled = _compile_base(source)
    for step in reversed(steps):
        values: Any = step._datum
        is_binding = step._operation == "binding"
        compiled = (_native.bound(compiled[0], values), []) if is_binding else _restricted(compiled, step)
    return compiled


def _restricted(compiled: _Compiled, step: Node) -> _Compiled:
    (native, known), given = compiled, cast("list[str] | None", step._datum)
    further = [name for name in given or [] if name not in known]
    _check_apart(native.names(), further)
    return native.restricted(table(step._args[1]), len(known), further), known + further


def _check_apart(variables: list[str], parameters: list[str]) -> None:
    for name in sorted(set(variables) & set(parameters)):
        raise ModelError(f"`{name}` is both a variable and a parameter")


def _compile_base(source: Node) -> _Compiled:
    datum: Any = source._datum
    if source._operation == "file":
        return _native.Model.parse(*datum), []
    domains, conditions, objective = source._args
    nodes = ordered([*domains._args, *conditions._args, *objective._args])
    rows, places = tabulate(nodes)
    of_domains, of_constraints, of_goal = ([places[id(arg)] for arg in part._args] for part in source._args)
    goal = (bool(objective._datum), of_goal[0]) if of_goal else None
    datum = domains._datum
    parameters = parameter_names(node for node in nodes if not node._args)
    _check_apart(datum, parameters)
    of_domains += [len(rows)] * len(parameters)
    rows.append(("range", (False, False), []))
    return _native.Model.build(
        rows, datum + parameters, of_domains, of_constraints, goal, len(parameters)
    ), parameters


def as_array(box: list[Interval]) -> Boxes:
    return np.array([(side.lo, side.hi) for side in box], dtype=np.float64)


def as_model(domain: Model | Domain) -> Model:
    return domain if isinstance(domain, Model) else Model(domain)


def load(path: File, *, constants: Mapping[str, Any] | None = None, data: Tables = None) -> Model:
    """Reads a Minibex or an AMPL `.nl` file.

    Args:
        constants: Other values for some of its constants: numbers, intervals, arrays, or text such as `"pi/4"`.
        data: A CSV file or a list of them, each of whose columns becomes a constant vector.
    """
    name, contents = contents_of(path)
    _refuse_result(name, contents)
    if constants or data is not None or not os.path.isfile(path):
        return parse(contents, name, constants=constants, data=data)
    # Only from a path does the reader find the names that lie beside a `.nl` file.
    return _from_file(name, contents, _native.Model.read(path))


def _refuse_result(name: str, contents: bytes) -> None:
    try:
        command = _native.Saved(name, contents).command()
    except ResultError:
        return
    raise ModelError(
        f"`{name}` is a saved result of `{command}`, and not a model; `tahr.load_result` reads it"
    )


def parse(
    text: str | bytes, name: str = "model", *, constants: Mapping[str, Any] | None = None, data: Tables = None
) -> Model:
    """Reads the contents of a model file, as `load` does. Errors call it `name`."""
    contents = text.encode() if isinstance(text, str) else text
    settings, tables = [(key, spelt(value)) for key, value in (constants or {}).items()], files_of(data)
    native = _native.Model.parse(name, contents, None, settings, tables)
    return _from_file(name, contents, native, (settings, tables) if settings or tables else ())


def _from_file(name: str, contents: bytes, native: _native.Model, inputs: tuple[Any, ...] = ()) -> Model:
    for warning in native.warnings():
        warnings.warn(warning, ModelWarning, stacklevel=3)
    model = object.__new__(Model)
    model._adopt(Node._of("file", datum=(name, contents, native.names(), *inputs)), (native, []))
    return model
