import math
import pickle
from fractions import Fraction

import numpy as np
import pandas
import pytest
from distributed import Client

import tahr
from tahr import Interval

x, y = tahr.variables("x y")
a, b = tahr.parameters("a b")
PLANE = {x: (-10, 10), y: (-10, 10)}
CROSSING = tahr.Model(PLANE, [x**2 + y**2 == a**2, y == b * x + 1])


def test_a_result_is_that_of_the_model_with_its_values(tmp_path):
    compiled = tahr.compile(CROSSING)
    assert compiled.parameters == (a, b) and compiled.variables == CROSSING.variables == (x, y)
    result, written = (
        compiled.solve({a: 5, "b": 1.0}),
        tahr.Model(PLANE, [x**2 + y**2 == tahr.Expr(5) ** 2, y == 1 * x + 1]),
    )
    assert [(root[x], root[y]) for root in result.roots()] == [
        (Interval(-4), Interval(-3)),
        (Interval(3), Interval(4)),
    ]
    result.save(tmp_path / "roots.json")
    assert tahr.load_result(tmp_path / "roots.json", written).counts == {"solution": 2}
    with pytest.raises(tahr.ResultError):
        tahr.load_result(tmp_path / "roots.json", compiled.bind({a: 5, b: 2}))
    copy = pickle.loads(pickle.dumps(result))
    assert tahr.solve(copy.model).counts == copy.counts == {"solution": 2}
    assert pickle.loads(pickle.dumps(compiled)).solve({a: 0.5, b: 0}).status == "infeasible"
    assert compiled.solve({a: 1, b: 0}).counts == tahr.solve(compiled.bind({a: 1, b: 0})).counts


def test_a_value_may_be_exact_or_uncertain():
    compiled = tahr.compile(tahr.Model({x: (0, 9)}, x**2 == a))
    assert Fraction(1, 3) in compiled.solve({a: Fraction(1, 9)}).roots()[0][x]
    hull = compiled.solve({a: Interval(4, 9)}).hull()[x]
    assert 2 in hull and 3 in hull and hull.width < 1.1


def test_a_parameter_stands_wherever_a_constant_does():
    model = tahr.Model({x: (-b, b)}, (x**a).within(a, 2 * a), maximize=x.diff(x) * (b * x).diff(b))
    compiled = tahr.compile(model)
    assert compiled.optimize({a: 2, b: 9}).upper == pytest.approx(2, rel=2e-3)
    assert compiled.optimize({a: 2, b: 1.5}, relative_gap=1e-9).upper == pytest.approx(1.5, rel=1e-6)
    assert 2 * (2 - math.sqrt(2)) in compiled.pave({a: 2, b: 9}, precision=1e-3).volume()
    further = tahr.compile(tahr.Model({x: (0, 9)}).subject_to(x == a + b))
    assert further.solve({tahr.array([a, b]): [1, 2]}).roots()[0][x] == Interval(3)


def test_tables_in_every_form_on_threads_and_on_a_cluster():
    compiled, radii = tahr.compile(CROSSING), np.array([0.5, 2, 3, 30])
    tables = [
        [{a: radius, b: 0} for radius in radii],
        {a: radii, b: Interval(0)},
        pandas.DataFrame({"a": radii, "b": 0, "label": list("pqrs")}),
    ]
    for table in tables:
        assert [len(result.roots()) for result in compiled.solve_each(table, threads=2)] == [0, 2, 2, 0]
    assert compiled.solve_each([]) == []
    with Client(processes=False, n_workers=1, threads_per_worker=2, dashboard_address=None) as client:
        results = compiled.solve_each(tables[1], client=client)
    assert [len(result.roots()) for result in results] == [0, 2, 2, 0]
    assert tahr.solve(results[1].model, resume=results[1]).counts == {"solution": 2}


def test_contraction_with_outliers_and_with_a_function():
    ranges = tahr.parameters("d0 d1 d2")
    near = [abs(x - place) <= d for place, d in zip([0, 1, 8], ranges, strict=True)]
    compiled = tahr.compile(tahr.Model(PLANE, tahr.at_least(2, near)))
    values = dict.fromkeys(ranges, 1.0)
    assert compiled.contract(values).tolist() == [[0, 1], [-10, 10]]
    for box in [np.array([[0.5, 20], [3, 4]]), [(0.5, 20), Interval(3, 4)], {y: (3, 4), x: (0.5, 20)}]:
        assert compiled.contract(values, box).tolist() == [[0.5, 1], [3, 4]]
    assert compiled.contract(values, [(2, 3), (0, 0)]) is None

    def swap(box):
        if box[0].hi > 5:
            raise KeyError("wide")
        return [box[0], box[0]]

    custom = tahr.compile(tahr.Model(PLANE), contractor=tahr.Contractor(abs(x) <= a) & swap)
    with pytest.raises(KeyError):
        custom.contract({a: 6})
    assert custom.contract({a: 2}).tolist() == [[-2, 2], [-2, 2]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda it: it.solve({a: 1}), "`b` has no value"),
        (lambda it: it.solve({a: 1, x: 2}), "no parameter `x`"),
        (lambda it: it.solve({a: 1, b: math.nan}), "value of `b`"),
        (lambda it: it.solve({a: 1, b: Interval.empty()}), "`b`"),
        (lambda it: it.solve({a: 1, b: (1, 2)}), "solve_each"),
        (lambda it: it.solve_each({a: [1, 2], b: [1, None]}), "row 1: the value of `b`"),
        (lambda it: it.solve_each({a: [1, 2], b: [1]}), "differ in length"),
        (lambda it: it.contract({a: 1, b: 1}, np.zeros((3, 2))), "shape"),
        (lambda it: it.contract({a: 1, b: 1}, np.array([[0, 1], [1, np.nan]])), "side 1"),
        (lambda _: tahr.compile(CROSSING, contractor=x**a == 4), "as an exponent"),
        (lambda _: tahr.solve(CROSSING), "`a` has no value"),
        (lambda _: tahr.enclose(a * x, PLANE), "`a`"),
        (lambda _: tahr.Model({a: (0, 1)}), "is a parameter"),
        (lambda _: tahr.Model(PLANE, tahr.Parameter("x") >= 1), "both a variable and a parameter"),
        (lambda _: tahr.enclose(tahr.Parameter("x"), PLANE), "`x`"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call(tahr.compile(CROSSING))


def test_refine_says_why_an_exact_value_of_a_parameter_is_uncertain():
    equation, ninth = x**2 == a, Fraction(1, 9)
    with pytest.raises(ValueError, match="unless its value is a double.*`subs`"):
        tahr.compile(tahr.Model({x: (0, 1)}, equation)).solve({a: ninth}).refine(20)
    (root,) = tahr.solve(tahr.Model({x: (0, 1)}, equation.subs({a: ninth}))).refine(20)
    assert str(root[x].value) == "0." + "3" * 20
