"""Who walks the subtrees: this thread, local threads or processes, or a Dask cluster."""

from __future__ import annotations

import contextlib
import multiprocessing
import os
import queue
import signal
import threading
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import CancelledError, Future, ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from itertools import islice
from typing import Any

from sage_spinpoly._optional import require
from sage_spinpoly.errors import ComputationError, InputError
from sage_spinpoly.fan.backends import Walker
from sage_spinpoly.fan.tree import Outcome, Path

#: Hands in the subtree at a path.
Submit = Callable[[Path], "Future[Outcome | None]"]

# In a worker process: its walker, and the event that calls the work off.
_assignment: tuple[Walker, Any]


def _attempt(walker: Walker, stop: Any, path: Path) -> Outcome | None:
    def poll() -> None:
        if stop.is_set():
            raise CancelledError

    return walker.attempt(path, poll=poll)


def _start_process(walker: Walker, stop: Any) -> None:
    global _assignment
    _assignment = walker, stop
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


def _attempt_in_process(path: Path) -> Outcome | None:
    return _attempt(*_assignment, path)


@contextlib.contextmanager
def _local(walker: Walker, jobs: int) -> Iterator[Submit]:
    """The kernel runs in threads. The libraries hold the GIL, so they need processes."""
    stop: Any
    pool: Any
    if walker.backend == "native":
        stop, pool = threading.Event(), ThreadPoolExecutor(jobs)
        submit = partial(pool.submit, _attempt, walker, stop)
    else:
        # Other start methods run the user's script again in each worker.
        context = multiprocessing.get_context("fork")
        stop = context.Event()
        pool = ProcessPoolExecutor(jobs, context, _start_process, (walker, stop))
        submit = partial(pool.submit, _attempt_in_process)
    try:
        yield submit
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


@contextlib.contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """Yield a Dask client: ``scheduler`` itself, or a new one for that address."""
    if scheduler is None or hasattr(scheduler, "get_executor"):
        yield scheduler
        return
    distributed = require("distributed", "dask", "Running on a cluster")
    try:
        client = distributed.Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"No Dask scheduler answers at {scheduler}: {error}") from error
    with client:
        yield client


@contextlib.contextmanager
def _cluster(walker: Walker, client: Any) -> Iterator[Submit]:
    """Dask itself gives the subtrees of a lost worker to another."""
    executor = client.get_executor(pure=False)
    try:
        yield partial(executor.submit, Walker.attempt, walker)
    finally:
        with contextlib.suppress(Exception):  # the scheduler may be what failed
            executor.shutdown(wait=False)


def finished_subtrees(
    walker: Walker, paths: Mapping[int, Path], jobs: int, client: Any
) -> Generator[tuple[int, Outcome], None, None]:
    """Yield the number and the outcome of each subtree as it is finished."""
    if client is None and jobs == 1:
        yield from ((number, walker.explore(path)) for number, path in paths.items())
        return
    waiting = iter(paths.items())
    running: dict[Future[Outcome | None], int] = {}
    done: queue.SimpleQueue[Future[Outcome | None]] = queue.SimpleQueue()
    # Only so many are under way, so that outcomes cannot pile up in memory.
    window = 4 * jobs if client is None else 2048
    with _local(walker, jobs) if client is None else _cluster(walker, client) as submit:
        for _ in paths:
            try:
                for number, path in islice(waiting, window - len(running)):
                    future = submit(path)
                    running[future] = number
                    future.add_done_callback(done.put)
                future = done.get()
                outcome = future.result()
            except Exception as error:
                raise ComputationError(f"A worker failed: {error!r}") from error
            number = running.pop(future)
            # PPL is not safe in threads, so a subtree that overflowed is finished here.
            yield number, outcome or walker.exactly(paths[number])
