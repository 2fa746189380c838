"""A Python process that calls functions for its parent, with pickles over its standard streams.

A crash in the child takes nothing else with it. The child ignores Ctrl-C, and exits with its
parent. Unlike `multiprocessing`, it can be started from a daemon, such as a Dask worker.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

_START = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from mrplan.solvers.child_process import serve; serve(int(sys.argv[1]))"
)


class CallFailed(Exception):
    """A function raised an error in a child process. The message gives its type and its text."""


class ChildDied(Exception):
    """A child process ended before it had answered."""


class ChildProcess:
    """A child process that serves one call at a time, and keeps its state between calls.

    What it prints goes to the parent's standard error, or nowhere if it `is_silent`.
    """

    def __init__(self, is_silent: bool = False) -> None:
        self._process: Any = subprocess.Popen(
            [sys.executable, "-c", _START, str(os.getpid()), *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if is_silent else None,
        )

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def call(
        self,
        function: Callable[..., Any],
        *arguments: Any,
        dumps: Callable[[Any], bytes] = pickle.dumps,
    ) -> Any:
        """The function's result, once `dumps` has pickled the call. Raises `CallFailed` or
        `ChildDied`.
        """
        call = dumps((function, arguments))
        try:
            pickle.dump((sys.path, call), self._process.stdin)
            self._process.stdin.flush()
            result, error = pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise ChildDied("its process ended without an answer.") from None
        if error:
            raise CallFailed(error)
        return result

    def kill(self) -> None:
        """End the process, and with it a `call` that another thread is waiting for."""
        self._process.kill()

    def close(self) -> None:
        """End the process, close its pipes, and wait for it."""
        self.kill()
        self._process.stdout.close()
        with suppress(OSError):  # a call that was never read cannot be flushed
            self._process.stdin.close()
        self._process.wait()


def serve(parent: int) -> None:
    """The child's side: answer calls until the parent closes the pipe."""
    prepare_worker(parent)
    calls, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what a function prints must not get among the answers
    while calls.peek(1):
        sys.path[:], call = pickle.load(calls)
        result, failure = None, None
        try:
            function, arguments = pickle.loads(call)
            result = function(*arguments)
        except Exception as error:
            failure = f"{type(error).__name__}: {error}"
        pickle.dump((result, failure), answers)
        answers.flush()


def prepare_worker(parent: int) -> None:
    """In a worker process: leave Ctrl-C to the parent, and exit if the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()


def _exit_with(parent: int) -> None:
    if sys.platform == "win32":
        # An orphan gets no new parent here, so wait on the process, as `multiprocessing` does.
        import _winapi

        with suppress(OSError):  # it is gone already
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(0.5)
    os._exit(1)
