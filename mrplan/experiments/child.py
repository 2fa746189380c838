"""Calls a function in a child process of a Dask worker, so that a crash spares the worker.

A child serves one thread at a time, and is kept for the next call.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from mrplan.errors import import_extra
from mrplan.experiments.workers import KILLED_ITS_WORKER, Crash
from mrplan.solvers.child_process import CallFailed, ChildDied, ChildProcess

_idle: list[ChildProcess] = []


def in_a_child(function: Callable[[Any], Any], task: Any) -> Any:
    """The function's result for one task, or a `Crash`."""
    dumps = import_extra("cloudpickle", "dask").dumps
    child = _idle_child() or ChildProcess()
    try:
        result = child.call(function, task, dumps=dumps)
    except CallFailed as error:
        result = Crash(error)
    except ChildDied:
        child.close()
        return KILLED_ITS_WORKER
    _idle.append(child)
    return result


def _idle_child() -> ChildProcess | None:
    with suppress(IndexError):
        while not (child := _idle.pop()).is_alive:
            child.close()
        return child
    return None
