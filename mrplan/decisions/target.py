"""Finds the most profitable plan that meets an emissions target.

The target is a cut, such as 20%. From the emissions of the most profitable plan, or of the plan
that is in use, it limits the horizon's total: one ε-constraint subproblem. From those of a base
year, it limits each year: see `emission_path.py`.
"""

import math
from dataclasses import replace
from typing import NoReturn

from mrplan.decisions.commitments import ending_with_as_much
from mrplan.decisions.emission_path import EmissionPath, within_limits
from mrplan.decisions.failing_year import why_no_plan
from mrplan.errors import Fault, InfeasibleError, InputError, Interrupted, SolverError, first_names
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.instance import Instance
from mrplan.models.plans import Plans
from mrplan.models.years import Years
from mrplan.solvers.exact.clock import GRACE, Clock
from mrplan.solvers.exact.epsilon import solve_front
from mrplan.solvers.exact.epsilon_grid import EmissionCut
from mrplan.solvers.exact.restriction import solve_restriction
from mrplan.solvers.exact.settings import Settings
from mrplan.solvers.exact.solver_thread import run_in_thread
from mrplan.solvers.front import Front
from mrplan.solvers.progress import Progress, silent
from mrplan.tolerances import DEEPEST_CUT_TOLERANCE, LAST_DIGIT_MARGIN, NO_CUT_TOLERANCE


def check_arguments(cut: object, from_plan: object, base: object, by: object, path: object) -> None:
    """Raise `InputError` if the cut is no share, or if the arguments given do not go together."""
    faults = []
    if not (isinstance(cut, int | float) and 0 <= cut <= 1):
        faults.append(Fault("cut", f"got {cut!r}; give a share from 0 to 1, such as 20% or 0.2."))
    if base is not None and from_plan is not None:
        message = "a cut is measured from a base year or from a plan; give --base or --from-plan."
        faults.append(Fault("base", message))
    for name, value in (("by", by), ("path", path)):
        if base is None and value is not None:
            message = "needs a base year; add --base, the emissions of the year before the horizon."
            faults.append(Fault(name, message))
    if faults:
        raise InputError(*faults)


def meet_target(
    instance: Instance,
    cut: float,
    settings: Settings,
    progress: Progress = silent,
    plan_in_use: Plans | None = None,
) -> Front:
    """A front of two points: the best plan that meets the target, then the most profitable plan."""
    asked = EmissionCut(cut, plan_in_use)
    front = solve_front(instance, settings, progress, asked, explains=True)
    _require_target_met(front, cut)
    return _with_stock_kept(front, settings, progress) if plan_in_use else front


def keep_to_path(
    instance: Instance, path: EmissionPath, settings: Settings, progress: Progress = silent
) -> Front:
    """A front of two points: the best plan that keeps to a path, then the most profitable plan."""
    clock, on_path = Clock(settings.time_limit), within_limits(instance, path.limits)
    front = solve_restriction(instance, on_path, settings, clock, progress, path.record)
    if len(front) == 2:
        return front
    assert front.certificate
    if front.certificate.status[0] != "infeasible":
        raise SolverError(
            "The time limit ran out before a plan that keeps to the path was found or ruled out; "
            "raise --time-limit."
        )

    def explain(report: Progress) -> NoReturn:
        raise why_no_plan(instance, path, front.decisions, settings, clock, report)

    return run_in_thread(explain, clock, progress)


def restricted(front: Front) -> tuple[Instance, float]:
    """The problem that a target's first point answers: an instance, and a limit on its emissions.

    For a path, the instance has the yearly limits as rules, and the limit is infinite.
    """
    assert front.certificate
    if front.year_limits is None:
        return front.instance, float(front.certificate.emission_limit[0])
    return within_limits(front.instance, front.year_limits), math.inf


def _with_stock_kept(front: Front, settings: Settings, progress: Progress) -> Front:
    """The front, with a second plan for the target if the first uses up closing stock.

    Using up stock makes a target look cheaper than it is. The second plan ends with as much as the
    plan in use.
    """
    assert front.certificate
    alike = ending_with_as_much(front.instance, front.baseline, 0)
    if evaluate_plans(alike.data, front.decisions[0]).feasible[0]:
        return front
    limit, left = front.certificate.emission_limit[0], settings.time_limit - front.run["seconds"]
    again = replace(settings, points=None, limits=(limit,), time_limit=max(left, GRACE))
    try:
        kept = solve_front(alike, again, progress, seeks_cause=False)
    except (InfeasibleError, InputError, SolverError):
        return front  # the report says that no such plan was found
    except KeyboardInterrupt:
        raise Interrupted(front) from None
    run = front.run | {
        "stock_kept_gap": kept.gap,
        "seconds": front.run["seconds"] + kept.run["seconds"],
    }
    return replace(front, stock_kept=kept.decisions or None, run=run)


def only_plan(instance: Instance, plans: Plans, names: list[str], notes: list[str]) -> Plans:
    """Check that `plans` holds one plan from which a cut can be measured, and return it.

    An infeasible plan still has emissions, so it only gets a warning in `notes`.
    """
    if len(plans) != 1:
        message = (
            f"holds {first_names('the point', names) if names else 'no plan'}; give one plan alone."
        )
        raise InputError(Fault("from_plan", message))
    evaluated = evaluate_plans(instance.data, plans)
    if not 0 < evaluated.emissions[0] < math.inf:
        message = "emits nothing, so there is nothing to cut; check its production."
        raise InputError(Fault("from_plan", message))
    if broken := evaluated.broken(0):
        notes.append(
            f"The plan in use is infeasible ({broken[0]}). The cut is measured from its emissions "
            "all the same; 'mrplan evaluate' lists all that it breaks."
        )
    return plans


def _require_target_met(front: Front, cut: float) -> None:
    """Raise an error if the front has no plan for the target, with the deepest cut that has one."""
    if len(front) == 2:
        return
    assert front.certificate
    (proven, found), top = front.least_emissions, float(front.baseline.emissions[0])
    # Rounded down, so that the cut as printed can be asked for.
    reached = math.floor(1e4 * (1 - found / top) + LAST_DIGIT_MARGIN) / 1e4
    possible = 1 - proven / top
    emitted = f"from {top:,.6g} to {found:,.6g} {front.instance.carbon_unit or ''}".rstrip()
    deepest = f"deepest possible cut is {reached:.2%}, {emitted}"
    if possible < NO_CUT_TOLERANCE:
        is_cleanest = "the most profitable plan is also the cleanest"
        why = (
            "no feasible plan emits less than the one in use" if front.plan_in_use else is_cleanest
        )
        deepest = f"deepest possible cut is 0%: {why}"
    elif possible - reached > DEEPEST_CUT_TOLERANCE:
        deepest = f"deepest cut found is {reached:.2%}, {emitted}; none exceeds {possible:.2%}"
    if front.certificate.status[0] == "infeasible":
        said = f"No plan cuts emissions by {100 * cut:.4g}%. The {deepest}."
        raise InfeasibleError(said + _advice_on_base(front.instance))
    open_cut = f"a cut of {100 * cut:.4g}% was reached or ruled out"
    if front.run["ending"] == "done":
        raise SolverError(f"The solvers' precision ran out before {open_cut}. The {deepest}.")
    raise SolverError(
        f"The time limit ran out before {open_cut}; raise --time-limit. The {deepest}."
    )


def _advice_on_base(instance: Instance) -> str:
    """For a horizon of several years, where a cut is more often meant against a base year."""
    if (years := Years.of(instance.data)) is None or len(years) < 2:
        return ""
    return (
        f" That is a cut in the total of all {len(years)} years. For a cut by a given year against "
        "a base year, add --base with that year's emissions, and --by."
    )
