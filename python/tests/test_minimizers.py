import pickle
from fractions import Fraction

import numpy as np
import pytest

import tahr

x, y = tahr.variables("x y")

# The product is greatest where the terms of the constraint are equal: at (2, 1) and (-2, -1).
ELLIPSE = tahr.Model({x: (-9, 9), y: (-9, 9)}, x**2 + 4 * y**2 <= 8, maximize=x * y)


def assert_both_maximisers(best: tahr.Optimum) -> None:
    boxes = best.minimizers()
    assert best.status == "optimal" and np.array_equal(boxes, best.minimizers("solution"))
    points = np.array([[-2, -1], [2, 1]])
    assert (boxes[..., 0] <= points).all() and (points <= boxes[..., 1]).all()
    assert np.ptp(boxes, axis=2).max() < 1e-13


def test_tied_maximisers_are_certified_and_survive_a_pickle() -> None:
    best = tahr.optimize(ELLIPSE, minimizers=True)
    assert_both_maximisers(best)
    assert_both_maximisers(pickle.loads(pickle.dumps(best)))
    assert best.minimizers("unknown").shape == (0, 2, 2) and "minimisers: 2 solution" in repr(best)


def test_a_line_fit_has_the_parameters_of_the_normal_equations() -> None:
    cost = sum((x * t + y - value) ** 2 for t, value in [(0, 1), (1, 2), (2, 2), (4, 6)])
    free = (-np.inf, np.inf)
    (box,) = tahr.optimize(tahr.Model({x: free, y: free}, minimize=cost), minimizers=True).minimizers()
    # 21x + 7y = 30 and 7x + 4y = 11
    for (lo, hi), value in zip(box, [Fraction(43, 35), Fraction(3, 5)], strict=True):
        assert Fraction(lo) <= value <= Fraction(hi) and hi - lo < 1e-13


def test_a_stopped_search_is_resumed_with_its_minimisers() -> None:
    partial = tahr.optimize(ELLIPSE, minimizers=True, max_cells=0)
    assert partial.status == "stopped" and len(partial.minimizers("pending")) == 1
    assert_both_maximisers(tahr.optimize(ELLIPSE, resume=partial))


def test_minimisers_can_be_asked_for_later() -> None:
    best = tahr.optimize(ELLIPSE)
    with pytest.raises(ValueError, match="minimizers=True"):
        best.minimizers()
    later = tahr.optimize(ELLIPSE, minimizers=True, resume=best)
    assert_both_maximisers(later)
    with pytest.raises(ValueError, match="no class `inner`"):
        later.minimizers("inner")
