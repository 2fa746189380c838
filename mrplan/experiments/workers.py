"""Calls one function on many tasks, in a pool of worker processes on the local cores.

Results come as (position, result) in any order. A task that kills its worker gives a `Crash`,
and loses no other task.
"""

import atexit
import multiprocessing
import os
import time
from collections.abc import Callable, Collection, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager, suppress
from itertools import islice
from pickle import PicklingError
from queue import Empty, SimpleQueue
from typing import Any

from mrplan.errors import InputError
from mrplan.solvers.child_process import prepare_worker

Results = Generator[tuple[int, Any], None, None]

_THREAD_LIMITS = (
    *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS"),
    *("VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS", "NUMEXPR_NUM_THREADS"),
)
_IDLE_SECONDS = 300
_idle_pools: dict[tuple[int, int], Any] = {}
"""By the process that owns the pool, and its size. Starting one takes a second or two."""
atexit.register(_idle_pools.clear)  # collected any later, a pool would print an error


class Crash(str):
    """The reason why a task gave no result, returned in place of the result."""


KILLED_ITS_WORKER = Crash("The run crashed its worker process.")


def on_cores(function: Callable[[Any], Any], tasks: Sequence[Any], jobs: int) -> Results:
    """Each task's position and result, from `jobs` worker processes.

    A daemon, such as a Dask worker, may start no pool, so it does the tasks itself.
    """
    if jobs == 1 or multiprocessing.current_process().daemon:
        yield from ((k, function(task)) for k, task in enumerate(tasks))
        return
    waiting = dict(enumerate(tasks))
    while waiting:
        with suppress(BrokenExecutor):
            for k, result in _in_processes(function, dict(waiting), jobs):
                del waiting[k]
                yield k, result
        # Tasks start in order, so a culprit is among the first that are left. Try each alone.
        for k in list(waiting)[:jobs]:
            try:
                yield from _in_processes(function, {k: waiting.pop(k)}, 1)
            except BrokenExecutor:
                yield k, KILLED_ITS_WORKER


def _in_processes(function: Callable[[Any], Any], tasks: dict[int, Any], jobs: int) -> Results:
    """Only a few tasks are handed out ahead, so that the first result and a stop come at once."""
    upcoming = iter(tasks.items())
    under_way: dict[Future[Any], int] = {}
    finished: SimpleQueue[Future[Any]] = SimpleQueue()
    try:
        with _pool(jobs, under_way) as pool:
            for _ in tasks:
                for k, task in islice(upcoming, 2 * jobs - len(under_way)):
                    future = pool.submit(function, task)
                    under_way[future] = k
                    future.add_done_callback(finished.put)
                future = _next_of(finished)
                yield under_way.pop(future), future.result()
    except PicklingError as error:
        raise InputError(
            "algorithms: one of them holds something that cannot be sent to another process, "
            "such as a lock or an open file. Make that inside the function, or give jobs=1."
        ) from error


def _next_of(finished: SimpleQueue[Future[Any]]) -> Future[Any]:
    while True:
        with suppress(Empty):  # on Windows, Ctrl-C cannot end a wait without a time limit
            return finished.get(timeout=0.2)


@contextmanager
def _pool(jobs: int, under_way: Collection[Future[Any]]) -> Iterator[Any]:
    """Worker processes for one caller alone, which are killed if it stops early.

    joblib's own pool is shared with the user's loops and threads, whose work would die with ours.
    """
    key = os.getpid(), jobs
    pool = _idle_pools.pop(key, None) or _new_pool(jobs)
    try:
        yield pool
    except BaseException:
        _await_handover(under_way)
        pool.shutdown(kill_workers=True)
        raise
    if _idle_pools.setdefault(key, pool) is not pool:
        pool.shutdown()


def _await_handover(futures: Collection[Future[Any]]) -> None:
    """Killed with a task that it has not yet passed on, a pool prints a traceback."""
    deadline = time.monotonic() + 1
    while time.monotonic() < deadline and not all(f.running() or f.done() for f in futures):
        time.sleep(0.001)


def _new_pool(jobs: int) -> Any:
    from joblib.externals import loky

    threads_each = str(max(loky.cpu_count() // jobs, 1))
    return loky.ProcessPoolExecutor(
        jobs,
        timeout=_IDLE_SECONDS,
        initializer=prepare_worker,
        initargs=(os.getpid(),),
        env={name: os.environ.get(name, threads_each) for name in _THREAD_LIMITS},
    )
