import cmath
import pickle
from fractions import Fraction

import numpy as np
import pytest

import tahr

z, w = tahr.complex_variables("z w")
x = tahr.Variable("x")


def at(value, point):
    return tahr.enclose(value, {z: (point, point)}).mid


@pytest.mark.parametrize(
    "function",
    [
        *(getattr(np, name) for name in ["exp", "log", "sqrt", "sin", "tanh", "arcsin", "arccosh", "log10"]),
        np.abs,
        np.angle,
        np.conj,
        np.real,
        np.imag,
        lambda z: (1 + 2j) * z**3 - 2 / z + 2**z - z**0.5,
        lambda z: np.polyval([1, 2j, 3], z),
        lambda z: np.linalg.norm(np.array([1, 2j]) * z),
        lambda z: np.vdot(np.array([1, 2j]) * z, [3, 1j]),
        lambda z: np.exp(1j * z.real) * z.conjugate() + np.where(z.imag > 0, z, 1),
    ],
)
@pytest.mark.parametrize("point", [0.5 + 1.25j, -2 - 0.25j])
def test_numpy_s_complex_arithmetic_keeps_its_meaning(function, point):
    assert at(function(z), point) == pytest.approx(function(point), abs=1e-12)


def test_the_roots_of_unity_are_certified_and_known_by_name():
    model = pickle.loads(pickle.dumps(tahr.Model({z: (-2 - 2j, 2 + 2j)}, z**3 == 1)))
    assert [variable.name for variable in model.variables] == ["re(z)", "im(z)"]
    roots = tahr.solve(model).roots()
    angles = sorted(cmath.phase(root[z].mid) for root in roots)
    assert angles == pytest.approx([-2 * cmath.pi / 3, 0, 2 * cmath.pi / 3])
    assert any(1 in root["z"] for root in roots) and roots[0]["re(z)"] == roots[0][z].real


def test_a_complex_domain_has_corners_or_a_range_for_each_part():
    expected = [[0, 1], [2, 3]]
    assert tahr.Model({z: (2j, 1 + 3j)}).domain.tolist() == expected
    assert tahr.Model({z: ((0, 1), tahr.Interval(2, 3))}).domain.tolist() == expected
    assert tahr.Model({tahr.vector("u", 2, complex=True): (2j, 1 + 3j)}).domain.tolist() == expected * 2


def test_a_corner_is_exact():
    (lo, _), (_, hi) = tahr.Model({z: (Fraction(1, 10), 1 + tahr.pi * 1j)}).domain
    assert lo < Fraction(1, 10) and hi > cmath.pi


def test_a_complex_linear_system():
    u, matrix = tahr.vector("u", 2, complex=True), np.array([[1, 1j], [2 - 1j, 3]])
    (root,) = tahr.solve(tahr.Model({u: (-9 - 9j, 9 + 9j)}, matrix @ u == matrix @ [1j, 2])).roots()
    assert 1j in root[u][0] and 2 in root[u][1]


def test_a_real_variable_in_a_complex_formula():
    (root,) = tahr.solve(tahr.Model({x: (0, 9)}, abs(1 / (1 + 1j * x)) ** 2 == 0.5)).roots()
    assert 1 in root[x]


def test_the_domain_of_a_real_part_is_kept():
    assert tahr.enclose((tahr.log(x) + 1j).imag, {x: (-2, -1)}).is_empty


def test_derivatives_and_substitution():
    assert at((z**3).diff(z), 1 + 2j) == pytest.approx(3 * (1 + 2j) ** 2)
    assert at(tahr.exp(1j * x).diff(x).subs({x: z.real}), 1 + 0j) == pytest.approx(1j * cmath.exp(1j))
    assert at((w * w).subs({w: z + 1}), 1j) == 2j


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: z <= 1, "`<=` takes no complex value"),
        (lambda: tahr.gamma(z), "`gamma` takes no complex value"),
        (lambda: tahr.Model({z: (-1, 1)}), "two corners"),
        (lambda: tahr.Model({x: (0, 1)}, minimize=x * 1j), "`.real`"),
    ],
)
def test_a_fault_names_its_cause(make, words):
    with pytest.raises(TypeError, match=words):
        make()
