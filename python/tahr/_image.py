"""The image of a set under a function."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from . import _native
from ._arrays import array, vector
from ._boxes import Domain, assignments
from ._contractors import Separator
from ._expr import Expr, Variable
from ._job import digest
from ._model import Model, as_model
from ._node import Row, ordered, table, tabulate
from ._results import Paving
from ._search import pave


@dataclass(frozen=True, eq=False)
class Image:
    """The datum of the separator. The model and the function have variables of their own."""

    model: Model
    function: list[Expr]
    restriction: Separator | None

    def parts(self) -> tuple[_native.Model, list[Row], list[int], int | None]:
        restrictions = [] if self.restriction is None else [self.restriction]
        rows, places = tabulate(ordered([*self.function, *restrictions]))
        function = [places[id(expr)] for expr in self.function]
        return self.model._native, rows, function, places.get(id(self.restriction))

    def _digest(self) -> str:
        _, rows, function, _ = self.parts()
        return f"{digest(table(self.model._source))} {digest(rows)} {function}"


def image(function: Any, source: Model | Domain | Paving, **options: Any) -> Paving:
    """Paves the set of the values that a function takes on a domain, on a model's solutions, or on a paved set.

    Args:
        function: Maps the variables of the image to their expressions, as in `{u: x * y, v: x + y}`. In place of
            that, a list of expressions gives the variables `image[0]`, `image[1]` and so on.

    The other arguments are those of `pave`.
    """
    values = _values(function)
    if isinstance(source, Paving):
        domain = source.model.named(source.model.domain)
        parts = Image(Model(domain), list(values.values()), Separator(source))
    else:
        parts = Image(as_model(source), list(values.values()), None)
    # The image of nothing is nothing, in whichever box it is looked for.
    bounds: Any = _native.image_bounds(parts) or [(0, 0)] * len(values)
    separator = Separator._of("separator.image", *values, datum=parts)
    if (further := options.pop("separator", None)) is not None:
        separator &= further
    return pave(Model(dict(zip(values, bounds, strict=True))), separator=separator, **options)


def _values(function: Any) -> dict[Variable, Expr]:
    """The expression for each real variable of the image."""
    if not isinstance(function, Mapping):
        exprs = list(array(function).flat)
        function = dict(zip(vector("image", len(exprs)), exprs, strict=True))
    if not (values := assignments(function)):
        raise ValueError("the function has no expression")
    return values
