"""Results by name, in tables, and read back from files."""

import sys
from decimal import Context, Decimal
from fractions import Fraction

import numpy as np
import pytest

import tahr

x, y = tahr.variables("x y")


@pytest.fixture
def crossing():
    return tahr.Model({x: (-9, 9), y: (-9, 9)}, [x**2 == 4, y == x + 1])


def test_a_model_prints_itself(camel, crossing):
    assert str(crossing).split("\n")[2:] == [
        "  variable  domain",
        "  x         [-9, 9]",
        "  y         [-9, 9]",
        "",
        "  constraints",
        "  x^2 - 4 = 0",
        "  y - (x + 1) = 0",
    ]
    assert "minimize\n  4*x^2 - 2.1*x^4" in str(camel)


def test_a_result_prints_its_boxes_on_a_terminal(crossing, monkeypatch):
    roots = tahr.solve(crossing)
    assert roots.report().split("\n")[2:] == ["            x   y", "  solution  -2  -1", "  solution  2   3"]
    monkeypatch.setattr(sys.stdout, "isatty", lambda: False)
    assert str(roots) == repr(roots)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert str(roots) == roots.report()


def test_a_page_is_escaped_and_bounded(ring):
    odd, v = tahr.Variable("<script>\x1b" + "a" * 9999), tahr.vector("v", 500)
    value = odd
    for _ in range(60):
        value = 4 * value * (1 - value)
    model = tahr.Model({odd: (0, 1), v: (0, 1)}, [value == 0, v == 0.5], minimize=odd)
    for shown in [
        model,
        tahr.solve(tahr.Model({odd: (0, 1), v: (0, 1)}, [odd == 0, v == 1])),
        tahr.pave(tahr.Model({odd: (0, 1)}, odd <= 0.5)),
    ]:
        page, text = shown._repr_html_(), shown._report().text()
        assert "<script>" not in page and "&lt;script&gt;" in page and len(page) < 200_000
        assert "\x1b" not in text and len(text) < 10_000
    assert "471 more variables" in str(model)
    assert "data:image/svg+xml" in tahr.pave(ring, precision=1)._repr_html_()


def test_roots_points_and_hulls_by_name(crossing, camel):
    roots = tahr.solve(crossing)
    assert [root.mid for root in roots.roots()] == [{"x": -2, "y": -1}, {"x": 2, "y": 3}]
    assert roots.hull()["y"] == tahr.Interval(-1, 3) and roots.hull("unknown") is None
    assert tahr.enclose(x * y, roots.roots()[1]) == tahr.Interval(6)
    assert abs(tahr.optimize(camel).named()[y].mid) == pytest.approx(0.7126, abs=0.02)
    with pytest.raises(KeyError, match="t"):
        roots.hull()["t"]


def test_a_table_of_pandas(crossing, camel):
    pytest.importorskip("pandas")
    table = tahr.solve(crossing).to_pandas()
    assert list(table) == ["class", "x", "x_lo", "x_hi", "y", "y_lo", "y_hi"]
    assert table[table["class"] == "solution"].y.tolist() == [-1, 3]
    assert tahr.solve(crossing.subject_to(x >= 5)).to_pandas().shape == (0, 7)
    assert tahr.optimize(camel, minimizers=True).to_pandas()["class"].tolist() == [
        "point",
        "solution",
        "solution",
    ]


def test_a_saved_result_is_read_with_or_without_its_model(crossing, camel, ring, tmp_path):
    path = tmp_path / "result.json"
    double = tahr.solve(tahr.Model({x: (-1, 2)}, tahr.sin(x) ** 2 == 0))
    stopped = tahr.solve(crossing, max_cells=1)
    for result in [double, stopped, tahr.optimize(camel, minimizers=True), tahr.pave(ring, precision=0.5)]:
        result.save(path)
        for copy in [tahr.load_result(path), tahr.load_result(path, result.model)]:
            assert (type(copy), copy.status, copy.cells) == (type(result), result.status, result.cells)
            for name, boxes in result._layers().items():
                assert np.array_equal(copy._layers()[name], boxes)
            assert copy.report().startswith(repr(copy)) and copy._repr_html_()
    with pytest.raises(ValueError, match="needs the result's model"):
        tahr.load_result(path).volume()
    with pytest.raises(tahr.ResultError):
        tahr.load_result(path, crossing)
    with pytest.raises(tahr.ModelError, match="saved result of `pave`.*`tahr.load_result`"):
        tahr.load(path)


def test_a_model_is_no_result(root):
    with pytest.raises(tahr.ResultError, match="is not a result"):
        tahr.load_result(root / "examples/crossing.bch")


def test_roots_are_refined_to_any_number_of_digits():
    (z,) = tahr.complex_variables("z")
    roots = tahr.solve(tahr.Model({z: (0j, 2 + 2j), x: (0, 9)}, [z**2 == 1j, x**2 == 2]))
    (root,) = roots.refine(60)
    assert Fraction(root[x].lower) ** 2 < 2 < Fraction(root["x"].upper) ** 2
    assert root[x].value == Context(prec=60).sqrt(2)
    assert root[z][1].value == Context(prec=60).sqrt(Decimal("0.5"))
    with pytest.raises(ValueError, match="from 1 to"):
        roots.refine(0)
    with pytest.raises(ValueError, match="root 0 cannot be refined: .*uncertain"):
        tahr.solve(tahr.Model({x: (0, 9)}, x**2 == tahr.Interval(2, 2.00001))).refine(30)
