"""Run someone else's algorithm as a guest in this process, which it must leave as it was.

A plug-in may draw from the global generators of `random` and `numpy.random`, as DEAP and Platypus
do, and may import its neighbours. A process has only one of each generator and one `sys.path`, so
plug-ins take turns: each has its own for as long as its code runs, and then the host's come back.
"""

import random
import sys
import threading
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.random import mtrand

from mrplan.models.data import Array
from mrplan.solvers.search.problem import Algorithm

_ONE_AT_A_TIME = threading.RLock()


class _Generators(NamedTuple):
    """The state of both global generators."""

    python: tuple[Any, ...]
    numpy_bits: np.random.BitGenerator
    numpy: dict[str, Any]

    @classmethod
    def seeded(cls, seed: int) -> "_Generators":
        bits = np.random.MT19937(seed)
        state = np.random.RandomState(bits).get_state(legacy=False)
        return cls(random.Random(seed).getstate(), bits, dict(state))

    @classmethod
    def current(cls) -> "_Generators":
        state = np.random.get_state(legacy=False)  # noqa: NPY002
        return cls(random.getstate(), mtrand.get_bit_generator(), dict(state))

    def install(self) -> None:
        random.setstate(self.python)
        mtrand.set_bit_generator(self.numpy_bits)
        np.random.set_state(self.numpy)  # noqa: NPY002


class Guest:
    """One plug-in's own global generators, and the folders from which it may import."""

    def __init__(self, seed: int, folders: Sequence[Path]) -> None:
        self._generators = _Generators.seeded(seed)
        self._folders = [str(folder) for folder in dict.fromkeys(folders)]

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Run the plug-in's code inside this."""
        with _ONE_AT_A_TIME:
            hosts = _Generators.current()
            added = [folder for folder in self._folders if folder not in sys.path]
            try:
                sys.path.extend(added)
                self._generators.install()
                yield
            finally:
                self._generators = _Generators.current()
                hosts.install()
                for folder in added:
                    with suppress(ValueError):
                        sys.path.remove(folder)

    def start(self, algorithm: Algorithm, *arguments: Any) -> Iterator[Array]:
        """Call the algorithm, so that all of its code runs in turns."""
        with self.turn():
            results = algorithm(*arguments)
        return self._in_turns(results) if isinstance(results, Iterator) else results

    def _in_turns(self, results: Iterator[Array]) -> Generator[Array, None, None]:
        """What the plug-in yields, with a turn for each iteration and one to clean up."""
        try:
            while True:
                with self.turn():
                    try:
                        vectors = next(results)
                    except StopIteration:
                        return
                yield vectors
        finally:
            if isinstance(results, Generator):
                with self.turn():
                    results.close()
