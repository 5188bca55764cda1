import math
import pickle

import numpy as np
import pytest

import tahr

t, x, y, k = tahr.variables("t x y k")


def test_a_decay_holds_the_paths_of_all_its_rates():
    paths = tahr.integrate(tahr.Ode({t: (0, 2)}, {x: -k * x}, {x: 1}), {k: (1, 2)})
    assert (paths.status, paths.reason, paths.time) == ("complete", None, tahr.Interval(2))
    assert paths.final[x].lo <= math.exp(-4) and math.exp(-2) <= paths.final[x].hi
    assert paths.final[x].width < 1.5 * (math.exp(-2) - math.exp(-4))
    assert paths.times[0, 0] == 0 and paths.times[-1, 1] == 2
    assert (paths.boxes[:, 0, 0] <= np.exp(-2 * paths.times[:, 1]) + 1e-15).all()
    assert (paths.boxes[:, 0, 1] >= np.exp(-paths.times[:, 0]) - 1e-15).all()
    assert math.exp(-1.5) in paths.at(1)[x] and 0.99 in paths.at(tahr.Interval(0, 1))["x"]
    with pytest.raises(ValueError, match="known from 0.0 to 2.0"):
        paths.at(2.5)
    assert 4 in tahr.integrate(tahr.Ode({t: (0, 2)}, {x: k}, {x: 1}), {k: 1.5}).final[x]


def test_states_may_be_arrays_or_complex():
    v, (z,) = tahr.vector("v", 2), tahr.complex_variables("z")
    turn = np.array([[0, -1], [1, 0]])
    ode = tahr.Ode({t: (0, tahr.pi / 2)}, {v: turn @ v, z: 1j * z}, {v: [1, 0], z: 1})
    final = tahr.integrate(ode).final
    assert 0 in final[v][0] and 1 in final[v][1] and 1j in final[z]
    assert max(side.width for side in final.values()) < 1e-13


def test_one_interval_for_an_array_is_a_box_and_not_its_diagonal():
    v = tahr.vector("v", 2)
    ode = tahr.Ode({t: (0, 1)}, {v: 0, x: v[0] - v[1]}, {v: tahr.Interval(0, 1), x: 0})
    difference = tahr.integrate(ode).final[x]
    assert -1 in difference and 1 in difference


def test_an_obstacle_is_named():
    paths = tahr.integrate(tahr.Ode({t: (0, 2)}, {x: x**2}, {x: 1}))
    assert (paths.status, paths.reason) == ("undecided", "blow_up") and 0.999 < paths.time.lo <= 1
    assert "blow up" in repr(paths)
    paths = tahr.integrate(tahr.Ode({t: (0, 2)}, {x: 1}, {x: 0}, within={x: (0, 1)}))
    assert paths.reason == "left" and paths.final is None and not paths.stays_in_range
    assert (
        tahr.integrate(tahr.Ode({t: (0, 1e6)}, {x: y, y: -x}, {x: 1, y: 0}), timeout=1e-9).status == "stopped"
    )


def test_a_model_file_is_integrated():
    blocks = "ode t in [0, 1] u(0) = 1; u' = 2; end ode s in [0, 2] w(0) = (1; 2); w' = (0; 1); end"
    model = tahr.parse(blocks)
    assert 3 in tahr.integrate(model, state="u").final["u"]
    assert 4 in tahr.integrate(pickle.loads(pickle.dumps(model)), state="w").final["w(2)"]
    assert "0 variables" in str(model)
    for state, cause in [(None, "several"), ("v", "no state `v`")]:
        with pytest.raises(tahr.ModelError, match=cause):
            tahr.integrate(model, state=state)
    for search in [tahr.solve, tahr.optimize, tahr.pave]:
        with pytest.raises(tahr.ModelError):
            search(model)


def test_equations_and_trajectories_pickle():
    (a,) = tahr.parameters("a")
    ode = pickle.loads(pickle.dumps(tahr.Ode({t: (0, 1)}, {x: a * t}, {x: a})))
    paths = pickle.loads(pickle.dumps(tahr.integrate(ode, {a: 2})))
    assert 3 in paths.final[x] and paths.states == (x,) and 2.25 in paths.at(0.5)[x]


def test_states_are_drawn_against_time_or_each_other():
    figure = pytest.importorskip("matplotlib.figure").Figure
    paths = tahr.integrate(tahr.Ode({t: (0, 6)}, {x: y, y: -x}, {x: 1, y: 0}))
    ax = paths.plot(figure().add_subplot())
    assert ax.get_xlabel() == "t" and [layer.get_label().strip() for layer in ax.collections] == ["x", "y"]
    ax = paths.plot(figure().add_subplot(), x=x, y="y")
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("x", "y") and ax.get_xlim()[0] < -1


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        (({t: (0, None)}, {x: 1}, {x: 0}), "two finite ends"),
        (({t: (1, 1)}, {x: 1}, {x: 0}), "span of time"),
        (({t: (0, 1)}, {x: 1, y: 1}, {x: 0}), "`y` has no initial value"),
        (({t: (0, 1)}, {x: 1}, {x: 0, y: 0}), "`y` has no rate"),
        (({t: (0, 1)}, {x: k}, {x: 0}), "`k` cannot be used"),
        (({t: (0, 1)}, {x: 1}, {x: (0, 1)}), "`x` needs one value"),
        (({t: (0, 1)}, {x: 1, "x": 2}, {x: 0}), "`x` has two values"),
        (({t: (0, 1)}, {}, {}), "from 1 to 500 states"),
    ],
)
def test_an_equation_that_makes_no_sense_is_refused(parts, cause):
    with pytest.raises(ValueError, match=cause):
        tahr.integrate(tahr.Ode(*parts))
