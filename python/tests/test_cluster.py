"""Two worker processes on loopback."""

import os
import signal
import threading
import time

import numpy as np
import pytest
from distributed import Client, LocalCluster

import tahr
from tahr import _cluster, _native
from tahr._job import Job, Limits, Solve

x, y = tahr.variables("x y")


@pytest.fixture(scope="module")
def client():
    settings = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster, Client(cluster) as client:
        yield client


@pytest.fixture(autouse=True)
def many_small_tasks(monkeypatch):
    monkeypatch.setattr(_cluster, "_SHORTEST", 1e-3)
    monkeypatch.setattr(_cluster, "_WORK_PER_SETUP", 0)
    monkeypatch.setattr(_cluster, "_SHARE_OF_ELAPSED", 0.01)


def assert_same_roots(found, expected):
    assert found.status == "complete" and found.counts == expected.counts
    a, b = found.boxes()[:, None], expected.boxes()[None]
    overlaps = ((a[..., 0] <= b[..., 1]) & (b[..., 0] <= a[..., 1])).all(axis=2)
    assert (overlaps.sum(axis=0) == 1).all() and (overlaps.sum(axis=1) == 1).all()


def rugged(sense):
    xs = tahr.variables(f"x{i}" for i in range(5))
    goal = sum(tahr.sin(a - b + i * j) + a * b / 99 for i, a in enumerate(xs) for j, b in enumerate(xs[:i]))
    return tahr.Model(dict.fromkeys(xs, (-3, 3)), **{sense: goal})


def test_a_cluster_finds_the_roots_of_one_process(client, waves):
    assert_same_roots(tahr.solve(waves, client=client), tahr.solve(waves))


@pytest.mark.parametrize("sense", ["minimize", "maximize"])
def test_a_cluster_finds_an_overlapping_optimum(client, sense):
    model = rugged(sense)
    alone, shared = (tahr.optimize(model, relative_gap=1e-6, client=one) for one in (None, client))
    assert shared.status == "optimal" and shared.lower <= alone.upper and alone.lower <= shared.upper
    assert shared.upper - shared.lower <= 1e-6 * abs(shared.upper) and shared.point is not None


def test_a_cluster_proves_infeasibility(client):
    model = tahr.Model({x: (0, 9), y: (0, 9)}, tahr.sin(x * y) + tahr.cos(x * y) >= 1.5, minimize=x)
    assert (
        tahr.optimize(model, client=client).status == tahr.solve(model, client=client).status == "infeasible"
    )


def test_a_cluster_paves_the_same_set(client, ring):
    alone, shared = (tahr.pave(ring, separator=x >= y, client=one) for one in (None, client))
    assert shared.status == "complete" and 13.5 * np.pi in shared.volume()
    assert shared.volume().width == pytest.approx(alone.volume().width, rel=0.05)


def test_a_killed_worker_loses_nothing(client, waves, tmp_path):
    mark, calls = tmp_path / "killed", []

    def kill_once(box):
        calls.append(None)
        if max(side.width for side in box) < 1 and not mark.exists():
            mark.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return box

    found = tahr.solve(waves, contractor=tahr.default_contractor() & kill_once, client=client)
    assert mark.exists() and not calls
    assert_same_roots(found, tahr.solve(waves))


def test_a_root_on_a_seam_comes_once_and_a_second_result_changes_nothing(tmp_path):
    # The first split of [0, 1] is at 0.45, so both halves hold the root.
    job = Job(tahr.Model({x: (0, 1)}, x == 0.45), Solve(), custom=tahr.Contractor(lambda box: box))
    ledger = _native.Ledger(job.run(job.start, Limits(cells=1), 1)[0])
    for ticket, task in ledger.deal(2, 2, 1):
        part = job.run(task, Limits(), 1)[0]
        assert part.counts() == [("solution", 1)]
        ledger.collect(ticket, part)
        progress = ledger.progress()
        ledger.collect(ticket, part)
        assert ledger.progress() == progress
    assert ledger.progress()[1] == 1 and ledger.close(0).counts() == [("solution", 1)]


def test_a_stopped_cluster_run_resumes_anywhere(client, waves):
    stopped = tahr.solve(
        waves, max_cells=10, contractor=tahr.hc4() & (lambda box: time.sleep(1e-3) or box), client=client
    )
    assert stopped.status == "stopped"
    for one in (None, client):
        assert_same_roots(tahr.solve(waves, resume=stopped, client=one), tahr.solve(waves))


def test_a_timeout_an_error_and_ctrl_c_leave_the_boxes_pending(client, endless, waves):
    assert tahr.solve(endless, timeout=0.3, client=client).counts["pending"] > 0

    with pytest.raises(ZeroDivisionError) as raised:
        tahr.solve(waves, contractor=lambda box: 1 / 0, client=client)
    assert_same_roots(tahr.solve(waves, resume=raised.value.partial_result), tahr.solve(waves))

    def interrupt_once_busy():
        while not any(client.processing().values()):
            time.sleep(0.01)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    while any(client.processing().values()):
        time.sleep(0.01)
    threading.Thread(target=interrupt_once_busy).start()
    with pytest.raises(KeyboardInterrupt) as raised:
        tahr.solve(endless, client=client)
    assert raised.value.partial_result.counts["pending"] > 0


def test_the_minimisers_are_covered_once_the_cluster_has_closed_the_gap(client):
    model = tahr.Model({x: (-9, 9), y: (-9, 9)}, minimize=(x * y - 6) ** 2 + (x + y - 5) ** 2)
    best = tahr.optimize(model, minimizers=True, client=client)
    assert best.status == "optimal" and len(best.minimizers()) == 2
    assert best.minimizers("solution").mean(axis=2) == pytest.approx(np.array([[2, 3], [3, 2]]), abs=1e-12)
