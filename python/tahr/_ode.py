"""Differential equations, and their integration."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from typing import Any, cast

from . import _native
from ._boxes import Domain, assignments, ranges
from ._expr import Parameter, Variable
from ._model import Model
from ._native import ModelError
from ._node import Node, ordered, tabulate
from ._range import check_positive
from ._trajectory import Trajectory
from ._values import row_of


class Ode(Node):
    """A system of ordinary differential equations with its initial values, over a span of time.

    A key may be a variable, a complex variable or an array of them. An `Interval` is a value that is uncertain, but
    the same at all times.

    Args:
        time: The variable of time and its span, as in `{t: (0, 10)}`.
        rates: The derivative of each state, which may use time, states and other variables.
        start: The value of each state at the start, which may use those other variables.
        within: Ranges for some states. A path ends where it leaves one.
    """

    __slots__ = ()

    def __init__(
        self,
        time: Domain,
        rates: Mapping[Any, Any],
        start: Mapping[Any, Any],
        *,
        within: Domain | None = None,
    ) -> None:
        spans = ranges(time)
        if len(spans) != 1 or len(spans[0][1]._args) != 2:
            raise ModelError("`time` must give one variable two finite ends, as in `{t: (0, 10)}`")
        slopes, values = assignments(rates), assignments(start)
        for state in [*slopes, *values]:
            if state not in slopes or state not in values:
                lack = "initial value" if state in slopes else "rate"
                raise ModelError(f"the state `{state.name}` has no {lack}")
        parts = [
            Node._of("time", Variable(spans[0][0]), *spans[0][1]._args),
            *(Node._of("state", state, values[state], rate) for state, rate in slopes.items()),
            *_bounded("within", within),
        ]
        self._become(Node._of("ode", *parts))

    @property
    def states(self) -> tuple[Variable, ...]:
        """The real states, in the order of the sides of a box."""
        return tuple(cast("Variable", part._args[0]) for part in self._args if part._operation == "state")

    def _compile(self, values: Domain) -> _native.Ode:
        known = {key: value for key, value in values.items() if isinstance(key, Parameter)}
        domain = {
            key: (given, given) if isinstance(given, numbers.Real) else given
            for key, given in values.items()
            if not isinstance(key, Parameter)
        }
        domain |= zip((key.name for key in known), row_of(known, list(known)), strict=True)
        parts = [*self._args, *_bounded("value", domain)]
        rows, places = tabulate(ordered(arg for part in parts for arg in part._args))
        time, *others = (
            [[places[id(arg)] for arg in part._args] for part in parts if part._operation == kind]
            for kind in ("time", "state", "within", "value")
        )
        return _native.Ode(rows, time[0], *others)

    def __repr__(self) -> str:
        return f"<Ode: {len(self.states)} states>"


def _bounded(kind: str, domain: Domain | None) -> list[Node]:
    return [Node._of(kind, Variable(name), bounds) for name, bounds in ranges(domain or {})]


def integrate(
    ode: Ode | Model, domain: Domain | None = None, *, state: str | None = None, timeout: float | None = None
) -> Trajectory:
    """Encloses every path of a differential equation, or of the `ode` block of a model that was read.

    Args:
        domain: The range or the value of each other variable or `Parameter` that the equation uses. Each keeps
            one value for all time.
        state: Of several `ode` blocks, chooses the one that has this state.
        timeout: The seconds after which it stops, with what is proved by then.
    """
    check_positive(timeout=timeout)
    if isinstance(ode, Ode):
        native = ode._compile(domain or {})
    elif not isinstance(ode, Model):
        raise TypeError(f"expected an `Ode` or a `Model`, but found {type(ode).__name__}")
    elif domain:
        raise ValueError("a model has its own domain; `tahr.load` takes other values for its constants")
    else:
        native = _block(ode, state)
    return Trajectory._of(native.names(), native.integrate(timeout))


def _block(model: Model, state: str | None) -> _native.Ode:
    blocks = _native.Ode.all_of(model._native)
    if not blocks:
        raise ModelError("the model has no `ode` block")
    if state is None and len(blocks) > 1:
        raise ModelError("the model has several `ode` blocks; `state=` chooses the one with that state")
    for block in blocks:
        # An entry is named as in `u(2)`, and a part of a complex state as in `re(z)`.
        if state is None or any(state in name.replace(")", "").split("(") for name in block.names()[1:]):
            return block
    raise ModelError(f"the model has no state `{state}`")
