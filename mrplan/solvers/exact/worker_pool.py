"""A pool of threads that share one branch-and-bound tree and one Pareto archive.

One lock, the *turn*, lets a single thread run mrplan's own code. A thread gives up the turn while
HiGHS works for it, so what is shared can change during a solve, and nowhere else.
"""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from mrplan.solvers.exact.clock import Clock, TimeUp

Task = Callable[[], object]


def no_spare_work() -> bool:
    return False


class WorkerPool:
    """Runs tasks on `size` threads, the caller's among them, until one fails or time is up."""

    def __init__(self, clock: Clock, size: int = 1) -> None:
        self.clock, self.size = clock, size
        self._turn, self._own = threading.Lock(), threading.local()
        self._errors: list[BaseException] = []

    @property
    def member(self) -> int:
        """The calling thread's number in the pool, from 0."""
        return getattr(self._own, "member", 0)

    @property
    def must_stop(self) -> bool:
        return bool(self._errors) or not self.clock.left

    def check(self) -> None:
        if self.must_stop:
            raise TimeUp

    def run(self, tasks: Iterable[Task], spare: Callable[[], bool] = no_spare_work) -> None:
        """Start the tasks in order. The first error stops them all, and is raised here.

        A thread with no task left calls `spare` until the others end, or until it returns False.
        """
        waiting, busy = iter(tasks), set()

        def work(member: int) -> None:
            with self._turn:
                self._own.member, self._own.has_turn = member, True
                try:
                    for task in waiting:
                        self.check()
                        busy.add(member)
                        task()
                        busy.remove(member)
                    while busy and not self.must_stop and spare():
                        pass
                except BaseException as error:
                    self._errors.append(error)
                self._own.has_turn = False

        others = [threading.Thread(target=work, args=[k]) for k in range(1, self.size)]
        for thread in others:
            thread.start()
        work(0)
        for thread in others:
            thread.join()
        errors, self._errors = self._errors, []
        if errors:
            raise errors[0]

    @contextmanager
    def waiting(self) -> Iterator[None]:
        """Let the other threads run while this one waits for a solver."""
        if not getattr(self._own, "has_turn", False):
            yield
            return
        self._turn.release()
        try:
            yield
        finally:
            self._turn.acquire()
