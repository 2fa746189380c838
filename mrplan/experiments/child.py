"""Call a function in a process of its own, so that a crash takes nothing else with it.

This is for Dask workers, which as daemons may not use `multiprocessing`. A child serves one
thread at a time, is kept for the next call, and exits with its parent.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from mrplan.errors import import_extra
from mrplan.experiments.workers import KILLED_ITS_WORKER, Crash, prepare_worker

_START = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from mrplan.experiments.child import serve; serve(int(sys.argv[1]))"
)
_idle: list[Any] = []


def in_a_child(function: Callable[[Any], Any], task: Any) -> Any:
    """The function's result, or a `Crash`."""
    call = import_extra("cloudpickle", "dask").dumps((function, task))
    child = _idle_child() or _new_child()
    try:
        pickle.dump((sys.path, call), child.stdin)
        child.stdin.flush()
        result = pickle.load(child.stdout)
    except (OSError, EOFError, pickle.UnpicklingError):
        _end(child)
        return KILLED_ITS_WORKER
    _idle.append(child)
    return result


def _idle_child() -> Any:
    with suppress(IndexError):
        while (child := _idle.pop()).poll() is not None:
            _end(child)
        return child
    return None


def _new_child() -> Any:
    command = [sys.executable, "-c", _START, str(os.getpid()), *map(str, sys.path)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def _end(child: Any) -> None:
    with suppress(OSError), child:  # which closes its pipes, and waits for it
        child.kill()


def serve(parent: int) -> None:
    """The child's side: answer calls until the parent closes the pipe."""
    prepare_worker(parent)
    calls, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what the function prints must not get among the answers
    while calls.peek(1):
        sys.path[:], call = pickle.load(calls)
        try:
            function, task = pickle.loads(call)
            result = function(task)
        except Exception as error:
            result = Crash(f"{type(error).__name__}: {error}")
        pickle.dump(result, answers)
        answers.flush()
