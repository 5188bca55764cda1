import math
import pickle
from fractions import Fraction

import numpy as np
import pytest

import tahr

x, y, t = tahr.variables("x, y t")


def test_expressions_print_as_written():
    assert repr(2 * x - tahr.sin(y) ** 2) == "2*x - sin(y)^2"
    assert repr((x <= 1) | ~(y > 0)) == "or(x - 1 <= 0, not(y > 0))"


def test_the_domain_sets_the_order_of_the_sides():
    model = tahr.Model({y: (0, 9), "x": tahr.Interval(0, 9)}, [x == 1, y == 2])
    assert [variable.name for variable in model.variables] == ["y", "x"]
    assert tahr.solve(model).boxes().tolist() == [[[2, 2], [1, 1]]]


def test_a_float_is_a_double_and_a_fraction_is_exact():
    def root(value):
        return tahr.solve(tahr.Model({x: (0, 1)}, x == value)).boxes()[0, 0]

    assert root(0.1).tolist() == [0.1, 0.1]
    for tenth in [tahr.exact("0.1"), Fraction(1, 10)]:
        lo, hi = root(tenth)
        assert Fraction(lo) < Fraction(1, 10) < Fraction(hi)


def test_bounds_may_be_infinite_or_exact():
    model = tahr.Model({x: (-math.inf, math.inf), y: (-tahr.pi, math.inf)})
    assert model.domain.tolist() == [[-math.inf, math.inf], [math.nextafter(-math.pi, -9), math.inf]]


def test_numpy_can_hold_expressions():
    unknowns = np.array([x, y])
    left = np.array([[2.0, 1.0], [1.0, -1.0]]) @ unknowns
    model = tahr.Model(
        {x: (-9, 9), y: (-9, 9)}, [b == a for a, b in zip(left, np.array([4.0, -1.0]), strict=True)]
    )
    assert tahr.solve(model).boxes().mean(axis=2) == pytest.approx(np.array([[1, 2]]))


def test_an_uncertain_value_is_shared_only_as_one_expression():
    unit = tahr.Interval(0, 1)
    shared = tahr.Expr(unit)
    for value, status in [(shared, "infeasible"), (unit, "complete")]:
        difference = tahr.sin(x + value) - tahr.sin(x + value)
        model = pickle.loads(pickle.dumps(tahr.Model({x: (0, 0.1)}, difference == 0.5)))
        assert tahr.solve(model).status == status


def test_quantifiers_bind_undeclared_variables():
    reached = (x == t**2).exists(t, (1, 2)) & (x + t >= 2).forall(t, (0, 1))
    assert 2 in tahr.pave(tahr.Model({x: (-9, 9)}, reached), precision=1e-3).volume()


def test_a_long_sum_builds_and_pickles():
    total = sum(x * i for i in range(20_000))
    copy = pickle.loads(pickle.dumps(total))
    assert tahr.enclose(copy, {x: (1, 1)}) == tahr.Interval(20_000 * 19_999 // 2)


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: tahr.Model({x: (0, 1)}, x == y), tahr.ModelError, "`y` is used but not declared"),
        (lambda: tahr.enclose(x + y, {x: (0, 1)}), tahr.ModelError, "`y` is used but not declared"),
        (lambda: tahr.Model({x: (1, 0)}), tahr.ModelError, "reversed"),
        (lambda: tahr.Model({x: (tahr.pi, tahr.exact("3.141592653589793"))}), tahr.ModelError, "reversed"),
        (lambda: tahr.Interval("0.10000000000000001", "0.1"), ValueError, "no real number"),
        (lambda: tahr.Interval(Fraction(1, 3), 1 / 3), ValueError, "no real number"),
        (lambda: tahr.Model({x: (0, y)}), tahr.ModelError, "`y` is not a defined constant"),
        (lambda: tahr.Model({x: (0, 1), "x": (0, 2)}), tahr.ModelError, "2 domains"),
        (lambda: tahr.Model({}), tahr.ModelError, "no variable"),
        (lambda: tahr.Model({x: 3}), TypeError, "pair of bounds"),
        (lambda: tahr.Model([x]), TypeError, "must map"),
        (lambda: tahr.Model({x: (0, 1)}, [x == 1, True]), TypeError, "constraint 1 is True"),
        (lambda: tahr.Model({x: (0, 1)}, minimize=x, maximize=x), tahr.ModelError, "both"),
        (lambda: 0 <= x <= 1, TypeError, "within"),
        (lambda: math.sin(x), TypeError, "tahr.sin"),
        (lambda: x + math.nan, ValueError, "not a real number"),
        (lambda: x + "1", TypeError, "found str"),
        (lambda: tahr.parse("variables x in [0,1];\nconstraints x = z; end"), tahr.ModelError, "model:2:17"),
        (lambda: tahr.load("no such file.bch"), FileNotFoundError, "no such file"),
    ],
)
def test_a_fault_names_its_cause(make, error, words):
    with pytest.raises(error, match=words):
        make()


def test_a_file_warns_and_its_variables_mix_with_new_expressions():
    with pytest.warns(tahr.ModelWarning):
        model = tahr.parse("variables p[2] in [0,9]; constraints p(1) = 2^1^3; end")
    first, second = model.variables
    assert tahr.hc4(second == 2 * first + 5).contract(model).tolist() == [[0, 2], [5, 9]]


def test_an_ampl_model_keeps_its_names_through_a_pickle(tmp_path):
    header = "g3 1 1 0\n1 0 1 0 0\n0 0\n0 0\n0 0 0\n0 0 0 1\n0 0 0 0 0\n0 1\n0 0\n0 0 0 0 0\n"
    (tmp_path / "m.nl").write_text(header + "O0 0\nn0\nb\n0 2 5\nG0 1\n0 3\n")
    (tmp_path / "m.col").write_text("speed\n")
    result = tahr.optimize(tahr.load(tmp_path / "m.nl"))
    copy = pickle.loads(pickle.dumps(result))
    assert copy.model.variables[0].name == "speed" and copy.lower <= 6 <= copy.upper
    assert tahr.optimize(copy.model, resume=result).status == "optimal"


def test_an_exponent_is_an_integer_if_that_can_be_proved_and_warns_if_it_may_be():
    assert tahr.solve(tahr.Model({x: (-3, 0)}, x ** (tahr.exact("0.1") * 20) == 4)).counts == {"solution": 1}
    for exponent in [2**53 + 1, tahr.Interval(1, 3)]:
        with pytest.warns(tahr.ModelWarning, match="negative bases"):
            tahr.Model({x: (-2, 0)}, x**exponent == -1)
        assert -1 in tahr.Interval(-1) ** exponent


def test_a_fraction_as_a_base_is_exact_or_refused():
    for exponent in [x, tahr.Interval(1)]:
        try:
            power = Fraction(1, 10) ** exponent
        except TypeError as error:
            assert "tahr.Expr" in str(error)
        else:
            assert Fraction(1, 10) in tahr.enclose(power, {x: (1, 1)})
    assert 2**x is not None and 2 ** tahr.Interval(3) == tahr.Interval(8)


def test_a_shared_expression_is_not_written_out():
    value = x
    for _ in range(60):
        value = 4 * value * (1 - value)
    assert repr(value).startswith("<Expr of ")


def test_a_variable_is_a_key_by_its_name():
    assert {x: 1}[tahr.Variable("x")] == pickle.loads(pickle.dumps({x: 1}))[x] == 1
    model = tahr.Model({x: (0, None)}, tahr.sum([x, 1]).within(tahr.Interval(0, 3)))
    assert tahr.hc4().contract(model).tolist() == [[0, 2]]


def test_numpy_works_entry_by_entry():
    assert list(map(repr, np.array([1.5, 2.0]) * x)) == ["1.5*x", "2*x"]
    assert repr(np.float64(2) - x) == "2 - x"
    assert list(map(repr, x - np.array([1.5]))) == ["x - 1.5"]
    assert tahr.hc4(x <= np.array([3.0, 2.0])).contract({x: (0, 9)}).tolist() == [[0, 2]]
    assert len(x != np.zeros(2)) == 2


def test_a_loaded_model_takes_further_constraints(root):
    model = tahr.load(root / "examples/crossing.bch")
    right = pickle.loads(pickle.dumps(model.subject_to(x >= -9).subject_to([x >= 0, y >= 0])))
    assert (len(tahr.solve(model).boxes()), len(tahr.solve(right).boxes())) == (2, 1)
    with pytest.raises(tahr.ModelError, match="`t` is used but not declared"):
        model.subject_to(t >= 0)
