import ctypes
import math
import pickle
import platform
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import tahr
from tahr import Interval


def holds(x, exact):
    return Fraction(x.lo) <= exact <= Fraction(x.hi)


@pytest.mark.parametrize("tenth", ["0.1", Decimal("0.1"), Fraction(1, 10)])
def test_a_decimal_is_enclosed_by_two_neighbours(tenth):
    x = Interval(tenth)
    assert holds(x, Fraction(1, 10)) and math.nextafter(x.lo, 1) == x.hi


def test_floats_and_integers_are_exact():
    assert Interval(0.1).width == 0 and Interval(np.float32(0.1)).lo == float(np.float32(0.1))
    assert Interval(np.int64(3)) == Interval(3.0)
    assert holds(Interval(2**53 + 1), 2**53 + 1) and Interval(2**53 + 1).width == 2


def test_arithmetic_encloses():
    assert holds(1 / Interval(3), Fraction(1, 3))
    x = Interval(-1, 2)
    assert (x**2, x * x, 1 - x, abs(x), -x) == tuple(
        Interval(*ends) for ends in [(0, 4), (-2, 4), (-1, 2), (0, 2), (-2, 1)]
    )
    assert (x & Interval(3, 4)).is_empty and x | 5 == Interval(-1, 5)
    assert 0.5 in x and Interval(0, 1) in x and 3 not in x
    assert 1 / x == Interval(-math.inf, math.inf)


def test_functions_enclose_and_keep_their_domains():
    assert holds(tahr.sqrt(2) ** 2, 2)
    assert tahr.sqrt(Interval(-4, 4)) == Interval(0, 2) and tahr.log(-1).is_empty
    assert tahr.maximum(Interval(0, 2), 1) == Interval(1, 2)
    assert math.pi in tahr.enclose(tahr.pi, {"x": (0, 1)})


@pytest.mark.parametrize(
    "name",
    [
        "sqrt",
        "exp",
        "log",
        "sin",
        "cos",
        "tan",
        "asin",
        "acos",
        "atan",
        "sinh",
        "cosh",
        "tanh",
        "asinh",
        "acosh",
        "atanh",
        "floor",
        "ceil",
    ],
)
def test_each_function_is_the_one_of_its_name(name):
    at, x = 1.5 if name == "acosh" else 0.5, tahr.Variable("x")
    function, value = getattr(tahr, name), getattr(math, name)(at)
    assert function(at).mid == pytest.approx(value, abs=1e-14)
    assert tahr.enclose(function(x), {x: (at, at)}).mid == pytest.approx(value, abs=1e-14)


@pytest.mark.parametrize("ends", [(2, 1), (math.nan,), (math.inf,), ("one",), (math.inf, math.inf)])
def test_what_holds_no_real_is_refused(ends):
    with pytest.raises(ValueError):
        Interval(*ends)


@pytest.mark.parametrize("x", [Interval("0.1"), Interval(0, math.inf), Interval.empty()])
def test_pickle_and_repr_keep_every_bit(x):
    assert pickle.loads(pickle.dumps(x)) == x == eval(repr(x), {"Interval": Interval, "inf": math.inf})


def test_importing_and_searching_leave_the_rounding_mode_alone():
    # Each other mode changes one of the first three results, and flushing to zero the last.
    program = """
one, tiny, least = map(float, "1 1e-30 5e-324".split())
probe = lambda: (one + tiny, one - tiny, -one - tiny, least * one)
before = probe()
import tahr
x = tahr.Variable("x")
tahr.solve(tahr.Model({x: (0, 9)}, tahr.sin(x) == 0.1)), tahr.Interval(1) / 3
assert probe() == before == (1, 1, -1, 5e-324)
"""
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64"), reason="the modes' numbers vary"
)
@pytest.mark.parametrize("mode", [0x400, 0x800, 0xC00])
def test_nothing_is_proved_in_a_rounding_mode_that_another_library_set(mode, ring):
    third, set_mode = Interval(3), ctypes.CDLL("libm.so.6").fesetround
    calls = [lambda: 1 / third, lambda: tahr.exp(third), lambda: tahr.pave(ring), lambda: tahr.parse("")]
    set_mode(mode)
    try:
        for call in calls:
            with pytest.raises(FloatingPointError, match="rounding mode"):
                call()
    finally:
        set_mode(0)
    assert holds(1 / third, Fraction(1, 3))


def test_every_function_of_the_language_is_exported():
    spelt_otherwise = {"abs": abs, "ln": tahr.log}
    for name, _ in tahr._native.functions():
        function = spelt_otherwise.get(name) or getattr(tahr, name)
        assert not function(tahr.Interval(0.5, 2)).is_empty, name
