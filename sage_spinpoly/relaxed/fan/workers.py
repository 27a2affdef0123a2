"""Who does the tasks: this thread, local threads or processes, or a Dask cluster."""

from __future__ import annotations

import contextlib
import multiprocessing
import os
import queue
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import (
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from functools import partial
from itertools import islice
from typing import Any, Protocol

from sage_spinpoly.core.aliases import FilePath, Number
from sage_spinpoly.core.errors import ComputationError, SpinpolyError
from sage_spinpoly.core.limits import check_limit, limits_lifted, no_limits
from sage_spinpoly.core.rationals import integer
from sage_spinpoly.relaxed.fan.cluster import Cluster

#: The most local workers.
MAX_JOBS = 1024


class Worker(Protocol):
    """What can do a task. It is pickled for a cluster, where it must not need Sage to start."""

    #: ``"native"`` if it can run in threads. Anything else gets processes.
    backend: str

    def attempt(self, task: Any, /, *, poll: Callable[[], None] | None = None) -> Any:
        """Return the outcome, or ``None`` after an overflow. ``poll`` may raise to end it."""

    def explore(self, task: Any, /) -> Any:
        """Return the outcome, in integers of any size. This runs in the main thread."""


class _Event(Protocol):
    """What calls the work off, for threads and for processes."""

    def set(self) -> None: ...
    def is_set(self) -> bool: ...


# In a worker process: its worker, the event, and whether the caller has lifted the limits.
_assignment: tuple[Worker, _Event, bool]


class RunOptions:
    """The options of a long run, as users give them. None changes the result."""

    def __init__(
        self,
        *,
        jobs: Number = 1,
        scheduler: Any = None,
        checkpoint: FilePath | None = None,
        progress: bool = True,
    ) -> None:
        self.jobs = integer(jobs, "jobs", least=1)
        check_limit(self.jobs, MAX_JOBS, "That is {} local workers", "Use one job for each core")
        self.scheduler, self.checkpoint, self.progress = scheduler, checkpoint, progress


def _attempt(worker: Worker, stop: _Event, lifted: bool, task: object) -> object:
    def poll() -> None:
        if stop.is_set():
            raise CancelledError

    poll()
    with no_limits() if lifted else contextlib.nullcontext():
        return worker.attempt(task, poll=poll)


def _start_process(worker: Worker, stop: _Event, lifted: bool, parent: int) -> None:
    global _assignment
    _assignment = worker, stop, lifted

    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


def _attempt_in_process(task: object) -> object:
    return _attempt(*_assignment, task)


def may_fork() -> bool:
    """
    Return whether a worker can be a copy of this process, which saves it the start of Sage.

    On macOS such a copy may crash once the system's BLAS has run. A program that has chosen another
    start method for ``multiprocessing`` has its own reasons.
    """
    chosen = multiprocessing.get_start_method(allow_none=True)
    return sys.platform == "linux" and chosen in (None, "fork")


def _processes(worker: Worker, jobs: int) -> tuple[Executor, _Event]:
    """Return a pool of processes for ``worker``, and the event that calls their work off."""
    if may_fork():
        context = multiprocessing.get_context("fork")
        make_pool = partial(ProcessPoolExecutor, mp_context=context)
    else:
        # Python's own "spawn" would run the user's script again in each worker. loky's does not.
        import loky.backend

        context = loky.backend.get_context("loky")
        make_pool = partial(loky.ProcessPoolExecutor, context=context)
    stop = context.Event()
    arguments = worker, stop, limits_lifted(), os.getpid()
    return make_pool(jobs, initializer=_start_process, initargs=arguments), stop


@contextlib.contextmanager
def _ctrl_c_deferred() -> Iterator[None]:
    """
    Hold Ctrl-C back until the end of the block.

    A process that starts within it inherits that for good. So it prints no traceback, not even
    while it loads Sage, and leaves the answer to its parent.
    """
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class _Local:
    """The workers of this machine, with the methods of ``Cluster``."""

    def __init__(self, worker: Worker, jobs: int) -> None:
        # Only so many tasks are under way, so that outcomes cannot pile up in memory.
        self.window = 4 * jobs
        self.pool: Executor
        self.stop: _Event
        self.attempt: Callable[[object], object]
        if worker.backend == "native":  # a kernel releases the GIL, which the libraries hold
            self.pool, self.stop = ThreadPoolExecutor(jobs), threading.Event()
            self.attempt = partial(_attempt, worker, self.stop, limits_lifted())
        else:
            self.pool, self.stop = _processes(worker, jobs)
            self.attempt = _attempt_in_process

    def submit(self, task: object) -> Future[Any]:
        with _ctrl_c_deferred():  # a pool starts its workers here
            return self.pool.submit(self.attempt, task)

    def outcome(self, answer: Any) -> Any:
        return answer

    def watch(self) -> None:
        pass

    def close(self) -> None:
        self.stop.set()
        self.pool.shutdown()


def finished_tasks(
    worker: Worker, tasks: Mapping[int, Any], jobs: int, client: Any
) -> Generator[tuple[int, Any], None, None]:
    """Yield the number and the outcome of each task as it is finished."""
    if client is None and jobs == 1:
        yield from ((number, worker.explore(task)) for number, task in tasks.items())
        return
    waiting = iter(tasks.items())
    running: dict[Future[Any], int] = {}
    done: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
    workers = _Local(worker, jobs) if client is None else Cluster(worker, client)
    with contextlib.closing(workers):
        for _ in tasks:
            try:
                for number, task in islice(waiting, workers.window - len(running)):
                    future = workers.submit(task)
                    running[future] = number
                    future.add_done_callback(done.put)
                while True:
                    with contextlib.suppress(queue.Empty):
                        future = done.get(timeout=1)
                        break
                    workers.watch()
                outcome = workers.outcome(future.result())
            except SpinpolyError:
                raise
            except Exception as error:
                raise ComputationError(f"A worker or its scheduler failed: {error!r}") from error
            number = running.pop(future)
            # PPL is not safe in threads, so a task that overflowed is finished here.
            yield number, worker.explore(tasks[number]) if outcome is None else outcome
