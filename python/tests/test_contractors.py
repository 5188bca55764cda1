import ctypes
import math
import pickle
import platform
import subprocess
import sys
from fractions import Fraction

import pytest

import tahr
from tahr import Contractor, Interval, Separator

x, y = tahr.variables("x y")
SQUARE = {x: (0, 10), y: (0, 10)}


def in_order(box):
    first, second = box
    return [first & Interval(-math.inf, second.hi), second & Interval(first.lo, math.inf)]


def test_operators_intersect_and_unite():
    low, high = Contractor(x <= 2), Contractor(x.within(4, 5))
    assert (low | high).contract(SQUARE).tolist() == [[0, 5], [0, 10]]
    assert (low & high).contract(SQUARE) is None
    assert tahr.at_least(2, [low, high, x >= 3]).contract(SQUARE)[0].tolist() == [4, 5]


def test_a_function_composes_on_either_side():
    for both in [tahr.hc4(y <= 3) & in_order, (in_order & tahr.hc4(y <= 3)).fixpoint()]:
        assert both.contract(SQUARE).tolist() == [[0, 3], [0, 3]]
    assert Contractor(in_order).contract({x: (5, 6), y: (0, 1)}) is None


def test_a_function_cannot_widen_a_box():
    assert Contractor(lambda box: [Interval(-99, 99)] * 2).contract(SQUARE).tolist() == [[0, 10], [0, 10]]


@pytest.mark.parametrize(
    "strategy",
    [
        tahr.hc4() & tahr.acid(tahr.hc4()) & tahr.newton(),
        tahr.mohc(),
        tahr.polytope_hull() & tahr.hc4(),
        tahr.default_contractor() & (lambda box: box),
    ],
)
def test_each_strategy_finds_the_same_roots(waves, strategy):
    assert tahr.solve(waves, contractor=strategy, precision=1e-8).counts == {"solution": 49}


@pytest.mark.parametrize(
    ("function", "error"),
    [
        (lambda box: None, TypeError),
        (lambda box: box[:1], ValueError),
        (lambda box: 1 / 0, ZeroDivisionError),
    ],
)
def test_a_failing_function_stops_the_search_and_loses_nothing(waves, function, error):
    with pytest.raises(error) as raised:
        tahr.solve(waves, contractor=function)
    assert tahr.solve(waves, resume=raised.value.partial_result).counts == {"solution": 49}


def test_separators_combine_as_sets():
    disc, right = Separator(x**2 + y**2 <= 1), x >= 0
    model = tahr.Model({x: (-2, 2), y: (-2, 2)})
    cases = [(disc & right, math.pi / 2), (right | disc, 8 + math.pi / 2), (~disc, 16 - math.pi)]
    for separator, area in [*cases, (tahr.at_least(2, [disc, right, y >= 0]), 4 + math.pi / 2)]:
        volume = tahr.pave(model, separator=separator).volume()
        assert area in volume and volume.width < 0.1


def test_a_pair_of_functions_is_a_separator_within_the_models_set():
    below = Separator.pair(outer=in_order, inner=lambda box: in_order(box[::-1])[::-1])
    volume = tahr.pave(tahr.Model(SQUARE, y <= 4), separator=below, precision=0.05).volume()
    assert 8 in volume and volume.width < 0.5
    assert below.outer.contract({x: (5, 6), y: (0, 1)}) is None


def test_no_inner_box_passes_a_decimal_bound_of_the_domain():
    paving = tahr.pave(tahr.Model({x: (0, Fraction(1, 10))}), separator=x >= -1)
    assert Fraction(paving.boxes("inner").max()) <= Fraction(1, 10) and Fraction(1, 10) in paving.volume()


def test_deep_nesting_is_refused():
    nested = tahr.hc4()
    for _ in range(5000):
        nested = nested.fixpoint()
    with pytest.raises(tahr.ModelError, match="256 deep"):
        nested.contract(SQUARE)


def test_a_contractor_is_a_set_to_pave_but_not_to_solve():
    model, disc = tahr.Model(SQUARE), tahr.hc4(x**2 + y**2 <= 1)
    paving = tahr.pave(model, contractor=disc, precision=0.02)
    assert list(paving.counts) == ["unknown"] and math.pi / 4 < paving.volume().hi < 0.85
    with pytest.raises(tahr.ModelError, match="no constraints"):
        tahr.solve(model, contractor=disc)


def test_a_paving_resumes_only_with_the_same_function():
    def below(bound, **key):
        return Contractor(lambda box: [box[0] & Interval(-math.inf, bound), box[1]], **key)

    model, first = tahr.Model(SQUARE), Contractor(in_order)
    with pytest.raises(tahr.ResultError):
        tahr.pave(model, contractor=below(1), resume=tahr.pave(model, contractor=below(5), max_cells=9))
    for one, same in [(first, pickle.loads(pickle.dumps(first))), (below(1, key="1"), below(1, key="1"))]:
        start = tahr.pave(model, contractor=one, precision=1, max_cells=9)
        assert tahr.pave(model, contractor=same, resume=start).status == "complete"


@pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64"), reason="the modes' numbers vary"
)
def test_nothing_is_kept_of_a_search_whose_function_changes_the_rounding():
    def round_upward(box):
        ctypes.CDLL("libm.so.6").fesetround(0x800)
        return box

    model = tahr.Model({x: (0, 1), y: (-9, 9)}, [x == 1 / 7, y == tahr.sin(x)])
    with pytest.raises(FloatingPointError) as raised:
        tahr.solve(model, contractor=Contractor(round_upward) & tahr.hc4())
    assert raised.value.partial_result.boxes("pending").tolist() == [model.domain.tolist()]


@pytest.mark.parametrize(
    "start", ["search(timeout=0.01)", "Thread(target=search, daemon=True).start(); called.wait()"]
)
def test_the_interpreter_ends_cleanly_during_a_slow_function(start):
    program = f"""
import time, tahr
from threading import Event, Thread
called, x = Event(), tahr.Variable("x")
def slow(box):
    called.set()
    for _ in range(70):
        time.sleep(0.01)
    return box
search = lambda **limit: tahr.solve(tahr.Model({{x: (0, 9)}}, x == 1), contractor=slow, **limit)
{start}
"""
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
