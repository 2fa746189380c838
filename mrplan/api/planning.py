"""The public functions for planning: the Pareto front, a target, a sweep, and given plans."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from mrplan.api.inputs import File, notes_as_warnings, warn
from mrplan.api.instances import read_instance
from mrplan.solvers.exact.settings import GAP, TIME_LIMIT, Settings
from mrplan.solvers.progress import Progress, silent

if TYPE_CHECKING:
    from mrplan.decisions.evaluation import Evaluation
    from mrplan.decisions.sweep import Sweep
    from mrplan.files.instances.opening import Source
    from mrplan.models.instance import Instance
    from mrplan.models.plans import Plans
    from mrplan.solvers.front import Front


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
    """Find the Pareto front of profit and emissions by the ε-constraint method, with a proven gap.

    Each point is the most profitable plan whose emissions keep within a limit, ε.

    Args:
        instance: An `Instance`, a path or a built-in name. The default is the paper's example.
        points: How many distinct points to find, both ends included; 20 by default. A front that
            has fewer gives fewer, and 1 gives the most profitable plan alone.
        limits: In place of `points`, limits on the emissions over all periods, in the instance's
            unit of carbon. Each gets a row, in rising order, even if no plan meets it.
        gap: How far a plan may earn less than its proven bound, as a share of the larger absolute
            value of its own profit and the most profitable plan's. The default, 1e-4, is 0.01%.
        time_limit: Seconds for the whole front, 300 by default. Points whose gap is then still
            open have the status `time_limit`.
        solver: "highs" (the default) and "scip" (with the `scip` extra) prove a bound. "ipopt" is
            local search, and proves none.
        jobs: The most cores to use. The default is all.
        progress: Called as `progress(stage, share)`, with the name of the current stage and the
            share of it that is done, from 0 to 1. By default nothing is reported.

    Returns:
        The plans by rising emissions, each with its bound, gap and status in `points`.

    Raises:
        InputError: An argument is not valid, or profit has no bound.
        InfeasibleError: No plan is feasible, whatever it emits.
        SolverError: A solver failed, or time ran out before any plan was found.
        Interrupted: On Ctrl-C, with the front so far as `partial`.
    """
    settings = Settings.checked(points, limits, gap, time_limit, solver, jobs)
    instance = read_instance(instance)
    from mrplan.reports.result_warnings import front_warnings
    from mrplan.solvers.exact.epsilon import solve_front  # last: bad input need not wait for it

    front = solve_front(instance, settings, progress, explains=True)
    warn(front_warnings(front))
    return front


def target(
    instance: Source = "paper",
    *,
    cut: float,
    from_plan: Plans | File | None = None,
    base: float | None = None,
    by: int | str | None = None,
    path: str | None = None,
    gap: float = GAP,
    time_limit: float = TIME_LIMIT,
    solver: str = "highs",
    jobs: int | None = None,
    progress: Progress = silent,
) -> Front:
    """Find the most profitable plan that cuts emissions by a given share.

    Without `base`, the cut is in the total over all periods, and the plan is one point of the
    Pareto front. With `base`, each year has a limit of its own, on a path down to the cut.

    Args:
        instance: An `Instance`, a path or a built-in name. The default is the paper's example.
        cut: The share of emissions to cut, from 0 to 1: 0.2 is 20%.
        from_plan: The plan whose emissions the cut is measured from, as `Plans` that hold one
            plan or a file laid out as `plans.csv`. The default is the most profitable plan.
        base: In place of `from_plan`, the emissions of the year before the horizon, in the
            instance's unit of carbon. It needs `periods_per_year`, or labels that tell that.
        by: With `base`, the year by which the whole cut is made: its label, such as 2030 or "FY30",
            or its number in the horizon, from 1. The default is the last.
        path: With `base`, "linear" (the default) lowers the limit in equal steps until `by`, and
            "end" leaves the years before `by` free.
        gap: The gap to prove, as a share of profit; see `epsilon`. The default, 1e-4, is 0.01%.
        time_limit: Seconds for both plans together, 300 by default.
        solver: "highs" (the default), "scip" or "ipopt"; see `epsilon`.
        jobs: The most cores to use. The default is all.
        progress: Called as `progress(stage, share)`; see `epsilon`. By default nothing is reported.

    Returns:
        A front of two points: the plan for the target, and then the most profitable plan.

    Raises:
        InputError: An argument is not valid, or profit has no bound.
        InfeasibleError: No plan is feasible, or none cuts so much. The message then gives the
            deepest cut possible; or with `base`, the first year that fails and the least that it
            can emit.
        SolverError: A solver failed, or the cut was neither reached nor ruled out in time.
        Interrupted: On Ctrl-C, with the front so far as `partial`.
    """
    from mrplan.decisions.emission_path import EmissionPath
    from mrplan.decisions.target import check_arguments, keep_to_path, meet_target, only_plan
    from mrplan.reports.result_warnings import front_warnings

    settings = Settings.checked(None, None, gap, time_limit, solver, jobs)
    check_arguments(cut, from_plan, base, by, path)
    instance, in_use = read_instance(instance), None
    if from_plan is not None:
        with notes_as_warnings() as notes:
            plans, names = _named_plans(instance, from_plan, "from_plan", notes)
            in_use = only_plan(instance, plans, names, notes)
    if base is None:
        front = meet_target(instance, cut, settings, progress, in_use)
    else:
        asked = EmissionPath.checked(instance, cut, base, by, path)
        front = keep_to_path(instance, asked, settings, progress)
    warn(front_warnings(front))
    return front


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
    """Find a Pareto front for each value of a parameter, and the regret of planning for another.

    The instance as it stands is solved too, as the base case.

    Args:
        instance: An `Instance`, a path or a built-in name. The default is the paper's example.
        parameter: A numeric key such as "carbon_price", or one family's, resource's or project's:
            "families.pumps.price_new", or "pumps.price_new" for short. A family's key alone
            changes it for every family.
        values: A number, in the parameter's own unit, replaces it in every period. Text such as
            "1.5x" multiplies the instance's own figures. A `carbon_price` below the instance's
            `carbon_sale_price` takes that down with it, with a warning.
        points: How many points each front has; 20 by default, and 1 for the most profitable plan.
        gap: The gap to prove, as a share of profit; see `epsilon`. The default, 1e-4, is 0.01%.
        time_limit: Seconds for each front, and once more for all of `Sweep.regret`. The default
            is 300.
        solver: "highs" (the default), "scip" or "ipopt"; see `epsilon`.
        jobs: The most cores to use. The default is all.
        progress: Called as `progress(stage, share)`; see `epsilon`. By default nothing is reported.

    Returns:
        The fronts by value. A value that leaves no feasible plan is listed in `infeasible`.

    Raises:
        InputError: An argument is not valid, or a value makes the instance invalid.
        InfeasibleError: No value leaves a feasible plan.
        SolverError: A solver failed, or a front's time ran out before any plan was found.
        Interrupted: On Ctrl-C, with the sweep so far as `partial`.
    """
    from mrplan.decisions.sweep import run_sweep
    from mrplan.decisions.varying import variants_of
    from mrplan.reports.result_warnings import sweep_warnings

    settings = Settings.checked(points, None, gap, time_limit, solver, jobs)
    instance = read_instance(instance)
    with notes_as_warnings() as notes:
        variants = variants_of(instance, parameter, values, notes)
    result = run_sweep(instance, parameter, variants, settings, progress)
    warn(sweep_warnings(result))
    return result


def evaluate(
    instance: Source = "paper", *, plans: Plans | File, front: Front | File | None = None
) -> Evaluation:
    """Work out the profit, emissions and costs of given plans, and what they break.

    Args:
        instance: An `Instance`, a path or a built-in name. The default is the paper's example.
        plans: `Plans`, or a file laid out as `plans.csv`. An infeasible plan is no error.
        front: A `Front` of this instance, or its folder. From its plans, better ones than those
            given are searched for, in 30 s shared among them; see `Evaluation.better`. By default
            there is no search.

    Raises:
        InputError: The plans do not fit the instance, or the front is for other figures.
        Interrupted: On Ctrl-C in the search, with the evaluation so far as `partial`.
    """
    from mrplan.decisions import evaluation
    from mrplan.files.results.fronts import front_for
    from mrplan.reports.result_warnings import evaluation_warnings

    instance = read_instance(instance)
    with notes_as_warnings() as notes:
        plans, names = _named_plans(instance, plans, "plans", notes)
    result = evaluation.evaluate(
        instance, plans, names, None if front is None else front_for(instance, front)
    )
    warn(evaluation_warnings(result))
    return result


def _named_plans(
    instance: Instance, source: Plans | File, argument: str, notes: list[str]
) -> tuple[Plans, list[str]]:
    """The plans, with their names in the file or else their numbers. Faults name the `argument`."""
    from mrplan.files.records.plan_file import read_plans
    from mrplan.models.plans import fitted

    if isinstance(source, str | PathLike):
        plans, names = read_plans(Path(source), instance, notes, wants_one=argument == "from_plan")
        return fitted(plans, instance.data, argument), names
    plans = fitted(source, instance.data, argument)
    return plans, [str(k + 1) for k in range(len(plans))]
