"""The time limit and Ctrl-C, as one thing for the solvers to ask about."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class TimeUp(Exception):
    """The time limit was reached, or the user asked to stop."""


class Clock:
    def __init__(self, seconds: float = float("inf")) -> None:
        self._start = time.monotonic()
        self._end = self._start + seconds
        self.interrupted = False

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def left(self) -> float:
        return max(self._end - time.monotonic(), 0.0)

    def check(self) -> None:
        if time.monotonic() >= self._end:
            raise TimeUp

    def interrupt(self, *_: object) -> None:
        self.interrupted, self._end = True, self._start

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Let Ctrl-C stop the clock. Raised inside a solver, it would pass for a solver failure."""
        ours = threading.current_thread() is threading.main_thread()
        if not ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return
        signal.signal(signal.SIGINT, self.interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
