import _thread
import logging
import math
import pickle
import threading
from fractions import Fraction

import pytest

import tahr

x, y = tahr.variables("x y")


def test_solve_finds_every_root_once(waves):
    roots = tahr.solve(waves)
    assert (roots.status, roots.counts, roots.boxes().shape) == ("complete", {"solution": 49}, (49, 2, 2))
    assert roots.boxes("unknown").shape == (0, 2, 2) and roots.cells > 49
    with pytest.raises(ValueError, match="no class `solutions`"):
        roots.boxes("solutions")


def test_a_curve_comes_with_its_parameters():
    curve = tahr.solve(tahr.Model({x: (0, 1), y: (-9, 9)}, y == x / 3))
    assert curve.counts["solution"] == len(curve.parameters("solution")) > 0
    assert all(len(indices) == 1 for indices in curve.parameters("solution"))


def test_unknown_boxes_come_with_reasons_that_survive_a_pickle():
    roots = tahr.solve(tahr.Model({x: (0, 9)}, x**3 - 4 * x**2 + 5 * x == 2))
    assert roots.counts == {"solution": 1, "unknown": 1}
    assert roots.reasons() == pickle.loads(pickle.dumps(roots)).reasons() == ["singular"]


def test_widening_loosens_inequalities_and_is_kept_when_resumed():
    model = tahr.Model({x: (0, 9)}, x**2 >= 4, minimize=x)
    exact, wide = (tahr.optimize(model, relative_gap=1e-9, widening=margin) for margin in (None, 1.75))
    assert exact.widening == 0 and exact.lower <= 2 <= exact.upper
    # x² ≥ 4 − 1.75
    assert wide.widening == 1.75 and wide.lower <= 1.5 <= wide.upper < 1.5 + 1e-8
    assert "inequalities widened by 1.75" in repr(wide)
    assert tahr.optimize(model, resume=wide).widening == pickle.loads(pickle.dumps(wide)).widening == 1.75
    assert tahr.optimize(tahr.Model({x: (1, 9)}, minimize=x), widening=0.5).upper == 1
    with pytest.raises(tahr.ResultError):
        tahr.optimize(model, widening=0, resume=wide)
    with pytest.raises(ValueError, match="`widening` is -1"):
        tahr.optimize(model, widening=-1)


def test_optimize_encloses_the_optimum(camel):
    best = tahr.optimize(camel, relative_gap=1e-9, absolute_gap=0)
    assert best.status == "optimal" and best.lower <= -1.0316284534898774 <= best.upper < best.lower + 2e-9
    assert abs(best.point[1, 0]) == pytest.approx(0.7126564, abs=1e-4)


def test_a_maximum_with_exact_equations():
    best = tahr.optimize(tahr.Model({x: (-9, 9), y: (-9, 9)}, x**2 + y**2 == 2, maximize=x + y), thickness=0)
    assert best.status == "optimal" and best.lower <= 2 <= best.upper


def test_an_infeasible_model_has_no_point():
    best = tahr.optimize(tahr.Model({x: (0, 1)}, x >= 2, minimize=x))
    assert (best.status, best.point, best.lower) == ("infeasible", None, math.inf)


def test_pave_encloses_the_set(ring):
    paving = tahr.pave(ring, precision=0.02)
    assert 27 * math.pi in paving.volume() and paving.volume().width < 2
    assert paving.volume("inner").lo == pytest.approx(paving.volume().lo)
    assert (paving.locate([4, 0]), paving.locate([0, 0]), len(paving.components())) == ("inner", None, 1)


def test_a_contractors_block_names_its_subpavings():
    text = "variables x in [0,3]; contractors high = outer(x <= 2); low = outer(x >= 1); pave high, low; end"
    paving = tahr.pave(tahr.parse(text))
    assert paving.locate([2.5]) == "high" and paving.boxes("low").max() <= 1


def test_limits_give_a_partial_result(waves, endless, ring):
    assert tahr.solve(waves, max_solutions=3, threads=1).counts["solution"] == 3
    assert tahr.solve(waves, max_cells=5, threads=1).cells == 5
    assert tahr.pave(ring, max_boxes=10).status == tahr.solve(ring, max_boxes=10).status == "stopped"
    stopped = tahr.solve(endless, timeout=0.05)
    assert stopped.status == "stopped" and stopped.counts["pending"] > 0


def test_a_search_releases_the_gil_and_answers_ctrl_c(endless):
    # The timer's thread can run only if the search has let go of the GIL, and nothing else ends this search.
    started = threading.Event()

    def note_start(box):
        started.set()
        return box

    threading.Thread(target=lambda: (started.wait(), _thread.interrupt_main())).start()
    with pytest.raises(KeyboardInterrupt) as interrupt:
        tahr.solve(endless, contractor=tahr.hc4() & note_start)
    assert interrupt.value.partial_result.counts["pending"] > 0


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda model: tahr.solve(model, precision=-1), ValueError, "`precision` is -1"),
        (lambda model: tahr.solve(model, timeout=math.nan), ValueError, "`timeout` is nan"),
        (lambda model: tahr.solve(model, threads=0), ValueError, "`threads` is 0"),
        (lambda model: tahr.pave(model, max_cells=-1), ValueError, "`max_cells` is -1"),
        (lambda model: tahr.optimize(model), tahr.ModelError, "no objective"),
        (lambda model: tahr.solve("model.bch"), TypeError, "tahr.load"),
    ],
)
def test_a_bad_argument_is_named(ring, call, error, words):
    with pytest.raises(error, match=words):
        call(ring)


def test_all_boxes_cover_a_root_that_is_not_certified():
    roots = tahr.solve(tahr.Model({x: (0, tahr.pi)}, tahr.sin(x) == 0))
    assert (len(roots.boxes("solution")), len(roots.boxes())) == (1, 2)
    assert math.pi in roots.model.named(roots.boxes()[1])[tahr.Variable("x")]


def test_an_optimum_says_that_equations_were_thickened():
    best = tahr.optimize(tahr.Model({x: (-1, 1)}, x**4 == 0, minimize=x))
    assert best.thickness == 1e-8 and "thickened by 1e-08" in repr(best)


@pytest.mark.parametrize("value", [2**53 + 1, Fraction(1, 3), math.nan])
def test_a_point_that_is_no_float_is_not_located(ring, value):
    with pytest.raises(ValueError):
        tahr.pave(ring, precision=1).locate([value, 0])


def test_a_long_search_logs_its_progress(endless, caplog):
    def stop_at_first(record):
        raise KeyboardInterrupt(record.getMessage())

    logger = logging.getLogger("tahr")
    logger.addFilter(stop_at_first)
    try:
        with caplog.at_level(logging.INFO, "tahr"), pytest.raises(KeyboardInterrupt, match="cells explored"):
            tahr.solve(endless, precision=0, max_boxes=2**60)
    finally:
        logger.removeFilter(stop_at_first)


def test_a_negated_equation_stays_exact():
    best = tahr.optimize(tahr.Model({x: (0, 2)}, ~(1e-6 * x != 1e-6), minimize=x))
    assert best.lower <= 1 <= best.upper
