"""The clock that tells the solvers when to stop: at the time limit, or at Ctrl-C."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

GRACE = 5.0
"""Seconds that a plant's first plans may take, however short the time limit."""


class TimeUp(Exception):
    """The time limit was reached, or the user asked to stop."""


class Clock:
    """A deadline, in seconds from the clock's making. An interruption leaves no time at once."""

    def __init__(self, seconds: float = float("inf")) -> None:
        self._start = time.monotonic()
        self._end = self._start + seconds
        self.interrupted = False

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def left(self) -> float:
        return 0.0 if self.interrupted else max(self._end - time.monotonic(), 0.0)

    def check(self) -> None:
        """Raise `TimeUp` if no time is left."""
        if not self.left:
            raise TimeUp

    def end_at(self, seconds: float) -> None:
        """Move the time limit to so many seconds from the start."""
        self._end = self._start + seconds

    def interrupt(self) -> None:
        self.interrupted = True

    @contextmanager
    def at_most(self, seconds: float) -> Iterator[None]:
        """Within the block, bring the deadline forward to at most this many seconds from now."""
        end, self._end = self._end, min(self._end, time.monotonic() + seconds)
        try:
            yield
        finally:
            self._end = end

    @contextmanager
    def at_least(self, seconds: float) -> Iterator[None]:
        """Within the block, put off the deadline to at least this many seconds from the start."""
        end, self._end = self._end, max(self._end, self._start + seconds)
        try:
            yield
        finally:
            self._end = end
