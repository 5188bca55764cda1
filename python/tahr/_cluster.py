"""A search on a Dask cluster.

A task is a saved result that has only pending boxes, with a time budget. It returns a saved result too, whose
pending boxes are dealt again. A task has no side effect and exactly one result of it is collected, so Dask may
run it as often as it likes.
"""

from __future__ import annotations

import functools
import logging
import math
import pickle
import time
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, cast

import numpy as np

from . import _native
from ._job import Ending, Job, Limits, Optimize

if TYPE_CHECKING:
    from distributed import Client, Future

_log = logging.getLogger("tahr.cluster")

_SHORTEST, _LONGEST = 0.1, 60.0
"""The usual bounds on a budget, in seconds."""
_SHARE_OF_ELAPSED = 0.05
"""Workers may idle for one budget while the last boxes are in one task, so a budget is a share of the run."""
_WORK_PER_SETUP = 10
_FEWEST_BOXES = 1000
"""A task takes no more boxes than this, unless tasks get through many times as many cells."""


@functools.lru_cache(maxsize=2)
def _unpickled(job: bytes) -> Job:
    """A worker reads the model once, and not for each task."""
    return cast(Job, pickle.loads(job))


def _work(pickled_job: bytes, task: bytes, seconds: float) -> bytes:
    job = _unpickled(pickled_job)
    part, error = job.run(job.start.resumed("a task", task), Limits(seconds), threads=1)
    if error is not None:
        raise error
    return part.to_json()


def _same_pending(a: _native.Run, b: _native.Run) -> bool:
    """Whether the pending boxes have the same bounds, in any order."""
    ours, theirs = (np.frombuffer(one.boxes("pending")) for one in (a, b))
    return len(ours) == len(theirs) and np.array_equal(np.sort(ours), np.sort(theirs))


@dataclass(frozen=True)
class _Task:
    ticket: int
    boxes: _native.Run
    budget: float
    size: int
    submitted: float


class _Driver:
    def __init__(self, client: Client, job: Job, start: _native.Run, limits: Limits) -> None:
        self.client, self.job, self.limits = client, job, limits
        self.began = time.monotonic()
        self.ledger = _native.Ledger(start)
        self.before = self.ledger.progress()
        self.out: dict[Future[bytes], _Task] = {}
        self.least_budget = _SHORTEST
        self.most_boxes = _FEWEST_BOXES
        self.logged_at = 0

    def elapsed(self) -> float:
        return time.monotonic() - self.began

    def time_left(self) -> float:
        return math.inf if self.limits.seconds is None else self.limits.seconds - self.elapsed()

    def is_at_limit(self) -> bool:
        counts = zip(self.ledger.progress(), self.before, self.limits.counts, strict=True)
        return self.time_left() <= 0 or any(
            most is not None and now - old >= most for now, old, most in counts
        )

    def search(self) -> None:
        import cloudpickle
        from distributed import TimeoutError, wait

        # Each task carries the job. Were it shared data, Dask would crowd the tasks on the workers that have it.
        shared = cloudpickle.dumps(self.job)
        if not self.client.nthreads():
            _log.warning("the cluster has no worker yet; the search waits for one")
        while not self.is_at_limit():
            self.submit(shared)
            self.log_progress()
            if not self.out:
                return
            try:
                # The limit on waiting lets workers that join get their share.
                done = wait(list(self.out), min(1.0, max(self.time_left(), 0.01)), "FIRST_COMPLETED").done
            except TimeoutError:
                continue
            for future, saved in zip(done, self.client.gather(list(done)), strict=True):
                self.collect(future, saved)

    def log_progress(self) -> None:
        if (seconds := int(self.elapsed())) > self.logged_at:
            self.logged_at = seconds
            figures = (seconds, len(self.out), *self.ledger.progress())
            _log.info("%d s: %d tasks out, %d cells explored; %d solutions, %d boxes", *figures)

    def submit(self, shared: bytes) -> None:
        threads = max(1, sum(self.client.nthreads().values()))
        # A few tasks wait in line, so that a worker need not wait for the client.
        wanted = threads + math.ceil(threads / 4) - len(self.out)
        # One pile stays behind, for a thread whose task ends early.
        tasks = self.ledger.deal(wanted, max(threads, wanted) + 1, self.most_boxes) if wanted > 0 else []
        usual = min(_SHARE_OF_ELAPSED * self.elapsed(), _LONGEST)
        is_starving = len(self.out) + len(tasks) < threads
        budget = min(max(self.least_budget, usual / 8 if is_starving else usual), max(self.time_left(), 0))
        for ticket, boxes in tasks:
            saved = boxes.to_json()
            future = self.client.submit(_work, shared, saved, budget, pure=False)
            self.out[future] = _Task(ticket, boxes, budget, len(saved), time.monotonic())

    def collect(self, future: Future[bytes], saved: bytes) -> None:
        part, task = self.job.start.resumed("the result of a task", saved), self.out.pop(future)
        self.ledger.collect(task.ticket, part)
        cells, seconds = part.effort()
        self.most_boxes = max(_FEWEST_BOXES, cells // 4)
        # A budget that is too short for the set-up, or for one cell, would never get anywhere.
        if seconds >= task.budget and _same_pending(part, task.boxes):
            self.least_budget = max(self.least_budget, 2 * task.budget)
        figures = (cells, seconds, task.budget, time.monotonic() - task.submitted, task.size, len(saved))
        _log.debug("task: %d cells in %.3f s of %.3f s, back after %.3f s; %d bytes out, %d in", *figures)


def run(client: Client, job: Job, start: _native.Run, limits: Limits) -> Ending:
    began = time.monotonic()
    # A search of no cell checks the settings, fixes a default precision, and times the set-up.
    start, error = job.run(start, Limits(limits.seconds, cells=0), threads=1)
    if error is not None:
        return start, error
    setup = time.monotonic() - began
    left = None if limits.seconds is None else limits.seconds - setup
    # The minimisers of a part need not be global, so the workers only close the gap.
    shared = replace(job, task=replace(job.task, minimizers=False)) if isinstance(job.task, Optimize) else job
    driver = _Driver(client, shared, start, replace(limits, seconds=left))
    driver.least_budget = max(_SHORTEST, _WORK_PER_SETUP * setup)
    try:
        driver.search()
    except BaseException as cause:  # noqa: BLE001 - it is raised again, with the result so far
        error = cause
    # A future that is dropped cancels its task.
    driver.out.clear()
    cells = driver.ledger.progress()[0] - driver.before[0]
    is_over = error is not None or driver.is_at_limit()
    whole = driver.ledger.close(driver.elapsed())
    if is_over or not isinstance(job.task, Optimize) or not whole.minimizers("pending"):
        return whole, error
    seconds = None if limits.seconds is None else max(driver.time_left(), 0)
    return job.run(whole, Limits(seconds, None if limits.cells is None else limits.cells - cells), threads=0)
