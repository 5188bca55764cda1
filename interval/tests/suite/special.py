"""Writes the table of special.rs with mpmath: `python special.py [CASES [SEED]] > special.txt`.

A line has a name, an order, the ends of an interval, and the tightest bounds of its image.
"""

import itertools
import math
import random
import sys

import mpmath as mp

mp.mp.dps = 60
PATIENT = {"maxprec": 40000, "maxterms": 100000}


def polygamma(n, x):
    if x > 0:
        # The zeta function is accurate only beside 1, so a small value needs more digits.
        with mp.extradps(max(0, int((n + 1) * mp.log10(x)))):
            return mp.psi(n, x)
    # By reflection, since a sum from x up to zero may be very long.
    with mp.extradps(n):
        return (
            (-1) ** n * polygamma(n, 1 - x)
            + polygamma(n, x - mp.floor(x))
            - (-1) ** n * polygamma(n, mp.ceil(x) - x)
        )


def besselk(n, x):
    lower, upper = mp.besselk(0, x), mp.besselk(1, x)
    for k in range(1, abs(n) + 1):
        lower, upper = upper, lower + 2 * k / x * upper
    return lower


def bessely(n, x):
    lower, upper = mp.bessely(0, x), mp.bessely(1, x)
    for k in range(1, abs(n) + 1):
        lower, upper = upper, 2 * k / x * upper - lower
    return lower * (-1) ** max(0, -n)


def besselj(n, x):
    return mp.besselj(n, x, **PATIENT)


# Each function, and one that is zero at its extrema.
FUNCTIONS = {
    "gamma": (lambda n, x: mp.gamma(x), polygamma),
    "lgamma": (lambda n, x: mp.log(abs(mp.gamma(x))), polygamma),
    "digamma": (polygamma, None),
    "polygamma": (polygamma, lambda n, x: polygamma(n + 1, x)),
    "lambertw": (lambda n, x: mp.lambertw(x), None),
    "besselj": (besselj, lambda n, x: besselj(n - 1, x) - besselj(n + 1, x)),
    "bessely": (bessely, lambda n, x: bessely(n - 1, x) - bessely(n + 1, x)),
    "besseli": (lambda n, x: mp.besseli(abs(n), x, **PATIENT), None),
    "besselk": (besselk, None),
}


def case(name):
    """An order, and an interval without a pole."""
    n = (
        random.choice([0, 1, 2, random.randrange(30), random.randrange(1001)])
        if name[:4] in ("bess", "poly")
        else 0
    )
    x = random.choice(
        [
            random.uniform(0, 3),
            random.uniform(0, 30),
            random.uniform(0, 200),
            (n + 1) * random.uniform(0.3, 2),
            abs(n + random.uniform(-5, 25)),
            10 ** random.uniform(-20, 20),
            10 ** random.uniform(-323, 4 if "poly" in name else 308),
        ]
    )
    width = random.choice([0, 0, random.uniform(0, 1), random.uniform(0, 12)]) if 1e-3 < x < 1e13 else 0
    if name.startswith("bessel"):
        return n * random.choice([1, 1, -1]), x, x + width
    if random.random() < 0.5 or x > 1e12:
        return n, x, x + width
    if name == "lambertw":
        x = max(-random.choice([math.exp(-x), 1 / (1 + x)]) / math.e, -0.3678794411714423)
        return n, x, x + width
    return n, -x, -x + (x % 1) * random.random() * (width > 0)


def image(name, n, lo, hi):
    function, slope = FUNCTIONS[name]
    points = [mp.mpf(lo), mp.mpf(hi)][: 1 + (lo < hi)]
    if slope and lo < hi:
        grid = [(x, slope(n, x) > 0) for x in mp.linspace(lo, hi, 2 + int(hi - lo))]
        for (a, rises), (b, rises_after) in itertools.pairwise(grid):
            if rises != rises_after:
                for _ in range(44):
                    a, b = ((a + b) / 2, b) if (slope(n, (a + b) / 2) > 0) == rises else (a, (a + b) / 2)
                points.append(a)
    values = [function(n, x) for x in points]
    return down(min(values)), -down(-max(values))


def down(value):
    double = min(float(value), sys.float_info.max)
    return math.nextafter(double, -math.inf) if double > value else double


if __name__ == "__main__":
    random.seed(sys.argv[2] if len(sys.argv) > 2 else 1788)
    for name in FUNCTIONS:
        for _ in range(int(sys.argv[1]) if len(sys.argv) > 1 else 30):
            n, lo, hi = case(name)
            print(name, n, lo, hi, *image(name, n, lo, hi), flush=True)
