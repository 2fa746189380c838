"""The public functions. Each command of the command line is one of them.

Wherever one takes an `instance`, a path or a built-in name does as well as an `Instance`. Each
imports what it needs when it is called, so that no job waits for another's libraries.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mrplan.errors import InputWarning
from mrplan.solvers.exact.settings import GAP, TIME_LIMIT, Settings, worker_count
from mrplan.solvers.progress import Progress, silent

if TYPE_CHECKING:
    from mrplan.decisions.evaluation import Evaluation
    from mrplan.decisions.sweep import Sweep
    from mrplan.experiments.comparison import Comparison
    from mrplan.experiments.scoring import Score
    from mrplan.files.instances.opening import Source
    from mrplan.models.data import Array
    from mrplan.models.instance import Instance
    from mrplan.models.plans import Plans
    from mrplan.solvers.front import Front
    from mrplan.solvers.search.problem import Problem

File = str | PathLike[str]


@contextmanager
def _warning() -> Iterator[list[str]]:
    notes: list[str] = []
    try:
        yield notes
    finally:
        for note in dict.fromkeys(notes):
            warnings.warn(note, InputWarning, stacklevel=4)


def read_instance(instance: Source = "paper") -> Instance:
    """Read a TOML, JSON, CSV or TSV file, a workbook, or a folder of a plant's CSV files.

    The names `paper`, `monthly` and `plant` are built in; the last two are synthetic.
    Raises `InputError` with every fault, and the cell of each.
    """
    from mrplan.files.instances.opening import open_instance

    with _warning() as notes:
        return open_instance(instance, notes)


def write_instance(instance: Source, file: File) -> None:
    """Write an instance, with meanings and units, in the format that the file's suffix names.

    As .xlsx, a plant gets a sheet each for families, forecasts, resources, projects and carbon.
    A name with no suffix, or with a slash at its end, gives those as a folder of CSV files.
    Nothing is overwritten.
    """
    from mrplan.files.instances import templates

    templates.write_instance(read_instance(instance), file)


def check(instance: Source) -> list[str]:
    """What looks wrong in a valid instance. Raises `InfeasibleError` if no plan fits."""
    from mrplan.files.instances.opening import open_instance
    from mrplan.models.doubts import doubts
    from mrplan.solvers.exact.feasibility import require_feasible

    with _warning() as notes:
        instance = open_instance(instance, notes, with_doubts=False)
    return require_feasible(instance) + doubts(instance)


def epsilon(
    instance: Source = "paper",
    *,
    points: int | None = None,
    limits: Iterable[float] | None = None,
    gap: float = GAP,
    time_limit: float = TIME_LIMIT,
    solver: str = "highs",
    jobs: int | None = None,
    progress: Progress = silent,
) -> Front:
    """The certified front: 20 points unless `points` or emission `limits` say otherwise."""
    settings = Settings.checked(points, limits, gap, time_limit, solver, jobs)
    instance = read_instance(instance)
    from mrplan.solvers.exact.epsilon import solve_front

    return solve_front(instance, settings, progress, explains=True)


def target(
    instance: Source = "paper",
    *,
    cut: float,
    from_plan: Plans | File | None = None,
    gap: float = GAP,
    time_limit: float = TIME_LIMIT,
    solver: str = "highs",
    jobs: int | None = None,
    progress: Progress = silent,
) -> Front:
    """The best plan that emits `cut` (0.2 for 20%) less than the most profitable, and that one.

    With `from_plan`, one plan or a file that holds it, the cut is measured from that plan.
    """
    from mrplan.decisions.target import meet_target, only_plan

    settings = Settings.checked(None, None, gap, time_limit, solver, jobs)
    instance, in_use = read_instance(instance), None
    if from_plan is not None:
        with _warning() as notes:
            in_use = only_plan(instance, *_plans(instance, from_plan, "from_plan", notes), notes)
    return meet_target(instance, cut, settings, progress, in_use)


def _plans(
    instance: Instance, source: Plans | File, argument: str, notes: list[str]
) -> tuple[Plans, list[str]]:
    """With their names."""
    from mrplan.files.records.plan_table import plans_in
    from mrplan.files.records.reading import DECISIONS, Records
    from mrplan.models.plans import fitted

    if isinstance(source, str | PathLike):
        plans, names = plans_in(Records(Path(source), DECISIONS, notes), instance)
        return fitted(plans, instance.data, argument), names
    plans = fitted(source, instance.data, argument)
    return plans, [str(k + 1) for k in range(len(plans))]


def sweep(
    instance: Source = "paper",
    *,
    parameter: str,
    values: Sequence[float | str],
    points: int | None = None,
    gap: float = GAP,
    time_limit: float = TIME_LIMIT,
    solver: str = "highs",
    jobs: int | None = None,
    progress: Progress = silent,
) -> Sweep:
    """A front for each value of a parameter. A value such as "1.5x" is a multiple.

    `parameter` is a key such as "carbon_price", or one family's, resource's or project's:
    "families.pumps.price_new", or "pumps.price_new" for short. A family's key alone changes it for
    every family. The instance as it stands is solved too, as the base case.
    """
    from mrplan.decisions.sweep import run_sweep
    from mrplan.decisions.varying import variants_of

    settings = Settings.checked(points, None, gap, time_limit, solver, jobs)
    instance = read_instance(instance)
    with _warning() as notes:
        variants = variants_of(instance, parameter, values, notes)
    return run_sweep(instance, parameter, variants, settings, progress)


def evaluate(
    instance: Source = "paper", *, plans: Plans | File, front: Front | File | None = None
) -> Evaluation:
    """Judge plans. With a `front`, also find better ones that end with at least as much stock."""
    from mrplan.decisions import evaluation
    from mrplan.files.results.fronts import front_for

    instance = read_instance(instance)
    with _warning() as notes:
        plans, names = _plans(instance, plans, "plans", notes)
    return evaluation.evaluate(
        instance, plans, names, None if front is None else front_for(instance, front)
    )


def search(
    instance: Source = "paper",
    *,
    algorithm: str | Callable[..., Any],
    settings: Mapping[str, Any] | File | None = None,
    seed: int = 1,
    evaluations: int | None = None,
    iterations: int | None = None,
    progress: Progress = silent,
) -> Front:
    """One run of `mphcs`, `spcs`, `nsga2`, a `module:callable` or a function: 20,000 evaluations
    by default. `settings` may be a settings file, with `algorithm` naming one of its tables.
    """
    from mrplan.files.variants import choose
    from mrplan.solvers.search.run import Budget, run_search

    choice, budget = choose(algorithm, settings), Budget.checked(evaluations, iterations)
    return run_search(read_instance(instance), choice, budget, seed, progress)[0]


def compare(
    instance: Source = "paper",
    *,
    algorithms: Sequence[str | Callable[..., Any]] | None = None,
    settings: File | None = None,
    protocol: str = "fair",
    runs: int | None = None,
    seed: int = 1,
    evaluations: int | None = None,
    reference: Front | File | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Comparison:
    """Algorithms (the three built in, by default) against a cached, certified reference."""
    from mrplan.experiments.runner import run_experiment
    from mrplan.experiments.spec import make_spec

    values = {
        "instances": [{"instance": read_instance(instance), "reference": reference}],
        **{"algorithms": algorithms, "settings": settings, "protocol": protocol},
        **{"runs": runs, "seed": seed, "evaluations": evaluations},
    }
    return run_experiment(make_spec(values, Path.cwd(), []), worker_count(jobs), progress=progress)


def experiment(
    spec: File,
    *,
    out: File | None = None,
    formats: Iterable[str] = (),
    force: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Comparison:
    """Run a spec. With `out`, each run is saved as it ends and the same call resumes."""
    from mrplan.experiments.runner import run_experiment
    from mrplan.experiments.spec import read_spec
    from mrplan.reports.saving import Destination, saving

    with _warning() as notes:
        read, workers = read_spec(Path(spec), notes), worker_count(jobs)
    store = None if out is None else Path(out) / "runs"
    where = (
        None if out is None else Destination("comparison", Path(out), formats, force, read.digest)
    )
    return saving(where, lambda: run_experiment(read, workers, scheduler, store, progress))


def score(
    found: Front | Array | File,
    *,
    reference: Front | Array | File,
    instance: Source | None = None,
    columns: str | Sequence[str] | None = None,
) -> Score:
    """Indicators for the efficient points of each run, against a reference front.

    `found` is a front, a file of points or plans, a data frame, (emissions, profit) rows, or a
    list with such rows for each run. `instance` is that of plans, if the reference has none.
    `columns` says what each column holds where no heading does, such as "emissions,minus_profit";
    the names are `emissions`, `profit`, `minus_profit`, `run` and `skip`.
    """
    from mrplan.experiments import scoring
    from mrplan.files.records.points import checked_columns

    names = checked_columns(columns)
    known = None if instance is None else read_instance(instance)
    with _warning() as notes:
        return scoring.score(_path_if_file(found), _path_if_file(reference), known, names, notes)


def _path_if_file(source: Any) -> Any:
    return Path(source) if isinstance(source, str | PathLike) else source


def export(instance: Source, file: File, *, emission_limit: float | None = None) -> None:
    """Write the model, which maximises profit within `emission_limit`, to a new file.

    `.nl` and `.gms` are exact. `.lp` and `.mps` are exact for a linear plant, and a relaxation for
    any other.
    """
    from mrplan.files.export import doubts_about, export_model, is_exact

    instance = read_instance(instance)
    export_model(instance, Path(file), emission_limit)
    with _warning() as notes:
        notes += doubts_about(instance) * is_exact(instance, Path(file))


def to_pymoo(problem: Source | Problem = "paper") -> Any:
    """An instance, or the budgeted problem that an algorithm is given, as a pymoo `Problem`."""
    from mrplan.solvers.search.problem import Problem
    from mrplan.solvers.search.pymoo_problem import PymooProblem

    return PymooProblem(
        problem if isinstance(problem, Problem) else Problem.of(read_instance(problem))
    )


def save(
    result: Front | Evaluation | Comparison | Sweep | Score,
    folder: File,
    *,
    formats: Iterable[str] = (),
    force: bool = False,
) -> None:
    """Write a result folder. `formats` may add "xlsx", and "png" or "pdf" of a front."""
    from mrplan.reports.saving import Destination

    Destination(type(result).__name__.lower(), Path(folder), formats, force).save(result)


def load(folder: File) -> Any:
    """The result that a folder holds, as the object that was saved."""
    from mrplan.reports.saving import load_result

    return load_result(Path(folder))
