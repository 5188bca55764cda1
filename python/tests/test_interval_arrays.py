import math
import operator
import pickle
from fractions import Fraction

import numpy as np
import pytest

import tahr
from tahr import Interval, IntervalArray

ODD = [Interval(0), Interval(-1, 2), Interval(3, math.inf), Interval(-math.inf, math.inf), Interval.empty()]
SAMPLES = [*ODD, Interval("0.1"), Interval(-7, -0.5), Interval(2), Interval(1e308, 1.7e308), Interval(5e-324)]


def random(rng, *shape):
    middle, radius = rng.normal(size=shape), rng.random(shape)
    return IntervalArray(middle - radius, middle + radius)


@pytest.mark.parametrize(
    "operation",
    [getattr(operator, name) for name in ["add", "sub", "mul", "truediv", "pow", "mod", "and_", "or_"]]
    + [tahr.atan2, tahr.hypot, tahr.minimum],
)
def test_an_operation_has_the_bounds_of_single_intervals(operation):
    array = IntervalArray(SAMPLES)
    assert operation(array[:, None], array).tolist() == [[operation(a, b) for b in SAMPLES] for a in SAMPLES]
    for other in SAMPLES:
        assert operation(array, other).tolist() == [operation(a, other) for a in SAMPLES]
        assert operation(other, array).tolist() == [operation(other, a) for a in SAMPLES]


def test_functions_and_measures_are_those_of_single_intervals():
    array = IntervalArray(SAMPLES)
    for name, _ in tahr._native.functions():
        function = {"abs": abs, "ln": tahr.log}.get(name) or getattr(tahr, name)
        assert function(array).tolist() == list(map(function, SAMPLES)), name
    for measure in ["lo", "hi", "mid", "width", "is_empty"]:
        np.testing.assert_array_equal(getattr(array, measure), [getattr(x, measure) for x in SAMPLES])


def test_a_long_array_is_computed_whole():
    numbers = np.arange(5000.0)
    assert np.array_equal((IntervalArray(numbers)[::-1] * 2 + numbers).lo, 2 * numbers[::-1] + numbers)
    assert (IntervalArray(numbers[:, None]) + [0, 1]).sum() == Interval(5000**2)


def test_entries_are_exact():
    for entries in [[2**53 + 1, 0.5], np.array([2**53 + 1])]:
        assert 2**53 + 1 in IntervalArray(entries)[0]
    assert IntervalArray(["0.1", Fraction(1, 10), 0.1]).tolist() == [Interval("0.1")] * 2 + [Interval(0.1)]
    assert Interval(np.longdouble(1) / 3) == IntervalArray(np.array([1], dtype=np.longdouble) / 3)[0]
    assert np.radians(IntervalArray([180]))[0].lo <= math.pi < np.radians(Interval(180)).hi


def test_it_is_indexed_and_pickled_as_an_array():
    array = IntervalArray(np.zeros((2, 3)), [1, 2, 3])
    array[0, 1:] = Interval(5, 6)
    assert array.shape == (2, 3) and array[array.hi > 2].lo.tolist() == [5, 5, 0]
    assert array.hull(axis=0)[2] == Interval(0, 6) and array.sum() == Interval(10, 19)
    assert (pickle.loads(pickle.dumps(array)) == array).all()
    assert array.contains(1).tolist() == [[True, False, False], [True] * 3] and [1, 2, 3] in array[1]
    assert repr(array[1] / 3) == "IntervalArray([[0, 0.33333334], [0, 0.66666667], [0, 1]])"
    assert IntervalArray([]).sum() == Interval(0) and (IntervalArray([]) + 1).shape == (0,)


@pytest.mark.parametrize(
    "shapes",
    [
        ((3,), (3,)),
        ((2, 9), (9,)),
        ((9,), (9, 17)),
        ((5, 8), (8, 3)),
        ((2, 1, 3, 4), (3, 4, 2)),
        ((4,), (2, 4, 3)),
    ],
)
def test_a_product_has_the_bounds_of_the_plain_sums(shapes):
    rng = np.random.default_rng(1)
    a, b = (random(rng, *shape) for shape in shapes)
    assert np.all(a @ b == IntervalArray(np.asarray(a) @ np.asarray(b)))


def test_a_product_takes_unbounded_and_empty_entries():
    a = IntervalArray(SAMPLES).reshape(5, 2)
    with np.errstate(all="ignore"):
        for left in [a, a.reshape(10, 1)]:
            assert (left @ left.T).tolist() == (np.asarray(left) @ np.asarray(left.T)).tolist()


def test_a_solution_holds_the_exact_one():
    hilbert = [[Fraction(1, i + j + 1) for j in range(8)] for i in range(8)]
    x = tahr.linalg.solve(hilbert, [sum(row) for row in hilbert])
    assert np.ones(8) in x and x.width.max() < 1e-3


def test_every_matrix_in_an_interval_one_has_its_solution_and_inverse_enclosed():
    rng = np.random.default_rng(2)
    middle, b = rng.normal(size=(12, 12)) + 6 * np.eye(12), random(rng, 12, 2)
    a = IntervalArray(middle - 0.05, middle + 0.05)
    x, inverse = np.linalg.solve(a, b), np.linalg.inv(a)
    for _ in range(50):
        corner, side = (np.where(rng.random(one.shape) < 0.5, one.lo, one.hi) for one in (a, b))
        assert np.linalg.solve(corner, side) in x and np.linalg.inv(corner) in inverse
    assert inverse.width.max() < 0.1


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: IntervalArray([0, 2], [1, 1]), ValueError, r"from 2.0 to 1.0 at \[1\]"),
        (lambda: IntervalArray([np.nan]), ValueError, "nan"),
        (lambda: IntervalArray([1j]), TypeError, "complex"),
        (lambda: IntervalArray([1, 2]) + np.ones(3), ValueError, "shape"),
        (lambda: IntervalArray([1, 2]) @ np.ones(3), ValueError, "no matrix product"),
        (lambda: IntervalArray([1, 2]) < 3, TypeError, "`numpy.less`"),
        (lambda: np.append(IntervalArray([1]), values=2), TypeError, "`values=`"),
        (lambda: np.sort(IntervalArray([1, 2])), TypeError, "`numpy.sort`"),
        (lambda: np.array(IntervalArray([1]), dtype=float), TypeError, "`mid`"),
        (lambda: tahr.linalg.inv([[1, 2], [2, 4]]), np.linalg.LinAlgError, "not proved regular"),
        (lambda: tahr.linalg.solve([[Interval(-1, 2)]], [1]), np.linalg.LinAlgError, "not proved regular"),
        (lambda: tahr.linalg.solve([[1]], [Interval.empty()]), np.linalg.LinAlgError, "empty"),
        (lambda: tahr.linalg.inv(np.ones((2, 3))), np.linalg.LinAlgError, "square"),
    ],
)
def test_a_fault_names_its_cause(make, error, words):
    with pytest.raises(error, match=words):
        make()
