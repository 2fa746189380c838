"""Lend the global generators of `random` and `numpy.random` to one thread.

The borrower draws from the real ones, so every way of reaching them works for it. Other threads
draw too: a Dask worker does, to size its messages. They are led to stand-ins, which carry on the
host's own sequence, and whose state the real generators take back afterwards.
"""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np
from numpy.random import mtrand


class State(NamedTuple):
    """That of both generators."""

    python: tuple[Any, ...]
    numpy_bits: np.random.BitGenerator
    numpy: Any

    @classmethod
    def seeded(cls, seed: int) -> "State":
        bits = np.random.MT19937(seed)
        numpy = np.random.RandomState(bits).get_state(legacy=False)
        return cls(random.Random(seed).getstate(), bits, numpy)

    @classmethod
    def current(cls) -> "State":
        return cls(random.getstate(), mtrand.get_bit_generator(), mtrand.get_state(legacy=False))

    def install(self) -> None:
        random.setstate(self.python)
        mtrand.set_bit_generator(self.numpy_bits)
        mtrand.set_state(self.numpy)


class _Loan:
    """Who has the real generators, and the stand-ins by the name of their module."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.borrower: int | None = None
        self.stand_ins: dict[str, Any] = {}
        self.runs = 0


_LOAN = _Loan()
_DRAWS = {
    "random": {name for name in random.__all__ if hasattr(random.Random, name)},
    "numpy.random": {name for name in np.random.__all__ if hasattr(np.random.RandomState, name)},
}


class _Diverting(ModuleType):
    """The class of both modules while a plug-in runs. Their contents stay as they are."""

    def __getattribute__(self, name: str) -> Any:
        real = super().__getattribute__(name)
        module = super().__getattribute__("__name__")
        if name not in _DRAWS[module] or _LOAN.borrower == threading.get_ident():
            return real
        return partial(_hosts_draw, module, name, real)


def _hosts_draw(module: str, name: str, real: Any, /, *args: Any, **kwargs: Any) -> Any:
    with _LOAN.lock:
        if _LOAN.borrower in (None, threading.get_ident()):
            return real(*args, **kwargs)
        return getattr(_LOAN.stand_ins[module], name)(*args, **kwargs)


@contextmanager
def diverting() -> Iterator[None]:
    """Keep this up for a whole run, so that no draw is under way when a loan starts."""
    with _LOAN.lock:
        _LOAN.runs += 1
        random.__class__ = np.random.__class__ = _Diverting
    try:
        yield
    finally:
        with _LOAN.lock:
            _LOAN.runs -= 1
            if not _LOAN.runs:
                random.__class__ = np.random.__class__ = ModuleType


@contextmanager
def borrowed() -> Iterator[None]:
    """What this thread does to the generators is undone at the end. One thread at a time."""
    with diverting():
        with _LOAN.lock:
            earlier = _LOAN.borrower, _LOAN.stand_ins  # a plug-in may itself run one
            hosts = State.current()
            python, numpy = random.Random(0), np.random.RandomState(hosts.numpy_bits)
            python.setstate(hosts.python)
            numpy.set_state(hosts.numpy)
            _LOAN.borrower = threading.get_ident()
            _LOAN.stand_ins = _LOAN.stand_ins or {"random": python, "numpy.random": numpy}
        try:
            yield
        finally:
            with _LOAN.lock:
                State(python.getstate(), hosts.numpy_bits, numpy.get_state(legacy=False)).install()
                _LOAN.borrower, _LOAN.stand_ins = earlier
