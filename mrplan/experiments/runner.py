"""Runs an experiment in parallel, and saves each run as it ends, so that it can resume.

A run's file is named by a hash of all that decides its result: the instance, the algorithm, its
settings, the budget and the seed.
"""

import json
import signal
import time
import traceback
from contextlib import ExitStack, closing, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from mrplan.errors import Interrupted, SolverError
from mrplan.experiments.child import in_a_child
from mrplan.experiments.cluster import connect, on_cluster
from mrplan.experiments.comparison import Comparison, RunRecord, comparison_of
from mrplan.experiments.reference import digest, reference_front
from mrplan.experiments.spec import Spec
from mrplan.experiments.workers import Crash, on_cores
from mrplan.files.atomic import write_atomically
from mrplan.models.instance import Instance
from mrplan.solvers.front import Front
from mrplan.solvers.progress import Progress, silent
from mrplan.solvers.search.encoding import encoding_of
from mrplan.solvers.search.registry import Choice
from mrplan.solvers.search.run import Budget, run_search

_KEY_FORMAT = "0.1.0"
"""Heads the key of every saved run. It is no version number of the package, and never changes."""


class Task(NamedTuple):
    """One run to be done: the arguments of `run_search`, in a form that can be sent to a worker."""

    instance: Instance
    choice: Choice
    budget: Budget
    seed: int


def run_experiment(
    spec: Spec,
    jobs: int,
    scheduler: str | None = None,
    store: Path | None = None,
    progress: Progress = silent,
) -> Comparison:
    """Do every run of a spec, on `jobs` cores or a Dask cluster, and compare the algorithms.

    Runs found in the folder `store` are not repeated. A failed run is listed in the result's
    `failures`.
    """
    started = time.perf_counter()
    tasks = {
        (name, label, seed): Task(instance, choice, spec.budget, seed)
        for name, (instance, _) in spec.instances.items()
        for label, choice in spec.algorithms.items()
        for seed in spec.seeds
    }
    described = spec.describe()
    keys = {label: choice.run_key() for label, choice in spec.algorithms.items()}
    files = {key: _file_name(task, keys[key[1]]) for key, task in tasks.items()}
    records = {key: _load_saved(store / file) if store else None for key, file in files.items()}
    waiting = [key for key, record in records.items() if record is None]
    references: dict[str, Front] = {}

    def result(ending: str) -> Comparison:
        done = {key: record for key, record in records.items() if record and key[0] in references}
        run = {
            "method": "compare",
            "settings": described,
            "seed": spec.seeds.start,
            "ending": ending,
        }
        run |= {"resumed": len(tasks) - len(waiting), "seconds": time.perf_counter() - started}
        return comparison_of(done, references, run)

    try:
        with ExitStack() as stack:
            client = stack.enter_context(connect(scheduler)) if scheduler else None
            for name, (instance, known) in spec.instances.items():
                if not isinstance(known, Front):
                    known = reference_front(instance, known, progress)
                references[name] = known
            work = [tasks[key] for key in waiting]
            results = (
                on_cluster(_run_remotely, work, client) if client else on_cores(_run, work, jobs)
            )
            for done, (k, record) in enumerate(stack.enter_context(closing(results)), 1):
                key = waiting[k]
                records[key] = RunRecord(error=str(record)) if isinstance(record, Crash) else record
                if store and not isinstance(record, Crash):
                    _save(store / files[key], record)
                progress("Running the algorithms", done / len(work))
    except KeyboardInterrupt:
        raise Interrupted(result("interrupted") if references else None) from None
    except SolverError as error:
        raise SolverError(str(error), result("failed") if references else None) from error
    return result("done")


def _file_name(task: Task, algorithm: dict[str, Any]) -> str:
    deciding = [_KEY_FORMAT, task.instance.fingerprint, algorithm, asdict(task.budget), task.seed]
    return f"{digest([*deciding, *encoding_of(task.instance.data).revision])}.json"


def _run(task: Task) -> RunRecord | Crash:
    try:
        front, trace = run_search(*task)
    except (Exception, SystemExit) as error:  # anyone's algorithm can fail in any way
        if _came_from_a_signal_handler(error):
            raise
        return Crash(f"{type(error).__name__}: {error}")
    return RunRecord([[spent, points.tolist()] for spent, points in trace], front.run["seconds"])


def _run_remotely(task: Task) -> RunRecord | Crash:
    """Do a run on a Dask worker; a plug-in's in a child process, in case it crashes.

    A Dask worker is shared, and may never come back once it is killed.
    """
    return _run(task) if task.choice.is_built_in else in_a_child(_run, task)


def _came_from_a_signal_handler(error: BaseException) -> bool:
    """Whether a signal handler raised the error, as for a server's time-out.

    An error from a handler is meant for the caller, and is no failure of the run.
    """
    handlers = [signal.getsignal(number) for number in signal.valid_signals()]
    functions = [getattr(handler, "func", handler) for handler in handlers]  # inside a `partial`
    codes = [getattr(function, "__code__", None) for function in functions]
    return any(frame.f_code in codes for frame, _ in traceback.walk_tb(error.__traceback__))


def _save(path: Path, record: RunRecord) -> None:
    content = {"trace": record.trace, "seconds": record.seconds}
    write_atomically(path, json.dumps({**content, "digest": digest([path.name, content])}))


def _load_saved(path: Path) -> RunRecord | None:
    """The run saved in a file; None if the file is missing or damaged."""
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        content = json.loads(path.read_bytes())
        if content.pop("digest") == digest([path.name, content]):
            return RunRecord(**content)
    return None
