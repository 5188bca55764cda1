"""What the three searches return."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, cast

import numpy as np

from . import _native
from ._drawing import draw
from ._expr import Variable
from ._model import Boxes, Model
from ._native import Interval
from ._node import PICKLE_FORMAT, check_format

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from typing_extensions import Self


Status: TypeAlias = Literal["complete", "optimal", "infeasible", "unbounded", "undecided", "stopped"]

_CLASSES = ("solution", "inner", "boundary", "unknown", "pending")
_MINIMIZER_CLASSES = ("solution", "unknown", "pending")


class Result:
    """What holds however a search ended. Pass it as `resume=` to go on from it."""

    _model: Model
    _run: _native.Run

    def __init__(self) -> None:
        raise TypeError("results come from `solve`, `optimize` and `pave`")

    @classmethod
    def _of(cls, model: Model, run: _native.Run) -> Self:
        result = object.__new__(cls)
        result._model, result._run = model, run
        return result

    @property
    def model(self) -> Model:
        """The model that was searched."""
        return self._model

    @property
    def status(self) -> Status:
        """How the search ended, as result files word it. It is `"stopped"` if a limit came first."""
        return cast(Status, self._run.status())

    @property
    def cells(self) -> int:
        """The nodes of the search tree, over all the runs that led to this."""
        return self._run.effort()[0]

    @property
    def seconds(self) -> float:
        """The wall-clock time of those runs."""
        return self._run.effort()[1]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes, whole or not at all, the JSON file that `resume=` and the command line read."""
        self._run.save(path)

    def _unpacked(self, bounds: bytes) -> Boxes:
        return np.frombuffer(bounds, dtype=np.float64).reshape(-1, len(self._model._native.names()), 2)

    def __getstate__(self) -> dict[str, Any]:
        return {"format": PICKLE_FORMAT, "model": self._model, "json": self._run.to_json()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._model = check_format(state)["model"]
        self._run = _native.Run.from_json(self._model._native, state["json"])


class _Covering(Result):
    @property
    def counts(self) -> dict[str, int]:
        """The number of boxes in each class, or named subpaving, that has any."""
        return dict(self._run.counts())

    def _checked(self, name: str | None) -> str | None:
        known = [*self._run.subpaving_names(), *_CLASSES]
        if name is not None and name not in known:
            raise ValueError(f"there is no class `{name}`; the names are {', '.join(known)}")
        return name

    def boxes(self, name: str | None = None) -> Boxes:
        """All the boxes, or those of one class or named subpaving: read-only, of shape (boxes, variables, 2)."""
        return self._unpacked(self._run.boxes(self._checked(name)))

    def plot(
        self, ax: Axes | None = None, *, x: Variable | str | None = None, y: Variable | str | None = None
    ) -> Axes:
        """Draws the boxes on matplotlib axes, projected on two variables: by default the first two."""
        layers = {name: self.boxes(name) for name in self.counts}
        return draw(ax, layers, self._model._native.names(), x, y)

    def __repr__(self) -> str:
        counts = "".join(f", {count} {name}" for name, count in self.counts.items())
        return f"<{type(self).__name__}: {self.status}{counts}>"


class Solutions(_Covering):
    """Boxes that cover every solution. The status is `"complete"`, `"infeasible"` or `"stopped"`."""

    def parameters(self, name: str | None = None) -> list[list[int]]:
        """For each of those `boxes`, the indices of the variables for each value of which it has one solution."""
        return self._run.parameters(self._checked(name))

    def reasons(self) -> list[str | None]:
        """For each of `boxes("unknown")`, why it is undecided, such as `"singular"` or `"far"`.

        It is a diagnosis and not a proof. It is `None` in a result that was saved without reasons.
        """
        return self._run.reasons()


class Paving(_Covering):
    """Boxes that cover a set. The status is `"complete"`, `"infeasible"` or `"stopped"`."""

    def volume(self, name: str | None = None) -> Interval:
        """Encloses the volume of the set, or else that of the boxes with this name."""
        if name is None and self._run.subpaving_names():
            raise ValueError("a paving by named contractors has no set; give the name of a subpaving")
        return self._run.volume(self._checked(name))

    def locate(self, point: Iterable[float]) -> str | None:
        """The name of the first subpaving that holds `point`. `None` proves that the set does not."""
        coordinates, dimension = list(point), len(self._model._native.names())
        if len(coordinates) != dimension:
            raise ValueError(f"the point has {len(coordinates)} coordinates, and not {dimension}")
        for value in coordinates:
            if Interval(value).width > 0:
                raise ValueError(f"the coordinate {value} is not exactly a float")
        return self._run.locate(coordinates)

    def components(self) -> Boxes:
        """The hull of each connected component of the boxes, the largest first."""
        return self._unpacked(self._run.components())

    def _repr_svg_(self) -> str | None:
        try:
            return self._run.to_svg()
        except ValueError:
            return None


class Optimum(Result):
    """An enclosure of the global optimum, of the model with its equations thickened by `thickness`.

    The status is `"optimal"`, `"infeasible"`, `"unbounded"`, `"undecided"` or `"stopped"`.
    """

    @property
    def lower(self) -> float:
        """At most the optimum."""
        return self._run.bounds()[0]

    @property
    def upper(self) -> float:
        """At least the optimum."""
        return self._run.bounds()[1]

    @property
    def point(self) -> Boxes | None:
        """A thin box, of shape (variables, 2), with a feasible point whose objective is between the bounds."""
        boxes = self._unpacked(self._run.boxes("point"))
        return boxes[0] if len(boxes) else None

    def minimizers(self, name: str | None = None) -> Boxes:
        """Boxes that cover every global minimiser, or those of one class: of shape (boxes, variables, 2).

        A `"solution"` box holds exactly one local minimiser. Nothing is proved of an `"unknown"` or a `"pending"`
        one. They are the minimisers of the model with its `thickness` and its `widening`.
        """
        if name not in (None, *_MINIMIZER_CLASSES):
            raise ValueError(f"there is no class `{name}`; the names are {', '.join(_MINIMIZER_CLASSES)}")
        bounds = self._run.minimizers(name)
        if bounds is None:
            raise ValueError("this result has no minimisers; call `optimize` with `minimizers=True`")
        return self._unpacked(bounds)

    @property
    def thickness(self) -> float:
        """Each equation `h == 0` was read as `abs(h) <= thickness`. It is zero if there is none."""
        return self._run.thickness()

    @property
    def widening(self) -> float:
        """Each inequality `g <= 0` was read as `g <= widening`. It is zero if there is none."""
        return self._run.widening()

    def __repr__(self) -> str:
        proviso = f", with equations thickened by {self.thickness}" if self.thickness else ""
        proviso += f", with inequalities widened by {self.widening}" if self.widening else ""
        if self._run.minimizers(None) is not None:
            counts = (f"{count} {name}" for name, count in self._run.counts() if name != "point")
            proviso += f"; minimisers: {', '.join(counts) or 'none'}"
        return f"<Optimum: {self.status}, in [{self.lower!r}, {self.upper!r}]{proviso}>"
