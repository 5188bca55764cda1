import json
import math
import pickle
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import tahr

x, y = tahr.variables("x y")


@pytest.mark.parametrize("limit", [None, 7])
def test_results_pickle_whole(waves, camel, ring, limit):
    for search, model in [(tahr.solve, waves), (tahr.optimize, camel), (tahr.pave, ring)]:
        result = search(model, max_cells=limit, threads=1)
        copy = pickle.loads(pickle.dumps(result))
        assert (repr(copy), copy.cells, copy.seconds) == (
            repr(result),
            result.cells,
            pytest.approx(result.seconds),
        )
        if search is tahr.optimize:
            assert np.array_equal(copy.point, result.point)
        else:
            assert all(np.array_equal(copy.boxes(name), result.boxes(name)) for name in result.counts)
        assert search(copy.model, resume=copy).status in ("complete", "optimal")


def test_a_pickle_of_the_first_format_still_opens():
    roots, best, paving, separator = pickle.loads((Path(__file__).parent / "format-1.pickle").read_bytes())
    assert tahr.solve(roots.model, resume=roots).counts == {"solution": 2}
    assert best.status == "optimal" and best.lower <= 2 <= best.upper
    assert math.pi / 2 in tahr.pave(paving.model, separator=separator, resume=paving).volume()


def test_a_saved_file_resumes(waves, tmp_path):
    path = tmp_path / "roots é.json"
    tahr.solve(waves, max_cells=40).save(path)
    assert json.loads(path.read_text())["status"] == "stopped"
    assert tahr.solve(waves, resume=path).counts == {"solution": 49}
    with pytest.raises(OSError, match="cannot write"):
        tahr.solve(waves).save(tmp_path / "no folder" / "roots.json")


def test_a_file_that_the_command_line_saved_resumes(root):
    saved = root / "cli/tests/saved"
    model = tahr.load(saved / "waves.mbx")
    assert tahr.solve(model, resume=saved / "solve.json").counts == tahr.solve(model).counts


def test_a_result_of_another_problem_is_refused(waves, ring, tmp_path):
    with pytest.raises(tahr.ResultError, match="different model"):
        tahr.solve(ring, resume=tahr.solve(waves))
    with pytest.raises(tahr.ResultError, match="different model"):
        tahr.pave(ring, separator=x >= 0, resume=tahr.pave(ring, separator=x >= 1, max_cells=9))
    with pytest.raises(tahr.ResultError, match="`solve`, and not of `pave`"):
        tahr.pave(waves, resume=tahr.solve(waves))
    (tmp_path / "cut.json").write_text('{"format": 1')
    with pytest.raises(tahr.ResultError, match="cut.json"):
        tahr.solve(waves, resume=tmp_path / "cut.json")


def test_a_paving_draws_itself(ring):
    paving = tahr.pave(ring, precision=0.5)
    assert paving._repr_svg_().lstrip().startswith(("<svg", "<?xml"))
    ax = paving.plot(Figure().subplots(), x=y, y="x")
    assert {layer.get_label(): len(layer.get_paths()) for layer in ax.collections} == paving.counts
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("y", "x") and ax.get_xlim()[0] < -6 < 6 < ax.get_xlim()[1]


def test_roots_an_unbounded_set_and_an_empty_one_can_be_drawn(waves):
    ax = tahr.solve(waves).plot(Figure().subplots())
    assert len(ax.collections[-1].get_offsets()) == 49
    for condition in [x >= 1, x**2 < 0]:
        ax = tahr.pave(tahr.Model({x: (0, math.inf)}, condition)).plot(Figure().subplots())
        assert np.isfinite(ax.get_xlim()).all()


def test_a_resumed_search_keeps_its_settings(camel):
    start = tahr.optimize(camel, relative_gap=1e-9, absolute_gap=0, thickness=0, max_cells=3)
    best = tahr.optimize(camel, resume=start)
    assert best.status == "optimal" and best.upper - best.lower < 2e-9


def test_a_result_does_not_resume_for_a_number_with_the_same_enclosure():
    def model(number):
        return tahr.Model({x: (0, 1)}, x == tahr.exact(number))

    result = tahr.solve(model("0.3"))
    assert tahr.solve(model("0.30"), resume=result).counts == {"solution": 1}
    with pytest.raises(tahr.ResultError, match="different model"):
        tahr.solve(model("0.30000000000000001"), resume=result)
