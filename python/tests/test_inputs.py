import math
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import tahr

x, y, u, v = tahr.variables("x y u v")


def test_a_csv_file_gives_exact_columns(tmp_path):
    path = tmp_path / "run.csv"
    path.write_bytes("Run 1\n\nday;t (s);level\nMo;0,1;-2\nTu;-0,3;\n".encode("utf-16"))
    data = pickle.loads(pickle.dumps(tahr.read_csv(path)))
    assert list(data) == ["day", "t", "level"]
    assert Fraction(1, 3) in tahr.enclose(-data["t"][0] / data["t"][1]) and repr(data["t"][0]) == "0.1"
    with pytest.raises(tahr.ModelError, match="(?s)`level` is missing.*run.csv:5"):
        data["level"]
    model = tahr.parse("variables x; constraints x = size(t)*t(1); end", data=path)
    path.unlink()
    assert Decimal("0.2") in tahr.solve(pickle.loads(pickle.dumps(model))).roots()[0]["x"]


@pytest.mark.parametrize(
    ("value", "total"),
    [
        (3, 12),
        (-0.1, -0.4),
        (Fraction(1, 3), Fraction(4, 3)),
        ("2^3", 32),
        (np.array([[1, 2], [3, 4.5]]), 10.5),
        (1 + 2j, 4),
    ],
)
def test_constants_take_python_values(value, total):
    text = "constants M[2][2] = 0; variables x; constraints x = re((1, 1)*M*(1; 1)); end"
    root = tahr.solve(tahr.parse(text, constants={"M": value})).roots()[0]["x"]
    assert total in root and root.width < 1e-14


def test_each_variable_has_its_precision():
    model = tahr.Model({x: (0, 1000), y: (0, 1)}, (x / 1000) ** 2 + y**2 <= 1)
    for search in [tahr.solve, tahr.pave]:
        widths = np.diff(search(model, precision={x: 20, None: 0.02}).boxes("unknown")).max(axis=0).ravel()
        assert 5 < widths[0] <= 20 and 0.005 < widths[1] <= 0.02
    with pytest.raises(ValueError, match="`u`"):
        tahr.pave(model, precision={u: 1})


def test_a_paving_is_a_set_by_the_names_of_its_variables():
    quarter = tahr.pave(tahr.Model({y: (0, 1), x: (0, 2)}, (x / 2) ** 2 + y**2 <= 1), precision=0.01)
    space = tahr.Model({x: (-3, 3), y: (-3, 3)})
    rest = tahr.pave(space, separator=~tahr.Separator(quarter), precision=0.02)
    assert 36 - math.pi / 2 in rest.volume() and rest.volume().width < 0.3
    assert [rest.locate([1.5, 0.2]), rest.locate([0.2, 1.5])] == [None, "inner"]
    assert tahr.pave(space, separator=~tahr.Separator(quarter), resume=rest).counts == rest.counts
    with pytest.raises(tahr.ResultError):
        tahr.pave(space, separator=~tahr.Separator(rest), resume=rest)
    with pytest.raises(tahr.ModelError, match="`y`"):
        tahr.pave(tahr.Model({x: (0, 1)}), separator=quarter)


def test_images_of_a_model_and_of_a_paving():
    disc = tahr.Model({x: (-1, 1), y: (-1, 1)}, x**2 + y**2 <= 1)
    for source in [disc, tahr.pave(disc, precision=0.02)]:
        sheared = tahr.image({u: x + y, x: 2 * y}, source, precision=0.1)
        assert sheared.variables == (u, x) and 2 * math.pi in sheared.volume() and sheared.volume().lo > 4.5
    assert tahr.image([x * y], disc.subject_to(x > 2)).status == "infeasible"
