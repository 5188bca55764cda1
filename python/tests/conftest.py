import signal
from pathlib import Path

import pytest

import tahr

ROOT = Path(__file__).parents[2]


@pytest.fixture
def waves():
    """7 * 7 roots: sin(u) = u/9 has seven, and the change of variables is regular."""
    x, y = tahr.variables("x y")
    u, v = x + y, x - 2 * y
    return tahr.Model({x: (-20, 20), y: (-20, 20)}, [tahr.sin(u) == u / 9, tahr.sin(v) == v / 9])


@pytest.fixture
def ring():
    x, y = tahr.variables("x y")
    return tahr.Model({x: (-7, 7), y: (-7, 7)}, (x**2 + y**2).within(9, 36))


@pytest.fixture
def camel():
    """The six-hump camel, whose minimum is -1.0316284534898774."""
    x, y = tahr.variables("x y")
    goal = 4 * x**2 - tahr.exact("2.1") * x**4 + x**6 / 3 + x * y - 4 * y**2 + 4 * y**4
    return tahr.Model({x: (-3, 3), y: (-2, 2)}, minimize=goal)


@pytest.fixture
def endless():
    """Nothing can be proved of this system, so a search of it ends only when it is stopped."""
    xs = tahr.variables(f"x{i}" for i in range(9))
    return tahr.Model(dict.fromkeys(xs, (-9, 9)), tahr.sin(99 * sum(x**3 for x in xs)) == 0.5)


@pytest.fixture
def root():
    return ROOT


@pytest.fixture(autouse=True)
def ctrl_c_raises():
    """A process that a shell starts in the background ignores Ctrl-C."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
