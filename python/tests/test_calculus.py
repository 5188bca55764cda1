from fractions import Fraction

import numpy as np
import pytest

import tahr
from tahr import Interval

x, y, t = tahr.variables("x y t")


def test_derivatives_read_as_a_person_writes_them():
    assert repr((3 * x**2 + tahr.sin(y)).diff(x)) == "6*x"
    assert repr((x**4 * y).diff(x, 2, y)) == "12*x^2"
    assert repr(tahr.sin(y).diff("x")) == "0"


@pytest.mark.parametrize("name", [name for name, _ in tahr._native.functions()])
def test_each_function_has_the_derivative_of_its_differences(name):
    function, step = {"abs": abs, "ln": tahr.log}.get(name) or getattr(tahr, name), 2.0**-20
    at = 1.25 if name == "acosh" else 0.625
    slope = (function(Interval(at + step)) - function(Interval(at - step))).mid / (2 * step)
    assert tahr.enclose(function(x).diff(x), {x: (at, at)}).mid == pytest.approx(slope, abs=1e-7)


def test_constants_keep_their_identity():
    a, b = tahr.Expr(Interval(1, 2)), tahr.Expr(Interval(1, 2))
    slope = (3 * a * x).diff(x)
    assert (
        tahr.solve(tahr.Model({x: (0, 0.1)}, tahr.sin(x + slope) - tahr.sin(x + 3 * a) == 0.5)).status
        == "infeasible"
    )
    assert tahr.enclose((a * x - b * x).diff(x)) == Interval(-1, 1)
    tenth = (tahr.exact("0.1") * x**3).diff(x).subs({x: 1})
    assert Fraction(3, 10) in tahr.enclose(tenth) and tahr.enclose(tenth).width < 1e-15
    assert repr((tahr.pi * x).diff(x)) == "pi"


def test_jacobian_and_hessian():
    v, point = tahr.vector("v", 2), {x: (2, 2), y: (3, 3)}
    assert tahr.enclose(tahr.jacobian([x * y, x - y, 5], [x, y]), point).lo.tolist() == [
        [3, 2],
        [1, -1],
        [0, 0],
    ]
    assert tahr.enclose(tahr.hessian(x**3 * y, (x, y)), point).hi.tolist() == [[36, 12], [12, 0]]
    assert list(map(repr, tahr.jacobian(v @ v, v))) == ["2*v[0]", "2*v[1]"]
    assert list(map(repr, (v**2).diff(v[1]))) == ["0", "2*v[1]"]


def test_a_long_sum_is_differentiated():
    assert tahr.enclose(sum(x * i for i in range(20_000)).diff(x)) == Interval(20_000 * 19_999 // 2)


def test_substitution_is_simultaneous():
    v = tahr.vector("v", 2)
    assert repr((x - y).subs({x: y, "y": x})) == "y - x"
    assert repr((v[0] <= v[1]).subs({v: [x, 2]})) == "x - 2 <= 0"
    assert tahr.enclose((np.eye(2) @ v).subs({v: 1.5})).lo.tolist() == [1.5, 1.5]
    assert -3 + 0j in tahr.enclose((x**2 + 1).subs({x: 2j}))


def test_substitution_neither_replaces_nor_captures_a_bound_variable():
    reached = (x == t + y).exists(t, (0, 1)).subs({y: t, t: 100})
    assert tahr.hc4(reached).contract({x: (-9, 9), t: (5, 5)}).tolist() == [[5, 6], [5, 5]]


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: x.diff(2 * x), TypeError, "expected a variable, but found 2\\*x"),
        (lambda: x.diff(), TypeError, "needs the variable"),
        (lambda: x.diff(x, -1), ValueError, "order"),
        (lambda: x.subs([(x, 1)]), TypeError, "mapping"),
        (lambda: x.subs({x + 1: 1}), TypeError, "expected a variable"),
    ],
)
def test_a_fault_names_its_cause(make, error, words):
    with pytest.raises(error, match=words):
        make()


def test_an_enclosure_uses_the_best_form():
    v = tahr.vector("v", 3)
    assert tahr.enclose(v @ v, {v: (-1, 2)}) == Interval(0, 12)
    assert tahr.enclose(x**2 - 2 * x, {x: (2, 3)}) == Interval(0, 3)


def test_a_tolerance_gives_the_range():
    ranges = tahr.enclose([x * tahr.exp(-x), tahr.sin(x) + tahr.cos(x)], {x: (0, 7)}, tolerance=1e-9)
    assert ranges.lo == pytest.approx([0, -(2**0.5)], abs=2e-9)
    assert ranges.hi == pytest.approx([np.exp(-1), 2**0.5], abs=2e-9)
    uncertain = tahr.enclose(Interval(1, 2) * x * (1 - x), {x: (0, 1)}, tolerance=1e-6)
    assert Interval(0, 0.5) in uncertain and uncertain.width < 0.5 + 3e-6


def test_a_tolerance_that_is_not_met_is_reported():
    with pytest.warns(tahr.ModelWarning, match="not proved to be within"):
        assert 2**0.5 in tahr.enclose(
            tahr.sin(x) + tahr.cos(x) - 1e-9 * x, {x: (0, 7)}, tolerance=1e-300
        ) + Interval(0, 1e-8)
    with pytest.raises(ValueError, match="`tolerance`"):
        tahr.enclose(x, {x: (0, 1)}, tolerance=-1)
