"""
Tasks on a Dask cluster.

A task and its outcome travel as bytes, so the scheduler needs only Dask, and a worker that lacks
the package can say so. Dask itself gives the tasks of a lost worker to another.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import Any

from sage_spinpoly import __version__
from sage_spinpoly.core.errors import ComputationError, InputError, notify
from sage_spinpoly.core.limits import limits_lifted, refusal
from sage_spinpoly.core.optional import require
from sage_spinpoly.relaxed.fan import backends

#: The longest wait, in seconds, on a cluster that has no workers and has asked for none.
MAX_WAIT_FOR_WORKERS = 20
# The seconds that a scheduler gets for an answer.
_PATIENCE = 10

#: A pickled outcome, a complaint, or nothing from a worker without the kernel.
Answer = bytes | str | None


@contextlib.contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """Yield a Dask client: ``scheduler`` itself, or a new one for that address."""
    if scheduler is None or hasattr(scheduler, "get_executor"):
        yield scheduler
        return
    distributed = require("distributed", "dask", "Running on a cluster")
    if not scheduler:  # Dask would start a cluster of its own
        raise InputError("The address of the scheduler is empty. It looks like tcp://HOST:8786.")
    # Dask waits for ever on a port that is open but says nothing, so it waits in a thread.
    answer: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def connect() -> None:
        try:
            answer.put(distributed.Client(scheduler, timeout=_PATIENCE, set_as_default=False))
        except Exception as error:
            answer.put(error)

    threading.Thread(target=connect, daemon=True).start()
    try:
        client = answer.get(timeout=2 * _PATIENCE)
    except queue.Empty:
        client = TimeoutError("the port is open, but nothing comes from it. Check its number.")
    if isinstance(client, Exception):
        raise InputError(f"No Dask scheduler answers at {scheduler}: {client}") from client
    with client:
        yield client


def serve(worker: bytes, task: bytes) -> Answer:
    """On a worker: return the outcome of a task, or what keeps this machine from doing it."""
    attempting = pickle.loads(worker)
    if attempting.backend == "native":
        if backends.kernel is None:
            return None
        return pickle.dumps(attempting.attempt(pickle.loads(task)))
    # The libraries work only in the main thread of a process, and a Dask worker may not fork.
    child = subprocess.run(
        [sys.executable, "-c", f"from {__name__} import _serve_in_child as main; main()"],
        input=pickle.dumps((worker, task)),
        capture_output=True,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        check=False,
    )
    if child.returncode == 0:
        return child.stdout
    last_line = child.stderr.decode(errors="replace").strip().rpartition("\n")[2].rstrip(".")
    return f"failed: {last_line or f'status {child.returncode}'}"


def _serve_in_child() -> None:
    worker, task = map(pickle.loads, pickle.load(sys.stdin.buffer))
    pickle.dump(worker.attempt(task), sys.stdout.buffer)


def _dask_function(version: str) -> Callable[[bytes, bytes], Answer]:
    """Return the function that Dask runs. It is local, so it is sent whole and not by its name."""

    def spinpoly(worker: bytes, task: bytes) -> Answer:
        try:
            from sage_spinpoly import __version__ as there
            from sage_spinpoly.relaxed.fan.cluster import serve
        except ImportError as error:
            return f"lacks sage_spinpoly {version} ({error}). Install it on every worker"
        if there != version:
            return f"has sage_spinpoly {there}. Install {version} on every worker"
        return serve(worker, task)

    return spinpoly


class Cluster:
    """Hands the tasks of ``worker`` to the cluster of ``client``."""

    window = 2048

    def __init__(self, worker: object, client: Any) -> None:
        self.worker, self.client = pickle.dumps(worker), client
        self.function = _dask_function(__version__)
        self.executor = client.get_executor(pure=False)
        self.idle_since: float | None = None

    def submit(self, task: object) -> Future[Any]:
        """Hand in one task."""
        future: Future[Any] = self.executor.submit(self.function, self.worker, pickle.dumps(task))
        return future

    def outcome(self, answer: Answer) -> Any:
        """Return the outcome that a worker sent."""
        if isinstance(answer, str):
            raise ComputationError(f"A Dask worker {answer}.")
        self.idle_since = None
        if answer is None:
            notify(
                "A Dask worker has sage_spinpoly without its kernel, so this machine does its "
                "share. Reinstall the package there, from a wheel or with a C++ compiler."
            )
            return None
        return pickle.loads(answer)

    def watch(self) -> None:
        """Look why no outcome comes. Give up if there is no worker, and none has been asked for."""
        if self.client.status != "running":
            raise ComputationError("The connection to the Dask scheduler is lost.")
        import asyncio

        address = self.client.scheduler.address
        try:
            if self.client.nthreads(callback_timeout=_PATIENCE):
                self.idle_since = None
                return
            problem, cure = "has no workers", f"Start one with `dask worker {address}`"
        except asyncio.TimeoutError:
            problem, cure = "does not answer", "Start it again"
        problem = f"The Dask scheduler at {address} {problem}"
        if self.idle_since is None:
            self.idle_since = time.monotonic()
            notify(f"{problem}. Waiting; Ctrl-C ends the run.")
        patient = limits_lifted() or getattr(self.client.cluster, "plan", None)
        if not patient and time.monotonic() - self.idle_since > MAX_WAIT_FOR_WORKERS:
            raise refusal(
                f"{problem}, and the limit of {MAX_WAIT_FOR_WORKERS} s for waiting has passed",
                cure,
            )

    def close(self) -> None:
        """Call off what is not done."""
        with contextlib.suppress(Exception):  # the scheduler may be what failed
            self.executor.shutdown(wait=False)
