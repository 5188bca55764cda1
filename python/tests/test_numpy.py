"""NumPy's own code, run on expressions and on intervals, against the same code on floats."""

import math
import pickle
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import tahr
from tahr import Interval, IntervalArray, _numpy, _ufuncs

x, y = tahr.variables("x y")
v = tahr.vector("v", 3)
POINT = np.array([0.75, -1.5, 2.25])
A = np.array([[2.0, 1.0, 0.0], [-1.0, 3.0, 0.5], [0.25, 0.0, 1.0]])


def at_point(value):
    return tahr.enclose(value, {v: (POINT, POINT)})


def agrees(enclosure, expected):
    enclosure = IntervalArray(enclosure)
    return enclosure.shape == np.shape(expected) and all(
        np.allclose(end, expected, rtol=1e-11, atol=1e-13) for end in (enclosure.lo, enclosure.hi)
    )


def check_ufunc(ufunc, *samples):
    with np.errstate(all="ignore"):
        args = [arg.ravel() for arg in np.meshgrid(*samples)]
        args = [arg[np.isfinite(ufunc(*args))] for arg in args]
    *first, last = args
    expected, u = ufunc(*args), tahr.vector("u", len(last))
    assert len(last) and agrees(ufunc(*first, IntervalArray(last)), expected)
    assert agrees(tahr.enclose(ufunc(*first, u), {u: (last, last)}), expected)
    first, last = [arg[0] for arg in first], last[0]
    assert agrees(ufunc(*first, Interval(last)), expected[0])
    assert agrees(tahr.enclose(ufunc(*first, x), {x: (last, last)}), expected[0])


@pytest.mark.parametrize("name", _ufuncs.NUMPY)
def test_each_ufunc_of_numpy_keeps_its_meaning(name):
    ufunc, samples = getattr(np, name), [-2.5, -1.5, -0.5, 0.25, 0.5, 1.5, 3.0]
    # A power whose exponent is not constant takes no negative base.
    first = samples[3:] if "power" in name else [*samples, 0.0] if name == "heaviside" else samples
    check_ufunc(ufunc, *[first, samples][: ufunc.nin])


@pytest.mark.parametrize("name", [name for name in _ufuncs.SCIPY if name != "_lambertw"])
def test_each_ufunc_of_scipy_keeps_its_meaning(name):
    ufunc, samples = getattr(pytest.importorskip("scipy.special"), name), [-1.25, 0.0, 0.375, 2.5]
    is_ordered = name in ("jv", "yv", "yn", "iv", "kv", "kn")
    check_ufunc(ufunc, *([[0, 1, 3], samples] if is_ordered else [samples] * ufunc.nin))


def test_scipy_s_lambertw_is_taken_on_its_principal_branch():
    special = pytest.importorskip("scipy.special")
    assert agrees(at_point(special.lambertw(v[0]).real), special.lambertw(POINT[0]).real)
    assert agrees(special.lambertw(IntervalArray([1, 2])), special.lambertw([1, 2]).real)
    with pytest.raises(ValueError, match="principal"):
        special.lambertw(x, -1)
    with pytest.raises(ValueError, match="constant integer"):
        special.jv(0.5, x)
    with pytest.raises(TypeError, match="scipy.special.airy"):
        special.airy(x)


@pytest.mark.filterwarnings("ignore:invalid value")
@pytest.mark.parametrize("name", _numpy._METHODS)
def test_a_plain_array_of_objects_takes_ufuncs(name):
    ufunc, at = getattr(np, name), np.array([1.5, 2.5] if name == "arccosh" else [0.25, 0.75])
    second = [2.0] * (ufunc.nin - 1)
    assert agrees(tahr.enclose(ufunc(np.array([x, y]), *second), {(x, y): (at, at)}), ufunc(at, *second))
    assert agrees(ufunc(np.array(list(map(Interval, at))), *second), ufunc(at, *second))


def rotation(angle):
    return np.array([[np.cos(angle), -np.sin(angle), 0], [np.sin(angle), np.cos(angle), 0], [0, 0, 1]])


def in_place(v):
    total = np.zeros_like(v)
    total[1:] += v[:-1]
    total *= 2
    return total


FOR_ALL = [
    lambda v: np.exp(-v[0] * np.linspace(0, 1, 4)),
    lambda v: A @ v - v @ A + np.dot(A, v) * v.dot(v),
    lambda v: [np.linalg.norm(v, order) for order in (None, 1, 2, 3, np.inf, -np.inf)],
    lambda v: [np.linalg.norm(A * v, order) for order in (None, "fro", 1, np.inf)],
    lambda v: np.linalg.norm(v - A, axis=1),
    lambda v: [np.sum(v), np.prod(v), np.mean(v), v.max(), np.min(v), np.trace(np.outer(v, v))],
    lambda v: np.sum(A * v, axis=0, keepdims=True) + (A * v).mean(axis=-1),
    lambda v: np.cross(v, A[0]) + np.cross(A, v),
    lambda v: np.concatenate([np.cumsum(v), np.diff(v), np.roll(v, 1), [1.0]]),
    lambda v: np.clip(v, -1, 1) + np.clip(v[0], None, 0.5) + np.maximum(v, 0),
    lambda v: np.where([1, 0, 1], v, 2),
    lambda v: np.linalg.det(A + np.diag(v)),
    lambda v: np.linalg.solve(A + np.diag(v), [1, 2, 3]) + np.linalg.solve(A, v),
    lambda v: np.linalg.inv(A + np.outer(v, v)),
    lambda v: np.polyval([1, -2, 3], v) + np.polyval(v, 2.0) + np.polyval([2, 1], v[0]),
    lambda v: np.interp(v, [-1, 0, 1, 2], [3, 1, 2, 0]),
    lambda v: np.sinc(v) + np.round(v) + np.round(v, 1) + np.i0(v) + v % 2 + v // 2,
    lambda v: rotation(v[0]) @ rotation(v[1]) @ v,
    lambda v: np.stack([v, 2 * v]).T.reshape(2, 3)[::-1],
    lambda v: np.add.outer(v, v) + np.kron(v, v).reshape(3, 3),
    lambda v: np.linspace(v[0], 2, 4) + np.linspace(0, v[1], 4, endpoint=False),
    in_place,
]
FOR_EXPRESSIONS = [
    lambda v: np.where(v > 0.75, v, -v) + np.where(v >= 0.75, 1, 0) + np.where(v < 0.75, v, 5),
    lambda v: np.where((v <= 0.75) & ~(v == -1.5) | (v != v[2]) & (v > 9), 1, 2),
    lambda v: (v > 0) * v + (v[0] > 0) * 3 + v[1] * (v[2] < 9),
    lambda v: np.select([v < 0, v < 1], [v, v**2], 7),
    lambda v: np.piecewise(v, [v < 1, v < 0], [np.sin, 4, lambda t: t**2]),
    lambda v: np.einsum("ij,j", A, v) + np.linalg.matrix_power(A * v, 2)[0],
    lambda v: [np.var(v), np.average(v, weights=[1, 2, 1]), np.linalg.norm(np.array(list(v)))],
    lambda v: np.polynomial.Polynomial([1, 2, 3])(v[0]) + np.poly1d([1, 2])(v[1]),
    lambda v: np.hstack([v[0], 1, v[1:]]) + np.vectorize(lambda t: t**2)(v[0]),
    lambda v: [round(v[1]), math.floor(v[1]), math.trunc(v[1]), v[1] % 2, 5 // v[2]],
    lambda v: np.floor(np.array(list(v))) + np.linalg.multi_dot([A, A * v, v]),
]


@pytest.mark.parametrize("function", FOR_ALL + FOR_EXPRESSIONS)
def test_a_function_of_floats_runs_on_variables(function):
    assert agrees(at_point(function(v)), function(POINT))


@pytest.mark.parametrize("function", FOR_ALL)
def test_a_function_of_floats_runs_on_intervals(function):
    assert agrees(function(IntervalArray(POINT)), function(POINT))


def test_a_comparison_of_arrays_is_a_list_of_constraints():
    model = tahr.Model({v: (-9, 9)}, (A @ v == A @ POINT) + [[v[0] >= 0], np.all(v <= 5)])
    (root,) = tahr.solve(model).roots()
    assert POINT in root[v] and root["v[1]"] == root[v[1]]
    assert tahr.Contractor(v.within(0, [1, 2, 3])).contract({v: (-9, 9)})[:, 1].tolist() == [1, 2, 3]
    rows = tahr.array([[x, y], [x - 5, y], [x, y - 5]]).within(0, 1)
    assert tahr.hc4(tahr.at_least(1, rows)).contract({(x, y): (-9, 9)}).tolist() == [[0, 6], [0, 6]]
    assert tahr.pave(tahr.Model({v: (0, 2)}), separator=v <= 1, precision=0.5).locate([0.5] * 3) == "inner"


def test_a_matrix_of_variables_is_solved_for():
    X = tahr.matrix("X", 2)
    (root,) = tahr.solve(tahr.Model({X: (0, 9)}, X @ X == [[7, 10], [15, 22]]), timeout=20).roots()[:1]
    assert agrees(root[X] @ root[X], [[7, 10], [15, 22]]) and X[0, 1].name == "X[0,1]"
    assert pickle.loads(pickle.dumps(X))[1, 0] is X[1, 0]


@pytest.mark.parametrize(
    "bounds",
    [
        [(0, 1), (2, 3)],
        ((0, 1), (2, 3)),
        [[0, 1], [2, 3]],
        np.array([[0, 1], [2, 3]]),
        ([0, 2], [1, 3]),
        (np.array([0, 2]), np.array([1, 3])),
        [Interval(0, 1), Interval(2, 3)],
        IntervalArray([0, 2], [1, 3]),
    ],
)
def test_each_entry_may_have_its_own_bounds(bounds):
    assert tahr.Model({v[:2]: bounds}).domain.tolist() == [[0, 1], [2, 3]]


def test_bounds_are_broadcast():
    assert tahr.Model({v: (0, [1, None, np.inf])}).domain[:, 1].tolist() == [1, math.inf, math.inf]
    assert tahr.Model({v[:2]: [0, 1]}).domain.tolist() == [[0, 1], [0, 1]]


def test_a_column_of_pandas_is_an_array():
    times = pytest.importorskip("pandas").Series([0.0, 1.0, 2.0], index=[5, 6, 7])
    for decay in [np.exp(-v[0] * times), np.exp(times * -v[0])]:
        assert agrees(at_point(decay), np.exp(-POINT[0] * times.to_numpy()))
    assert len(times == v) == len(v <= times) == 3


def test_numbers_in_an_array_of_expressions_are_not_rounded():
    assert Fraction(1, 3) in tahr.enclose(tahr.array([1, x])[0] / 3)
    assert 2 in tahr.enclose(np.sqrt(np.append(v, 2))[-1]) ** 2


def test_an_interval_that_is_broadcast_is_uncertain_in_each_entry():
    noisy = tahr.array([x, x]) + Interval(0, 1)
    assert tahr.enclose(noisy[0] - noisy[1], {x: (0, 0)}) == Interval(-1, 1)


def test_an_interval_and_a_plain_array_give_a_plain_array():
    scaled = np.array([1.0, 2.0]) * Interval(0, 1)
    scaled += Interval(1)
    assert type(scaled) is np.ndarray and scaled.tolist() == [Interval(1, 2), Interval(1, 3)]
    assert (scaled == Interval(1, 2)).tolist() == [True, False]


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: np.isnan(x), TypeError, "`numpy.isnan` cannot take expressions"),
        (lambda: np.sort(v), TypeError, "`numpy.sort`"),
        (lambda: np.linalg.eig(A * v), TypeError, "`numpy.linalg.eig`"),
        (lambda: np.linalg.norm(A * v, 2), ValueError, "no norm of the order 2"),
        (lambda: np.linalg.det(tahr.matrix("M", 9)), np.linalg.LinAlgError, "A @ x == b"),
        (lambda: np.array([x, y]) <= 1, TypeError, "tahr.array"),
        (lambda: 0 <= v <= 1, TypeError, "within"),
        (lambda: np.where(x, 1, 2), TypeError, "expected a comparison"),
        (lambda: np.isnan(Interval(1)), TypeError, "`numpy.isnan` cannot take intervals"),
        (lambda: tahr.Model({v: [(0, 1)] * 2}), ValueError, r"do not fit an array of the shape \(3,\)"),
        (lambda: tahr.Model({v[:2]: [np.zeros(2), np.ones(2)]}), ValueError, "as a tuple"),
        (lambda: tahr.Model({2 * v: (0, 1)}), TypeError, "2\\*v"),
        (lambda: tahr.Model({v: (0, 1)}, [v == 0, "a"]), TypeError, "constraint 3 is 'a'"),
        (lambda: tahr.vector("v", -1), ValueError, "shape"),
        (lambda: tahr.matrix("M", 10**6), ValueError, "entries"),
        (lambda: tahr.besselj(y, x), ValueError, "constant integer"),
        (lambda: tahr.polygamma(-1, Interval(1)), ValueError, "not negative"),
    ],
)
def test_what_cannot_be_taken_is_named(make, error, words):
    with pytest.raises(error, match=words):
        make()


def test_the_package_imports_no_optional_library_and_hides_no_built_in_round():
    program = """
import sys
from tahr import *
assert round(1.25, 1) == 1.2 and not {"scipy", "sympy", "pandas"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], check=True)


FLOATS = np.array([0.1, 0.7])
TENTH, SEVEN_TENTHS = map(Fraction, FLOATS)


@pytest.mark.parametrize(
    ("formula", "exact"),
    [
        (lambda u, w: np.einsum("i,i,i", FLOATS, FLOATS, u), TENTH**2),
        (lambda u, w: np.linalg.multi_dot([FLOATS, np.diag(FLOATS), np.diag(u)])[0], TENTH**2),
        (lambda u, w: np.trapezoid(FLOATS, u), -(TENTH + SEVEN_TENTHS) / 2),
        (lambda u, w: np.trapezoid(u, x=[0.1, 0.7]), (SEVEN_TENTHS - TENTH) / 2),
        (lambda u, w: np.average(u, weights=[0.1, 0.7]), TENTH / (TENTH + SEVEN_TENTHS)),
        (lambda u, w: np.average(u, 0, FLOATS), TENTH / (TENTH + SEVEN_TENTHS)),
        (lambda u, w: w.dot(FLOATS), TENTH**2),
        (lambda u, w: np.inner(w, FLOATS), TENTH**2),
        (lambda u, w: np.vdot(w, FLOATS), TENTH**2),
        (lambda u, w: np.vecdot(w, FLOATS), TENTH**2),
        (lambda u, w: np.outer(w, [0.1, 0.7])[0, 0], TENTH**2),
        (lambda u, w: np.convolve(w, FLOATS)[0], TENTH**2),
        (lambda u, w: np.polyint(w)[0] / 5, TENTH / 10),
    ],
)
def test_numpy_rounds_no_floats_on_their_way_to_an_expression(formula, exact):
    u = tahr.vector("u", 2)
    value = formula(u, np.append(0.1, u[1])).subs({u: [1, 0]})
    assert tahr.to_sympy(value) == exact


def test_masked_entries_are_not_taken_for_data():
    data = np.ma.array([1.0, 2.0, 3.0], mask=[False, True, False])
    for use in [IntervalArray, tahr.array, lambda data: v - data]:
        with pytest.raises(ValueError, match="masked entries"):
            use(data)
    assert [1, 2] in IntervalArray(np.ma.array([1.0, 2.0]))


def test_fmax_is_refused_since_it_passes_over_undefined_values():
    with pytest.raises(TypeError, match="numpy.fmax"):
        np.fmax(np.sqrt(x), 1)


def test_piecewise_takes_an_array_of_conditions():
    pieces = np.piecewise(v, np.array([v > 0, v > 1]), [1, 2])
    assert at_point(pieces).mid.tolist() == [1, 0, 2]


def test_interp_takes_values_for_either_side():
    points = [-1, 0, 1, 2, 3]
    line = np.interp(x, [0, 2], [1, 3], left=7, right=9)
    assert [tahr.enclose(line.subs({x: point}), {}).mid for point in points] == [7, 1, 2, 3, 9]
    assert np.interp(IntervalArray(points), [0, 2], [1, 3], 7, 9).mid.tolist() == [7, 1, 2, 3, 9]
