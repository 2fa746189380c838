"""Runs a user's algorithm (a plug-in) reproducibly, and leaves the process's state as it was.

A plug-in may draw from the global generators of `random` and `numpy.random`, as DEAP and Platypus
do, and may import modules from its own folder. A process has only one of each generator and one
`sys.path`. So a plug-in's own are swapped in, under a lock, while its code runs, and the caller's
are then restored. Another thread that draws meanwhile takes the plug-in's numbers, and so changes
its run.
"""

import sys
import threading
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from mrplan.models.data import Array
from mrplan.solvers.search.global_random import GlobalRandomState
from mrplan.solvers.search.problem import Algorithm

_ONE_AT_A_TIME = threading.RLock()
_ENDED: Any = object()


class PlugInEnvironment:
    """One plug-in's own state of the global generators, and the folders that it imports from."""

    def __init__(self, seed: int, folders: Sequence[Path]) -> None:
        self._generators = GlobalRandomState.seeded(seed)
        self._folders = [str(folder) for folder in dict.fromkeys(folders)]

    @contextmanager
    def activated(self) -> Iterator[None]:
        """A context in which the global generators and `sys.path` are the plug-in's."""
        with _ONE_AT_A_TIME:
            callers = GlobalRandomState.current()
            added = [folder for folder in self._folders if folder not in sys.path]
            try:
                sys.path.extend(added)
                self._generators.install()
                yield
            finally:
                self._generators = GlobalRandomState.current()
                callers.install()
                for folder in added:
                    with suppress(ValueError):
                        sys.path.remove(folder)

    def start(self, algorithm: Algorithm, *arguments: Any) -> Iterator[Array]:
        """Call the algorithm, so that all of its code runs with this environment activated."""
        with self.activated():
            results = algorithm(*arguments)
        return self._isolated(results) if isinstance(results, Iterator) else results

    def _isolated(self, results: Iterator[Array]) -> Generator[Array, None, None]:
        """What the plug-in yields, with the environment activated for each step and to close."""
        try:
            while True:
                with self.activated():
                    vectors = next(results, _ENDED)
                if vectors is _ENDED:
                    return
                yield vectors
        finally:
            if isinstance(results, Generator):
                with self.activated():
                    results.close()
