"""Call one function on many tasks: here, on this machine's cores, or on a Dask cluster.

Results come as (position, result) in any order. A task that kills its worker gives a `Crash`,
and loses no other task.
"""

import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from typing import Any

from mrplan.errors import Fault, InputError, SolverError, import_extra

Results = Iterator[tuple[int, Any]]


class Crash(str):
    """Why a task gave no result."""


def on_cores(function: Callable[[Any], Any], tasks: Sequence[Any], jobs: int) -> Results:
    if jobs == 1:
        yield from ((k, function(task)) for k, task in enumerate(tasks))
        return
    waiting = dict(enumerate(tasks))
    while waiting:
        try:
            for k, result in _in_processes(function, waiting, jobs):
                del waiting[k]
                yield k, result
        except BrokenExecutor:
            # The culprit is among the tasks that were under way, so those now run one at a time.
            for k in list(waiting)[: 2 * jobs]:
                try:
                    yield from _in_processes(function, {k: waiting.pop(k)}, jobs)
                except BrokenExecutor:
                    yield k, Crash("The run crashed its worker process.")


def _in_processes(function: Callable[[Any], Any], tasks: dict[int, Any], jobs: int) -> Results:
    from joblib import Parallel, delayed

    options = {"initializer": _prepare_worker, "initargs": (os.getpid(),)}
    parallel = Parallel(jobs, "loky", return_as="generator_unordered", batch_size=1, **options)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"\d+ tasks")  # joblib's note on being stopped early
        yield from parallel([delayed(_numbered)(function, *task) for task in tasks.items()])


def _numbered(function: Callable[[Any], Any], position: int, task: Any) -> tuple[int, Any]:
    return position, function(task)


def _prepare_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    launcher = os.getppid()

    def watch() -> None:
        while os.getppid() == launcher and (launcher == parent or os.name == "nt"):
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def connect(address: str) -> Any:
    """A client of the Dask scheduler at an address."""
    distributed = import_extra("distributed", "dask")
    try:
        return distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        mend = "Start one with 'dask scheduler', and give its address, such as tcp://127.0.0.1:8786"
        raise InputError(Fault("scheduler", f"none answers at {address}. {mend}.")) from error


def on_cluster(function: Callable[[Any], Any], tasks: Sequence[Any], client: Any) -> Results:
    """Dask itself hands a lost worker's tasks to the others."""
    distributed = import_extra("distributed", "dask")
    futures = client.map(_numbered, [function] * len(tasks), range(len(tasks)), tasks, pure=False)
    positions = {future.key: k for k, future in enumerate(futures)}
    for future in distributed.as_completed(futures, loop=client.loop):
        if future.cancelled():
            raise SolverError("The Dask scheduler was lost. Run the same command again to resume.")
        try:
            yield future.result()
        except Exception as error:
            yield positions[future.key], Crash(f"{type(error).__name__}: {error}")
