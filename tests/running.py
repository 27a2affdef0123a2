"""The command in a process of its own, for tests that signal it, and tests that need a fork."""

import signal
import subprocess
import sys
import time

import pytest

#: For a test that forks, or whose workers must inherit what it has patched.
needs_fork = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks safely")


def start(*arguments, prelude="", **options):
    code = f"{prelude}\nfrom sage_spinpoly.cli.main import main\nraise SystemExit(main())"
    return subprocess.Popen(
        [sys.executable, "-c", code, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A test run in the background would pass on that Ctrl-C is ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        **options,
    )


def wait_until(condition, patience=120):
    """The patience only ends a test that would hang."""
    deadline = time.monotonic() + patience
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
