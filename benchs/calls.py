"""Times short calls from Python: a compiled contractor, a compiled system, and a product of interval matrices."""

import time
from collections.abc import Callable

import numpy as np

import tahr

BEACONS = np.array([(0, 0), (10, 0), (10, 10), (0, 10), (5, -3), (13, 5), (5, 13), (-3, 5)], dtype=float)


def seconds(call: Callable[[], object], batches: int = 30) -> float:
    """The processor time of one call, in the best of some batches that take about 10 ms each."""

    def batch(count: int) -> float:
        start = time.process_time()
        for _ in range(count):
            call()
        return (time.process_time() - start) / count

    count = max(1, int(0.01 / batch(3)))
    return min(batch(count) for _ in range(batches))


def readings() -> list[float]:
    """The distances of the point (3, 4) from the beacons, of which two are wrong."""
    return list(map(float, np.linalg.norm(BEACONS - (3, 4), axis=1) + [0, 3, 0, 0, 0, -2, 0, 0]))


def contraction() -> Callable[[], object]:
    """Eight ranges, each to within 0.1, of which two may be outliers."""
    x, y = tahr.variables("x y")
    ranges = tahr.parameters(f"d{place}" for place in range(len(BEACONS)))
    distances = [tahr.sqrt((x - a) ** 2 + (y - b) ** 2) for a, b in BEACONS]
    agree = [(distance - read).within(-0.1, 0.1) for distance, read in zip(distances, ranges, strict=True)]
    compiled = tahr.compile(tahr.Model({x: (-20, 20), y: (-20, 20)}, tahr.at_least(6, agree)))
    values, box = dict(zip(ranges, readings(), strict=True)), np.array([(2.0, 5.0), (2.0, 5.0)])
    return lambda: compiled.contract(values, box)


def solution() -> Callable[[], object]:
    """A circle and an exponential, which cross twice."""
    (x, y), (a, b) = tahr.variables("x y"), tahr.parameters("a b")
    model = tahr.Model({x: (-10, 10), y: (-10, 10)}, [x**2 + y**2 == a, y == tahr.exp(x) - b])
    compiled = tahr.compile(model)
    return lambda: compiled.solve({a: 1.0, b: 1.5})


def product() -> Callable[[], object]:
    """Two matrices of 100 by 100."""
    middle = np.random.default_rng(0).normal(size=(100, 100))
    matrix = tahr.IntervalArray(middle - 0.01, middle + 0.01)
    return lambda: matrix @ matrix


if __name__ == "__main__":
    for job in (contraction, solution, product):
        print(f"{job.__name__:12} {1e6 * seconds(job()):9.1f} µs")
