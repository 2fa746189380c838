"""Calls one function on many tasks, on a Dask cluster.

Results come as (position, result) in any order. A task that fails or kills its worker gives a
`Crash`.
"""

from collections.abc import Callable, Sequence
from typing import Any

from mrplan.errors import Fault, InputError, SolverError, import_extra
from mrplan.experiments.workers import KILLED_ITS_WORKER, Crash, Results


def connect(address: str) -> Any:
    """A client of the Dask scheduler at an address."""
    distributed = import_extra("distributed", "dask")
    try:
        return distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        mend = "Start one with 'dask scheduler', and give its address, such as tcp://127.0.0.1:8786"
        raise InputError(Fault("scheduler", f"none answers at {address}. {mend}.")) from error


def on_cluster(function: Callable[[Any], Any], tasks: Sequence[Any], client: Any) -> Results:
    """Each task's position and result, from the cluster of a Dask client.

    Dask hands a lost worker's tasks to the others. When workers keep dying, it blames every task
    that they held, so each blamed task is tried again at the end, alone.
    """
    suspects = []
    for k, result in _together(function, dict(enumerate(tasks)), client):
        if result is KILLED_ITS_WORKER:  # and not a copy, which a task gave as its own result
            suspects.append(k)
        else:
            yield k, result
    for k in suspects:
        yield from _together(function, {k: tasks[k]}, client)


def _together(function: Callable[[Any], Any], tasks: dict[int, Any], client: Any) -> Results:
    distributed = import_extra("distributed", "dask")
    futures = client.map(function, list(tasks.values()), pure=False)
    positions = {future.key: k for k, future in zip(tasks, futures, strict=True)}
    for future in distributed.as_completed(futures, loop=client.loop):
        if future.cancelled():
            raise SolverError("The Dask scheduler was lost. Run the same command again to resume.")
        try:
            result = future.result()
        except distributed.KilledWorker:
            result = KILLED_ITS_WORKER
        except Exception as error:
            result = Crash(f"{type(error).__name__}: {error}")
        future.release()  # or Dask would compute it again whenever its worker dies
        yield positions[future.key], result
