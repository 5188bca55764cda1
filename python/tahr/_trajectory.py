"""What an integration returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._boxes import Box
from ._drawing import draw
from ._expr import Variable
from ._model import Boxes, as_array
from ._native import Interval
from ._node import PICKLE_FORMAT, check_format
from ._range import enclose

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Trajectory:
    """Boxes that hold every path of a differential equation, for as far as the proof came."""

    reason: str | None
    """The word for why it ended before the span did, if it did."""
    message: str | None
    """The same in a sentence."""
    time: Interval
    """Holds the time up to which every path is proved to exist, unless it has left its ranges."""
    stays_in_range: bool
    """Whether every path is proved to stay within its ranges until then."""
    _names: list[str]
    _last: Boxes | None
    _slices: Boxes

    @classmethod
    def _of(cls, names: list[str], native: _native.Trajectory) -> Trajectory:
        (reason, message), last = native.obstacle() or (None, None), native.last()
        slices = np.frombuffer(native.slices()).reshape(-1, len(names), 2)
        final = None if last is None else as_array(last)
        return cls(reason, message, native.time(), native.stays_in_range(), names, final, slices)

    @property
    def status(self) -> str:
        """`"complete"`, `"stopped"` by the time limit, or else `"undecided"`."""
        return {None: "complete", "stopped": "stopped"}.get(self.reason, "undecided")

    @property
    def states(self) -> tuple[Variable, ...]:
        """The states, in the order of the sides of a box."""
        return tuple(map(Variable, self._names[1:]))

    @property
    def final(self) -> Box | None:
        """The states at `time`, or None if every path has left its ranges."""
        return None if self._last is None else Box._of(self.states, self._last)

    @property
    def times(self) -> Boxes:
        """The first and the last time of each slice, in order."""
        return self._slices[:, 0]

    @property
    def boxes(self) -> Boxes:
        """For each slice, a box that holds the states at each of its times."""
        return self._slices[:, 1:]

    def at(self, time: Any) -> Box:
        """A box that holds the states at a time, or at each time of an `Interval`. It is that of whole slices."""
        time, (firsts, lasts) = enclose(time), self.times.T
        if not len(firsts) or not firsts[0] <= time.lo <= time.hi <= lasts[-1]:
            known = f"from {firsts[0]} to {lasts[-1]}" if len(firsts) else "on no slice"
            raise ValueError(f"the paths are known {known}, and not at {time}")
        boxes = self.boxes[(firsts <= time.hi) & (time.lo <= lasts)]
        return Box._of(self.states, np.stack([boxes[..., 0].min(axis=0), boxes[..., 1].max(axis=0)], axis=1))

    def plot(
        self, ax: Axes | None = None, *, x: Variable | str | None = None, y: Variable | str | None = None
    ) -> Axes:
        """Draws each state against time on matplotlib axes, or else `y` against `x`, which is time by default."""
        if x is not None or y is not None:
            return draw(ax, {"paths": self._slices}, self._names, x, y)
        # The blank keeps a state's name apart from that of a class of boxes, which has a colour of its own.
        layers = {f" {name}": self._slices[:, [0, place]] for place, name in enumerate(self._names) if place}
        return draw(ax, layers, [self._names[0], "states"], None, None)

    def __repr__(self) -> str:
        cause = f": {self.message}" if self.message else ""
        return f"<Trajectory: {self.status} at {self._names[0]} = {self.time.mid:.12g}{cause}>"

    def __getstate__(self) -> dict[str, Any]:
        return {"format": PICKLE_FORMAT, "fields": vars(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(check_format(state)["fields"])
