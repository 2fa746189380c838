"""Runs the solvers on a thread of their own, apart from the program that called them.

HiGHS fixes a thread's number of workers at its first solve there, so mrplan and its caller must
not share a thread. Python runs signal handlers on the main thread alone, so what one raises cannot
be lost inside a solver either, and mrplan needs no handler of its own.
"""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import TypeVar

from mrplan.errors import Interrupted
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.progress import Progress, silent

Result = TypeVar("Result")

POLL = 0.05
"""Seconds that a wait lasts at most: on Windows, Ctrl-C does not end one."""


def run_in_thread(
    work: Callable[[Progress], Result], clock: Clock, progress: Progress = silent
) -> Result:
    """The result of `work`, whose reports reach `progress` on the caller's own thread.

    Whatever is raised on that thread meanwhile stops the clock, and is raised again once `work`
    has ended: a `KeyboardInterrupt` as `Interrupted`, with what `work` had found.
    """
    outcome: Future[Result] = Future()
    reports: SimpleQueue[tuple[str, float, threading.Event] | None] = SimpleQueue()

    def report(stage: str, share: float) -> None:
        shown = threading.Event()
        reports.put((stage, share, shown))
        while not (clock.interrupted or shown.wait(POLL)):
            pass

    def run() -> None:
        try:
            outcome.set_result(work(silent if progress is silent else report))
        except BaseException as error:
            outcome.set_exception(error)
        reports.put(None)

    def pass_on_reports() -> None:
        while not outcome.done():
            waiting = None
            with suppress(Empty):
                waiting = reports.get(timeout=POLL)
            if waiting:
                stage, share, shown = waiting
                progress(stage, share)
                shown.set()

    thread = threading.Thread(target=run, name="mrplan")
    try:
        thread.start()
        pass_on_reports()
    except BaseException as raised:
        clock.interrupt()
        while thread.is_alive():
            with suppress(KeyboardInterrupt):  # a second Ctrl-C must not lose the result
                wait([outcome], POLL)
        if not (isinstance(raised, KeyboardInterrupt) and outcome.done()):
            raise
        error = outcome.exception()
        raise Interrupted(getattr(error, "partial", None) if error else outcome.result()) from None
    thread.join()
    return outcome.result()
