"""What the three searches return."""

from __future__ import annotations

import base64
import hashlib
import os
import sys
from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, cast

import numpy as np

from . import _native
from ._boxes import Box, Digits, RefinedRoot
from ._drawing import draw
from ._expr import Variable
from ._interval_array import IntervalArray
from ._job import Optimize, Pave, Solve
from ._model import Boxes, Model
from ._native import Interval, ResultError
from ._node import PICKLE_FORMAT, check_format
from ._report import MOST_ROWS, Report, Table, more, of_boxes, short

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame
    from typing_extensions import Self


Status: TypeAlias = Literal["complete", "optimal", "infeasible", "unbounded", "undecided", "stopped"]

_CLASSES = ("solution", "inner", "boundary", "unknown", "pending")
_MINIMIZER_CLASSES = ("solution", "unknown", "pending")
_LARGEST_PICTURE = 2**20
"""The characters of a picture that is put into a page of HTML."""


class Result:
    """What holds however a search ended. Pass it as `resume=` to go on from it."""

    _source: Model | None
    _data: _native.Run | _native.Saved
    """Without a model there is no run, but only what a file says."""
    _is_lent = False
    """The run has a compiled model's outline in place of the model with its values."""

    def __init__(self) -> None:
        raise TypeError("results come from `solve`, `optimize`, `pave` and `load_result`")

    @classmethod
    def _of(cls, model: Model | None, run: _native.Run | _native.Saved) -> Self:
        result = object.__new__(cls)
        result._source, result._data = model, run
        return result

    @classmethod
    def _lent(cls, model: Model, run: _native.Run) -> Self:
        result = object.__new__(cls)
        result._source, result._data, result._is_lent = model, run, True
        return result

    @property
    def model(self) -> Model:
        """The model that was searched."""
        if self._source is None:
            raise ValueError("this needs the result's model; pass it as in `tahr.load_result(path, model)`")
        return self._source

    @property
    def _run(self) -> _native.Run:
        model = self.model
        if self._is_lent:
            self._data, self._is_lent = cast(_native.Run, self._data).with_model(model._native), False
        return cast(_native.Run, self._data)

    @property
    def _names(self) -> list[str]:
        return self._data.names()

    @property
    def variables(self) -> tuple[Variable, ...]:
        """The variables, in the order of the sides of a box."""
        return tuple(map(Variable, self._names))

    @property
    def status(self) -> Status:
        """How the search ended, as result files word it. It is `"stopped"` if a limit came first."""
        return cast(Status, self._data.status())

    @property
    def cells(self) -> int:
        """The nodes of the search tree, over all the runs that led to this."""
        return self._data.effort()[0]

    @property
    def seconds(self) -> float:
        """The wall-clock time of those runs."""
        return self._data.effort()[1]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes, whole or not at all, the JSON file that `resume=` and the command line read."""
        self._run.save(path)

    def _unpacked(self, bounds: bytes) -> Boxes:
        return np.frombuffer(bounds, dtype=np.float64).reshape(-1, len(self._names), 2)

    def _layers(self) -> dict[str, Boxes]:
        """The boxes that a table lists, by class."""
        raise NotImplementedError

    def to_pandas(self) -> DataFrame:
        """A table with a row for each box: its `class`, and for a variable `x` its middle `x`, `x_lo` and `x_hi`."""
        try:
            import pandas
        except ImportError as error:
            raise ImportError("a table needs pandas, which the extra `tahr[pandas]` installs") from error
        layers, names = self._layers(), self._names
        boxes = np.concatenate([np.empty((0, len(names), 2)), *layers.values()])
        sides = IntervalArray(boxes[..., 0], boxes[..., 1])
        numbers = np.stack([sides.mid, sides.lo, sides.hi], axis=-1).reshape(len(boxes), 3 * len(names))
        table = pandas.DataFrame(
            numbers, columns=[name + end for name in names for end in ("", "_lo", "_hi")]
        )
        classes = np.repeat(np.arange(len(layers)), [len(layer) for layer in layers.values()])
        table.insert(
            0,
            "class",
            pandas.Categorical.from_codes(classes, pandas.Index(list(layers))),
            allow_duplicates=True,
        )
        return table

    def _report(self) -> Report:
        layers = self._layers()
        if not layers:
            return Report(repr(self))
        labels = [name for name, boxes in layers.items() for _ in boxes[:MOST_ROWS]]
        first = np.concatenate([boxes[:MOST_ROWS] for boxes in layers.values()])
        return Report(repr(self), [of_boxes(self._names, labels, first, sum(map(len, layers.values())))])

    def report(self) -> str:
        """The status and the first boxes, with the digits that they prove, as a table in plain text."""
        return self._report().text()

    def __str__(self) -> str:
        """The report for a person, and the one line of `repr` for a pipe or a file, which a program may read."""
        is_watched = "ipykernel" in sys.modules or getattr(sys.stdout, "isatty", bool)()
        return self.report() if is_watched else repr(self)

    def _repr_html_(self) -> str | None:
        return self._report().html()

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(self.report())

    def __getstate__(self) -> dict[str, Any]:
        return {"format": PICKLE_FORMAT, "model": self.model, "json": self._run.to_json()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._source = check_format(state)["model"]
        self._data = _native.Run.from_json(self.model._native, state["json"])


class _Covering(Result):
    @property
    def counts(self) -> dict[str, int]:
        """The number of boxes in each class, or named subpaving, that has any."""
        return dict(self._data.counts())

    def _checked(self, name: str | None) -> str | None:
        known = [*self._data.subpaving_names(), *_CLASSES]
        if name is not None and name not in known:
            raise ValueError(f"there is no class `{name}`; the names are {', '.join(known)}")
        return name

    def boxes(self, name: str | None = None) -> Boxes:
        """All the boxes, or those of one class or named subpaving: read-only, of shape (boxes, variables, 2)."""
        return self._unpacked(self._data.boxes(self._checked(name)))

    def named(self, name: str | None = None) -> list[Box]:
        """The same boxes, each as a mapping from variables and their names to intervals."""
        variables = self.variables
        return [Box._of(variables, box) for box in self.boxes(name)]

    def hull(self, name: str | None = None) -> Box | None:
        """The least box that holds all the boxes, and so every solution, or those of one name; `None` if none."""
        boxes = self.boxes(name)
        if not len(boxes):
            return None
        return Box._of(
            self.variables, np.stack([boxes[..., 0].min(axis=0), boxes[..., 1].max(axis=0)], axis=1)
        )

    def _layers(self) -> dict[str, Boxes]:
        return {name: self.boxes(name) for name in self.counts}

    def plot(
        self, ax: Axes | None = None, *, x: Variable | str | None = None, y: Variable | str | None = None
    ) -> Axes:
        """Draws the boxes on matplotlib axes, projected on two variables: by default the first two."""
        return draw(ax, self._layers(), self._names, x, y)

    def __repr__(self) -> str:
        counts = "".join(f", {count} {name}" for name, count in self.counts.items())
        return f"<{type(self).__name__}: {self.status}{counts}>"


class Solutions(_Covering):
    """Boxes that cover every solution. The status is `"complete"`, `"infeasible"` or `"stopped"`."""

    def roots(self) -> list[Box]:
        """The certified roots by name: `roots()[0]["x"]`. A box of another class may hold further ones."""
        return self.named("solution")

    def refine(self, digits: int) -> list[RefinedRoot]:
        """The same roots to so many significant digits, with proof: `refine(50)[0]["x"].value` is a `Decimal`.

        It raises `ValueError` with the reason if one cannot be refined, as when it depends on an uncertain value.
        """
        try:
            variables, roots = self.variables, _native.refined(self._run, digits)
        except ValueError as error:
            if "uncertain" not in str(error) or self.model._source._operation != "binding":
                raise
            raise ValueError(
                f"{error}; a parameter is uncertain unless its value is a double, "
                "so put an exact value into the constraints with `subs`"
            ) from None
        sides = ([Digits(*map(Decimal, side)) for side in root] for root in roots)
        return [RefinedRoot(zip(variables, root, strict=True)) for root in sides]

    def parameters(self, name: str | None = None) -> list[list[int]]:
        """For each of those `boxes`, the indices of the variables for each value of which it has one solution."""
        return self._run.parameters(self._checked(name))

    def reasons(self) -> list[str | None]:
        """For each of `boxes("unknown")`, why it is undecided, such as `"singular"` or `"far"`.

        It is a diagnosis and not a proof. It is `None` in a result that was saved without reasons.
        """
        return self._data.reasons()


class Paving(_Covering):
    """Boxes that cover a set. The status is `"complete"`, `"infeasible"` or `"stopped"`."""

    def volume(self, name: str | None = None) -> Interval:
        """Encloses the volume of the set, or else that of the boxes with this name."""
        if name is None and self._run.subpaving_names():
            raise ValueError("a paving by named contractors has no set; give the name of a subpaving")
        return self._run.volume(self._checked(name))

    def locate(self, point: Iterable[float]) -> str | None:
        """The name of the first subpaving that holds `point`. `None` proves that the set does not."""
        coordinates, dimension = list(point), len(self._names)
        if len(coordinates) != dimension:
            raise ValueError(f"the point has {len(coordinates)} coordinates, and not {dimension}")
        for value in coordinates:
            if Interval(value).width > 0:
                raise ValueError(f"the coordinate {value} is not exactly a float")
        return self._run.locate(coordinates)

    def _digest(self) -> str:
        return hashlib.sha256(repr(self.counts).encode() + self._data.boxes(None)).hexdigest()

    def components(self) -> Boxes:
        """The hull of each connected component of the boxes, the largest first."""
        return self._unpacked(self._run.components())

    def _report(self) -> Report:
        layers = self._layers()
        rows = [[short(name), str(len(boxes))] for name, boxes in layers.items()][:MOST_ROWS]
        tables = [Table([["", "boxes"], *rows], more(names=len(layers) - MOST_ROWS))] if layers else []
        if self._source is not None and not self._data.subpaving_names():
            tables.append(Table([["volume"], [self.volume()._digits()]]))
        if (hull := self.hull()) is not None:
            tables.append(of_boxes(self._names, ["hull"], np.array([list(map(list, hull.values()))]), 1))
        return Report(repr(self), tables)

    def _repr_html_(self) -> str | None:
        """A notebook prefers HTML to a picture. So this holds the picture, or else steps aside for it."""
        picture, page = self._repr_svg_(), self._report().html()
        if picture is None or len(picture) > _LARGEST_PICTURE:
            return page if picture is None else None
        return f'{page}<img alt="The paving" src="data:image/svg+xml;base64,{base64.b64encode(picture.encode()).decode()}">'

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
        return self._data.bounds()[0]

    @property
    def upper(self) -> float:
        """At least the optimum."""
        return self._data.bounds()[1]

    @property
    def point(self) -> Boxes | None:
        """A thin box, of shape (variables, 2), with a feasible point whose objective is between the bounds."""
        boxes = self._unpacked(self._data.boxes("point"))
        return boxes[0] if len(boxes) else None

    def named(self) -> Box | None:
        """The same point, as a mapping from variables and their names to intervals."""
        point = self.point
        return None if point is None else Box._of(self.variables, point)

    def _layers(self) -> dict[str, Boxes]:
        layers = {"point": self._unpacked(self._data.boxes("point"))}
        if self._data.minimizers(None) is not None:
            layers |= {name: self.minimizers(name) for name in _MINIMIZER_CLASSES}
        return {name: boxes for name, boxes in layers.items() if len(boxes)}

    def minimizers(self, name: str | None = None) -> Boxes:
        """Boxes that cover every global minimiser, or those of one class: of shape (boxes, variables, 2).

        A `"solution"` box holds exactly one local minimiser. Nothing is proved of an `"unknown"` or a `"pending"`
        one. They are the minimisers of the model with its `thickness` and its `widening`.
        """
        if name not in (None, *_MINIMIZER_CLASSES):
            raise ValueError(f"there is no class `{name}`; the names are {', '.join(_MINIMIZER_CLASSES)}")
        bounds = self._data.minimizers(name)
        if bounds is None:
            raise ValueError("this result has no minimisers; call `optimize` with `minimizers=True`")
        return self._unpacked(bounds)

    @property
    def thickness(self) -> float:
        """Each equation `h == 0` was read as `abs(h) <= thickness`. It is zero if there is none."""
        return self._data.thickness()

    @property
    def widening(self) -> float:
        """Each inequality `g <= 0` was read as `g <= widening`. It is zero if there is none."""
        return self._data.widening()

    def __repr__(self) -> str:
        proviso = f", with equations thickened by {self.thickness}" if self.thickness else ""
        proviso += f", with inequalities widened by {self.widening}" if self.widening else ""
        if self._data.minimizers(None) is not None:
            counts = (
                f"{count} {name}" for name in _MINIMIZER_CLASSES if (count := len(self.minimizers(name)))
            )
            proviso += f"; minimisers: {', '.join(counts) or 'none'}"
        return f"<Optimum: {self.status}, in [{self.lower!r}, {self.upper!r}]{proviso}>"


def load_result(path: str | os.PathLike[str], model: Model | None = None) -> Solutions | Paving | Optimum:
    """Reads what `save` or the command line's `-o` wrote.

    With the model, it checks that the file is of that model, and the result is like any other. Without it, the
    result shows what the file says, and lacks whatever needs the model.
    """
    name, contents = os.fsdecode(path), Path(path).read_bytes()
    saved = _native.Saved(name, contents)
    kinds: dict[str, Any] = {
        "solve": (Solutions, Solve),
        "optimize": (Optimum, Optimize),
        "pave": (Paving, Pave),
    }
    if saved.command() not in kinds:
        raise ResultError(f"`{name}` is a result of `{saved.command()}`, and not of a search")
    kind, task = kinds[saved.command()]
    data: _native.Run | _native.Saved = saved
    if model is not None:
        # To resume is to warn, and to keep only the part that can be trusted.
        start = task().start(model._native, [])
        data = (
            _native.Run.from_json(model._native, contents)
            if saved.is_trusted(start)
            else start.resumed(name, contents)
        )
    return cast("Solutions | Paving | Optimum", kind._of(model, data))
