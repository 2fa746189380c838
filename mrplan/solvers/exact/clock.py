"""The time limit and Ctrl-C, as one thing for the solvers to ask about."""

import time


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

    def interrupt(self) -> None:
        self.interrupted, self._end = True, self._start
