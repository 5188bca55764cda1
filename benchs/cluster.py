"""Times one search in this process and on local Dask clusters, and checks that the results agree."""

import argparse
import logging
import os
import signal
import statistics
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from distributed import Client

import tahr

SEARCHES: dict[str, Callable[..., tahr.Result]] = {
    "solve": partial(tahr.solve, precision=1e-8),
    "optimize": partial(tahr.optimize, relative_gap=1e-6, absolute_gap=1e-6),
    "pave": tahr.pave,
}


class Tasks(logging.Handler):
    """Gathers the figures that the driver logs for each task."""

    def __init__(self) -> None:
        super().__init__()
        self.figures: list[Any] = []

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno == logging.DEBUG:
            self.figures.append(record.args)

    def summary(self) -> str:
        _, seconds, _, _, sent, received = zip(*self.figures, strict=True)
        return (
            f"{len(seconds)} tasks searched for {sum(seconds):.1f} s, median {statistics.median(seconds):.2f} s; "
            f"mean {statistics.mean(sent) / 1e3:.0f} kB out, {statistics.mean(received) / 1e3:.0f} kB in"
        )


def agree(a: tahr.Result, b: tahr.Result) -> bool:
    if isinstance(a, tahr.Optimum) and isinstance(b, tahr.Optimum):
        return a.status == b.status and a.lower <= b.upper and b.lower <= a.upper
    if isinstance(a, tahr.Paving) and isinstance(b, tahr.Paving):
        return a.status == b.status and not (a.volume() & b.volume()).is_empty
    assert isinstance(a, tahr.Solutions) and isinstance(b, tahr.Solutions)
    ours, theirs = a.boxes(), b.boxes()
    meetings = (
        ((box[:, 0] <= theirs[..., 1]) & (theirs[..., 0] <= box[:, 1])).all(axis=1).sum() for box in ours
    )
    return a.status == b.status and len(ours) == len(theirs) and all(count == 1 for count in meetings)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", choices=SEARCHES)
    parser.add_argument("model")
    parser.add_argument("--precision", type=float, help="of a paving")
    parser.add_argument("--workers", type=int, nargs="+", default=[1, 2])
    parser.add_argument(
        "--kill-after", type=float, help="also kill a worker of the last cluster, after so long"
    )
    args = parser.parse_args()
    settings = {} if args.precision is None else {"precision": args.precision}
    search = partial(SEARCHES[args.command], tahr.load(args.model), **settings)

    alone = search(threads=1)
    print(f"one thread: {alone.seconds:.1f} s, {alone.cells} cells, {alone}", flush=True)
    log = logging.getLogger("tahr.cluster")
    log.setLevel(logging.DEBUG)
    log.propagate = False
    runs = [(workers, None) for workers in args.workers]
    for workers, kill_after in runs + ([(args.workers[-1], args.kill_after)] if args.kill_after else []):
        log.handlers = [tasks := Tasks()]
        with Client(
            n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as client:
            client.run(lambda: tahr.__version__)
            victim = min(client.run(os.getpid).values())
            killer = threading.Timer(kill_after or 1e9, os.kill, (victim, signal.SIGKILL))
            killer.daemon = True
            killer.start()
            before = time.process_time()
            result = search(client=client)
            overhead, was_killed = time.process_time() - before, killer.finished.is_set()
            killer.cancel()
        print(
            f"{workers} workers{', one killed' if was_killed else ''}: {result.seconds:.1f} s, {result.cells} cells, "
            f"{result}, {'agrees' if agree(alone, result) else 'DISAGREES'}\n"
            f"  {tasks.summary()}; client and scheduler used {overhead:.1f} s of processor time",
            flush=True,
        )


if __name__ == "__main__":
    main()
