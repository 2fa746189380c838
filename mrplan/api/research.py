"""The public functions for research: run metaheuristics, and measure them by the Pareto front."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mrplan.api.inputs import File, notes_as_warnings, warn
from mrplan.api.instances import read_instance
from mrplan.solvers.exact.settings import worker_count
from mrplan.solvers.progress import Progress, silent

if TYPE_CHECKING:
    from mrplan.experiments.comparison import Comparison
    from mrplan.experiments.scoring import Score
    from mrplan.files.instances.opening import Source
    from mrplan.models.data import Array
    from mrplan.solvers.front import Front
    from mrplan.solvers.search.problem import Problem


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
    """Run one metaheuristic once, to approximate the Pareto front.

    Args:
        instance: An `Instance`, a path or a built-in name. The default is the paper's example.
        algorithm: "mphcs", "spcs", "nsga2", "gde3" or "random"; or your own, as "module:callable"
            or as a function `(problem, random, **settings)` that yields its best vectors after
            each iteration. With a settings file, it is the name of one of the file's tables.
        settings: The algorithm's settings by name, such as `{"nests": 10}`, or a settings file.
            Those that are left out keep the algorithm's defaults.
        seed: A whole number from 0, and 1 by default. The same seed gives the same run.
        evaluations: The budget, in plans evaluated. The default is 20,000.
        iterations: In place of `evaluations`, a budget in iterations after the first population.
        progress: Called as `progress(stage, share)`, with the share of the budget that is spent.
            By default nothing is reported.

    Returns:
        The feasible, non-dominated plans that the algorithm holds at the end, which may be none.
        Nothing is proven about them.

    Raises:
        InputError: An argument is not valid, such as an unknown algorithm or setting.
        SolverError: Your algorithm does not yield, or yields only vectors that it did not evaluate.
        Interrupted: On Ctrl-C, with the front so far as `partial`.
    """
    from mrplan.files.variants import choose
    from mrplan.reports.result_warnings import front_warnings
    from mrplan.solvers.search.run import Budget, run_search

    choice, budget = choose(algorithm, settings), Budget.checked(evaluations, iterations)
    front, _ = run_search(read_instance(instance), choice, budget, seed, progress)
    warn(front_warnings(front))
    return front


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
    """Run several algorithms many times on one instance, and score them against its Pareto front.

    Args:
        instance: An `Instance`, a path or a built-in name. The default is the paper's example.
        algorithms: Each as in `search`, or the name of a variant in `settings`. The default is
            every variant, or without a settings file, "mphcs", "spcs" and "nsga2".
        settings: A settings file, with a table for each variant: an algorithm and its settings.
            By default there are no variants.
        protocol: "fair" (the default) is 30 runs of 20,000 evaluations. "paper" is 9 runs of 200
            iterations, with the paper's settings.
        runs: How often to run each algorithm. The default is the protocol's.
        seed: The seed of each algorithm's first run, 1 by default. Each further run adds 1.
        evaluations: The budget of each run, in plans evaluated. The default is the protocol's.
        reference: A `Front` of this instance, or its folder. By default a Pareto front of 100
            points is certified once by the ε-constraint method, and kept in the user's cache folder
            or in `MRPLAN_CACHE`.
        jobs: How many runs go on at once. The default is one for each core.
        progress: Called as `progress(stage, share)`; see `epsilon`. By default nothing is reported.

    Returns:
        The runs, their statistics and a verdict. A run that fails is listed in `failures`, and
        raises nothing.

    Raises:
        InputError: An argument is not valid, or the reference is for other figures.
        InfeasibleError: No plan is feasible, so there is no reference.
        SolverError: A solver failed on the reference.
        Interrupted: On Ctrl-C, with the finished runs as `partial`.
    """
    from mrplan.experiments.runner import run_experiment
    from mrplan.experiments.spec import make_spec

    values = {
        "instances": [{"instance": read_instance(instance), "reference": reference}],
        "algorithms": algorithms,
        "settings": settings,
        "protocol": protocol,
        "runs": runs,
        "seed": seed,
        "evaluations": evaluations,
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
    """Run a study of instances × algorithms × seeds, which can resume after a stop.

    Args:
        spec: A TOML file with keys such as `instances`, `algorithms`, `runs` and `evaluations`;
            docs/researcher.md has them all. Paths in it are relative to its folder.
        out: A folder for the results. Each run is saved there as it ends, so the same call
            resumes. By default nothing is saved.
        formats: `["xlsx"]` adds a workbook to `out`. By default there is none.
        force: Whether to replace the finished results of another spec in `out`. By default such a
            folder is refused.
        jobs: How many runs go on at once on this machine. The default is one for each core.
        scheduler: The address of a Dask scheduler, "tcp://HOST:PORT", whose workers then do the
            runs. It needs the `dask` extra. By default this machine does them.
        progress: Called as `progress(stage, share)`; see `epsilon`. By default nothing is reported.

    Returns:
        As `compare`, for all of the instances.

    Raises:
        InputError: The spec is not valid, or `out` cannot take the results.
        InfeasibleError: An instance has no feasible plan, and so no reference.
        SolverError: A solver failed on a reference.
        Interrupted: On Ctrl-C, with the finished runs as `partial`.
    """
    from mrplan.experiments.runner import run_experiment
    from mrplan.experiments.spec import read_spec
    from mrplan.reports.saving import Destination, saving

    with notes_as_warnings() as notes:
        study, workers = read_spec(Path(spec), notes), worker_count(jobs)
    destination = store = None
    if out is not None:
        destination = Destination("comparison", Path(out), formats, force, resumes=study.digest)
        store = Path(out) / "runs"
    return saving(destination, lambda: run_experiment(study, workers, scheduler, store, progress))


def score(
    found: Front | Array | File,
    *,
    reference: Front | Array | File,
    instance: Source | None = None,
    columns: str | Sequence[str] | None = None,
) -> Score:
    """Measure how near the points or plans of any program come to a reference Pareto front.

    Args:
        found: A `Front`, a file of points or of plans, a data frame, (emissions, profit) rows, or
            a list with such rows for each run. Points are in the reference's units. Only each
            run's efficient points count, and only feasible plans.
        reference: A `Front` or its folder, or points as a file, a data frame or rows.
        instance: The instance by which a file of plans is evaluated: an `Instance`, a path or a
            built-in name. The default is the reference's, if that is a `Front` or a folder.
        columns: What each column holds, in order, such as "emissions,minus_profit" or a list of
            such names: `emissions`, `profit`, `minus_profit`, `run` or `skip`. By default a table
            is read by its headings, and plain rows as (emissions, profit).

    Raises:
        InputError: The points cannot be read, look negated or swapped, or lie beyond the
            reference's proven bound; or the fronts are for other figures than the instance's.
    """
    from mrplan.experiments import scoring
    from mrplan.files.records.points import checked_columns

    names = checked_columns(columns)
    known = None if instance is None else read_instance(instance)
    with notes_as_warnings() as notes:
        return scoring.score(_path_if_file(found), _path_if_file(reference), known, names, notes)


def _path_if_file(source: Any) -> Any:
    return Path(source) if isinstance(source, str | PathLike) else source


def to_pymoo(problem: Source | Problem = "paper") -> Any:
    """Give an instance as a pymoo `Problem`, for any pymoo algorithm.

    For one that takes no constraints, such as MOEA/D, an infeasible plan's `F` is far worse than
    any other's.

    Args:
        problem: An `Instance`, a path or a built-in name; the default is the paper's example. Or,
            inside your own algorithm, the `problem` that it was given, so that pymoo's evaluations
            count against the run's budget.

    Returns:
        A pymoo `Problem` over vectors laid out as in docs/algorithms.md#the-encoding. It repairs
        each vector, and gives `F` (emissions, and minus profit), `G` (the violation, 0 if
        feasible) and `plan` (the repaired vector). Its method `decode(vectors)` gives the repaired
        `Plans` of any vectors.

    Raises:
        InputError: The instance is not valid, or the `pymoo` extra is not installed.
    """
    from mrplan.solvers.search.problem import Problem
    from mrplan.solvers.search.pymoo_problem import PymooProblem

    if not isinstance(problem, Problem):
        problem = Problem(read_instance(problem))
    return PymooProblem(problem)
