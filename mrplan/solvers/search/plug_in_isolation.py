"""Run someone else's algorithm as a guest in this process, which it must leave as it was.

A plug-in may draw from the global generators of `random` and `numpy.random`, as DEAP and Platypus
do, and may import its neighbours. A process has only one of each generator and one `sys.path`, so
plug-ins take turns: each has its own for as long as its code runs, and then the host's come back.
Another thread that draws during a turn takes the plug-in's numbers, and so changes its run.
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
    """One plug-in's own global generators, and the folders from which it may import."""

    def __init__(self, seed: int, folders: Sequence[Path]) -> None:
        self._generators = GlobalRandomState.seeded(seed)
        self._folders = [str(folder) for folder in dict.fromkeys(folders)]

    @contextmanager
    def activated(self) -> Iterator[None]:
        """Run the plug-in's code inside this."""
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
        """Call the algorithm, so that all of its code runs in turns."""
        with self.activated():
            results = algorithm(*arguments)
        return self._isolated(results) if isinstance(results, Iterator) else results

    def _isolated(self, results: Iterator[Array]) -> Generator[Array, None, None]:
        """What the plug-in yields, with a turn for each iteration and one to clean up."""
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
