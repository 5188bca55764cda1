from fractions import Fraction

import numpy as np
import pytest

import tahr

sp = pytest.importorskip("sympy")
x, y = sp.symbols("x y")
X, Y = tahr.variables("x y")
POINTS = [(sp.Rational(3, 8), 2), (sp.Rational(-5, 4), sp.Rational(1, 2)), (2, 2), (0, -1)]


def enclosure(expr, a, b):
    return tahr.enclose(tahr.from_sympy(expr), {x: (a, a), y: (b, b)})


def holds(condition, a, b):
    return tahr.enclose(tahr.where(condition, 1, 0), {x: (a, a), y: (b, b)}) == tahr.Interval(1)


UNARY = """exp log sin cos tan cot sec csc asin acos atan acot asec acsc sinh cosh tanh coth sech csch asinh acosh atanh
    acoth asech acsch floor ceiling frac sign sinc Abs erf erfc gamma loggamma digamma trigamma factorial LambertW sqrt
    cbrt Heaviside""".split()
EXPRESSIONS = [
    *(getattr(sp, name)(x) for name in UNARY),
    *(getattr(sp, f"bessel{kind}")(2, x) for kind in "jyik"),
    *(function(x, y) for function in [sp.atan2, sp.Mod, sp.Min, sp.Max, sp.beta]),
    -x / (3 * y**2) + x ** sp.Rational(-2, 3) - 2**-y + sp.log(y, 3),
    sp.E + sp.pi * sp.EulerGamma * sp.GoldenRatio + sp.Float("0.1", 40) * x + 0.3,
    sp.Piecewise((x, x < 0), (y, sp.Eq(x, y)), (5, (x > 0) & (y >= 2))),
    sp.Sum(x**y, (y, 1, 3)) + sp.Derivative(sp.sin(x * y), x) + sp.Poly(x**2 + 1, x).as_expr(),
    sp.Abs(sp.exp(sp.I * x) + y) + sp.im(sp.asin(2) * x) ** 2 + sp.re(sp.cbrt(-8) * x),
]


@pytest.mark.parametrize("expr", EXPRESSIONS, ids=str)
def test_an_expression_keeps_its_values_there_and_back(expr):
    back, checked = tahr.to_sympy(tahr.from_sympy(expr)), 0
    for a, b in POINTS:
        value = expr.doit().subs({x: a, y: b}).evalf(40, chop=True)
        if value.is_real and value.is_finite:
            found, checked = enclosure(expr, a, b), checked + 1
            assert found.lo <= value + 1e-30 and value - 1e-30 <= found.hi and found.width < 1e-11
            assert abs(back.subs({x: a, y: b}).evalf(40) - value) < 1e-30
    assert checked


@pytest.mark.parametrize(
    "condition",
    [
        sp.Eq(x, y),
        sp.Ne(x, y),
        (x > 0) & (y <= 2) | ~(x >= -1),
        sp.Xor(x > 0, y > 0),
        sp.Implies(x > 1, y < 1),
        sp.Equivalent(x > 0, y > 1),
        sp.ITE(x > 0, y > 1, y < 0),
        sp.Contains(x, sp.Interval.Lopen(0, sp.oo)),
        sp.true,
    ],
    ids=str,
)
def test_a_condition_keeps_its_truth_there_and_back(condition):
    back = tahr.to_sympy(tahr.from_sympy(condition))
    for a, b in POINTS:
        assert holds(condition, a, b) == bool(condition.subs({x: a, y: b})) == bool(back.subs({x: a, y: b}))


def test_every_function_of_the_language_has_a_way_back():
    for name, _ in tahr._native.functions():
        function, at = (
            {"abs": abs, "ln": tahr.log}.get(name) or getattr(tahr, name),
            1.5 if name == "acosh" else 0.5,
        )
        assert float(tahr.to_sympy(function(X)).subs(x, at)) == pytest.approx(
            function(tahr.Interval(at)).mid
        ), name


@pytest.mark.parametrize(
    "name", "log sqrt asin acos atan asinh acosh atanh asec acsc acoth asech acsch".split()
)
def test_a_branch_cut_has_sympy_s_side(name):
    (z,), function = tahr.complex_variables("x"), getattr(sp, name)
    for point in [2, -2, 0.5, -0.5, 2j, -2j, 0.5j, -0.5j]:
        value = tahr.enclose(tahr.from_sympy(function(x), [z]).subs({z: point}))
        assert value.mid == pytest.approx(complex(function(sp.nsimplify(point)).evalf())), point


def test_what_lambdify_writes_takes_variables():
    function = sp.lambdify(
        (x, y), sp.Piecewise((sp.atan(x), x < 1), (sp.Max(x, y) / sp.sqrt(y), True)), "numpy"
    )
    for at in [0.5, 3.0]:
        assert tahr.enclose(function(X, Y), {X: (at, at), Y: (4, 4)}).mid == pytest.approx(function(at, 4.0))


def test_numbers_are_exact():
    third = tahr.enclose(tahr.from_sympy(sp.Rational(1, 3)))
    assert Fraction(third.lo) < Fraction(1, 3) < Fraction(third.hi)
    assert tahr.enclose(tahr.from_sympy(sp.Float(0.1))) == tahr.Interval(0.1)
    assert tahr.to_sympy(X / 3 + tahr.exact("0.1") + 0.5) == x / 3 + sp.Rational(3, 5)


def test_a_piecewise_value_is_undefined_where_no_condition_holds():
    assert enclosure(sp.Piecewise((1, x > 0)), -1, 0).is_empty


def test_a_model_takes_sympy_as_it_is():
    equations = sp.Eq(sp.Matrix([x**2 + y**2, x - y]), sp.Matrix([2, 0]))
    (root,) = tahr.solve(tahr.Model({x: sp.Interval(0, sp.oo), y: (-sp.pi, sp.pi)}, equations)).roots()
    assert 1 in root[x] and 1 in root[y]
    best = tahr.optimize(tahr.Model({(x, y): (-2, 2)}, [x + y >= 1], minimize=x**2 + y**2))
    assert best.lower <= 0.5 <= best.upper


def test_the_two_kinds_of_expression_mix():
    assert repr(sp.pi * X + y) == "pi*x + y"
    column = sp.Matrix([x * y, x])
    assert tahr.to_sympy(tahr.jacobian(column, [x, y])) == column.jacobian([x, y])
    (z,) = tahr.complex_variables("z")
    assert tahr.Model({z: (-1 - sp.I, sp.Integer(1))}).domain.tolist() == [[-1, 1], [-1, 0]]
    assert tahr.Model({(x, y): (-sp.oo, 1)}).domain.tolist() == [[-np.inf, 1]] * 2


def test_matrices_go_there_and_back():
    matrix = sp.Matrix([[x, 1], [y / 3, sp.sin(x)]])
    assert tahr.to_sympy(tahr.from_sympy(matrix)) == matrix
    assert tahr.from_sympy(sp.MatrixSymbol("A", 2, 2))[0, 1] is tahr.matrix("A", 2)[0, 1]
    assert tahr.from_sympy(sp.IndexedBase("v")[1]) is tahr.vector("v", 2)[1]
    assert tahr.to_sympy(tahr.array([X, Y]) <= np.array([1, 2])) == [x <= 1, y <= 2]


def test_symbols_may_stand_for_other_things():
    (z,), positive = tahr.complex_variables("x"), sp.Symbol("x", positive=True)
    roots = tahr.solve(
        tahr.Model({z: (-2 - 2j, 2 + 2j)}, tahr.from_sympy(sp.Eq(x**2, 2 * sp.I), [z]))
    ).roots()
    assert sorted(1 + 1j in root[z] for root in roots) == [False, True]
    assert repr(tahr.from_sympy(sp.Function("q")(y) + 1, {sp.Function("q")(y): X})) == "1 + x"
    assert tahr.to_sympy(abs(X), [positive]) == positive and tahr.to_sympy(z**2) == x**2


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: tahr.from_sympy(sp.zeta(x) + 1), "`zeta`, in `zeta\\(x\\)`"),
        (lambda: tahr.from_sympy(sp.Function("sin")(x)), "`sin`"),
        (lambda: tahr.from_sympy(sp.LambertW(x, -1)), "principal"),
        (lambda: tahr.from_sympy(sp.besselj(y, x)), "constant integer"),
        (lambda: tahr.from_sympy(x + sp.Symbol("x", real=True)), "two different symbols"),
        (lambda: tahr.from_sympy(x + sp.oo), "Infinity"),
        (lambda: tahr.from_sympy(sp.Integer(2) ** 20_000), "bits"),
        (lambda: tahr.to_sympy(X + tahr.Interval(0, 1)), "uncertain"),
        (lambda: tahr.to_sympy((X <= Y).exists(Y, (0, 1))), "`exists`"),
    ],
)
def test_what_cannot_be_taken_is_named(make, words):
    with pytest.raises(ValueError, match=words):
        make()
