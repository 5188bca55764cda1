"""Boxes on matplotlib axes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ._expr import Variable
from ._model import Boxes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# From the palette of Okabe and Ito, as in the pictures that the command line draws.
_COLOURS = {
    "solution": "#0072b2",
    "inner": "#56b4e9",
    "boundary": "#cc79a7",
    "unknown": "#e69f00",
    "pending": "#bbbbbb",
}
_MOST_VECTOR_BOXES = 10_000


def _index(names: list[str], variable: Variable | str | None, default: int) -> int | None:
    if variable is None:
        return default if default < len(names) else None
    name = variable.name if isinstance(variable, Variable) else variable
    if name not in names:
        raise ValueError(f"the model has no variable `{name}`")
    return names.index(name)


def _projected(boxes: Boxes, axes: list[int | None]) -> Boxes:
    """A model with one variable is drawn as a strip."""
    strip = np.broadcast_to([0.0, 1.0], (len(boxes), 2))
    return np.stack([strip if axis is None else boxes[:, axis] for axis in axes], axis=1)


def _view(layers: list[Boxes]) -> Boxes:
    """For each axis, a range a little wider than all the finite bounds."""
    view = []
    for axis in range(2):
        bounds = np.concatenate([[], *(boxes[:, axis].ravel() for boxes in layers)])
        bounds = bounds[np.abs(bounds) < 1e300]
        lo, hi = (bounds.min(), bounds.max()) if len(bounds) else (0.0, 0.0)
        margin = 0.05 * (hi - lo if hi - lo > 1e-9 * max(abs(lo), abs(hi)) else max(abs(hi), 1.0))
        view.append((lo - margin, hi + margin))
    return np.array(view)


def draw(
    ax: Axes | None,
    layers: dict[str, Boxes],
    names: list[str],
    x: Variable | str | None,
    y: Variable | str | None,
) -> Axes:
    try:
        from matplotlib.collections import PolyCollection
        from matplotlib.colors import to_rgb
    except ImportError as error:
        raise ImportError("drawing needs matplotlib, which the extra `tahr[plot]` installs") from error
    axes = [_index(names, x, 0), _index(names, y, 1)]
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.gca()
    flat = {name: _projected(boxes, axes) for name, boxes in layers.items()}
    view = _view(list(flat.values()))
    # Where projections overlap, what is proved goes on top. In the plane the thin border does.
    order = list(enumerate(flat.items()))
    for place, (name, boxes) in reversed(order) if len(names) > 2 else order:
        colour, boxes = _COLOURS.get(name, f"C{place}"), np.clip(boxes, view[:, :1], view[:, 1:])
        corners = np.stack([boxes[:, 0, [0, 1, 1, 0]], boxes[:, 1, [0, 0, 1, 1]]], axis=-1)
        is_large = len(boxes) > _MOST_VECTOR_BOXES
        edge = 0.75 * np.array(to_rgb(colour)) if name == "inner" else colour
        style: Any = {"facecolor": colour, "edgecolor": edge, "linewidth": 0.3, "rasterized": is_large}
        ax.add_collection(PolyCollection(list(corners), label=name, **style))
        is_speck = (np.diff(boxes)[..., 0] < 2e-3 * np.diff(view)[:, 0])[:, : len(names)].all(axis=1)
        if is_speck.any() and not is_large and (name == "solution" or len(boxes) < 100 and is_speck.all()):
            ax.scatter(boxes[is_speck, 0].mean(axis=1), boxes[is_speck, 1].mean(axis=1), s=16, color=colour)
    ax.update_datalim(view.T)
    ax.autoscale_view()
    labels = ["" if axis is None else names[axis].replace("$", r"\$") for axis in axes]
    ax.set(xlabel=labels[0], ylabel=labels[1])
    return ax
