"""Values each project of a front's chosen plan against the best plan without it, by solving.

The *chosen* plan is a target's plan, or else the most profitable one. A project that it takes is
forbidden, and one that it leaves is forced. The plant is then solved again, within the same limits
on emissions. The two dual bounds give a proven range:

    npv_low  = profit with it - bound without it
    npv_high = bound with it - profit without it

| `status` | Meaning |
|---|---|
| `optimal` | Both plans are within the run's gap |
| `local` | Ipopt alone found the plans, so nothing is proven |
| `time_limit` | A gap stayed open or a plan was not found; there is at most the range |
| `failed` | The solver failed |
| `needed`, `ruled_out` | It is proven that no plan is without the project, or that none has it |

The figures that rest on both plans are left out unless they are solved, and also if the range
leaves the sign of the NPV open. A project's own figures need no solve, and are always given.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mrplan.decisions.commitments import adding_rules
from mrplan.decisions.target import restricted
from mrplan.errors import InfeasibleError, InputError, SolverError
from mrplan.models.appraisal import Appraisal, appraise, with_project, without_projects
from mrplan.models.data import Data
from mrplan.models.evaluation import PlanEvaluation
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.instance import Instance
from mrplan.models.parts.projects import with_their_rivals
from mrplan.models.plans import Plans
from mrplan.models.rules.text import Rule, Term
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.epsilon import solve_front
from mrplan.solvers.exact.settings import Settings
from mrplan.solvers.front import Front

_SECONDS, _SHARE = 30.0, 0.25
"""All the solves may take so long, or this share of the front's time if that is more."""
_LEAST_SECONDS = 1.0
"""They get so long even if the front has used up the time limit."""
_SECONDS_FOR_ONE = 3.0
"""One solve may take so long, or twice an even share of the time left if that is more."""


class _Solved(NamedTuple):
    """The best plan found for one problem, if any, with its dual bound and its status."""

    status: str
    plan: Plans | None = None
    bound: float = math.nan


def appraise_projects(front: Front) -> tuple[Appraisal, ...] | None:
    """An appraisal of each project. None if there is none, or no chosen plan of an exact solve."""
    asked, is_target = front.run.get("settings"), "cut" in front.run
    has_plan = len(front) == 2 if is_target else len(front) > 0
    is_solved = front.run.get("ending") in ("done", "time_limit")
    if not (front.instance.projects and front.certificate and asked and has_plan and is_solved):
        return None
    if is_target:
        position, (instance, limit) = 0, restricted(front)
    else:
        position, instance, limit = -1, front.instance, (asked["limits"] or [math.inf])[-1]
    grid: dict[str, Any] = {"points": 1} if limit == math.inf else {"limits": [limit]}
    settings = Settings.checked(**asked | {"points": None, "limits": None} | grid)
    plan, status = front.decisions[position], front.certificate.status[front.numbers[position] - 1]
    chosen = _Solved(status, plan, float(front.bounds[position]))
    assert plan.projects is not None
    taken = plan.projects[0].tolist()

    seconds = front.run["seconds"]
    budget = min(max(_SECONDS, _SHARE * seconds), settings.time_limit - seconds)
    clock, rows = Clock(max(budget, _LEAST_SECONDS)), {}
    # The projects that are taken come first, in case time runs out.
    for done, p in enumerate(sorted(range(len(taken)), key=lambda p: not taken[p])):
        even_share = clock.left / (len(taken) - done)
        allowed = min(max(2 * even_share, _SECONDS_FOR_ONE), clock.left)
        other = _solved_with(instance, p, not taken[p], replace(settings, time_limit=allowed))
        rows[p] = _appraisal(front.instance.data, p, taken[p], chosen, other)
    return tuple(rows[p] for p in sorted(rows))


def _solved_with(instance: Instance, project: int, is_taken: bool, settings: Settings) -> _Solved:
    """The best plan within the settings' one limit, with a project forced or forbidden."""
    if not settings.time_limit:
        return _Solved("time_limit")
    term, level = Term("taken", (instance.members.projects[project],)), float(is_taken)
    rule = Rule(f"appraised {term}", {term: 1.0}, level, level)
    clock = Clock(settings.time_limit)
    try:
        front = solve_front(adding_rules(instance, [rule]), settings, seeks_cause=False)
    except InfeasibleError:
        return _Solved("infeasible")
    except (SolverError, InputError):
        return _Solved("failed" if clock.left else "time_limit")
    assert front.certificate
    (status,) = front.certificate.status
    return _Solved(status, front.decisions, float(front.bounds[0])) if front else _Solved(status)


def _appraisal(
    data: Data, project: int, is_taken: bool, chosen: _Solved, other: _Solved
) -> Appraisal:
    """One project's row, from the chosen plan and the best that decides the project otherwise."""
    assert chosen.plan
    if not other.plan:
        plan = chosen.plan
        if not is_taken:
            no_rival = without_projects(plan, with_their_rivals(data, project))
            plan = with_project(evaluate_plans(data, no_rival), project)
        status = other.status
        if status == "infeasible":
            status = "needed" if is_taken else "ruled_out"
        return _row(evaluate_plans(data, plan), None, project, taken=is_taken, status=status)

    # The chosen plan's bound holds for every plan.
    both = [
        (evaluate_plans(data, chosen.plan), chosen.bound),
        (evaluate_plans(data, other.plan), min(other.bound, chosen.bound)),
    ]
    (with_it, bound_with), (without, bound_without) = both if is_taken else both[::-1]
    low = float(with_it.profit[0] - np.maximum(bound_without, without.profit[0]))
    high = float(np.maximum(bound_with, with_it.profit[0]) - without.profit[0])
    status = "time_limit" if chosen.status == "time_limit" else other.status
    is_known = status != "time_limit" and not low < 0 < high
    proven = {"npv_low": low, "npv_high": high, "status": status}
    return _row(with_it, without if is_known else None, project, taken=is_taken, **proven)


def _row(
    with_it: PlanEvaluation, without: PlanEvaluation | None, project: int, **solved: Any
) -> Appraisal:
    switched_off = evaluate_plans(with_it.data, without_projects(with_it.plans, project))
    return appraise(with_it, switched_off, without, project)._replace(**solved)
