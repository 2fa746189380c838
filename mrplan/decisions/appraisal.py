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

from mrplan.decisions.commitments import adding_rules
from mrplan.errors import InfeasibleError, InputError, SolverError
from mrplan.models.appraisal import Appraisal, appraise, with_project, without_projects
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

_SECONDS, _SHARE = 10.0, 0.25
"""All the solves may take so long, or this share of the front's time if that is more."""
_LEAST_SECONDS = 1.0
"""They get so long even if the front has used up the time limit."""


class _Solved(NamedTuple):
    """The best plan found for one problem, if any, with its dual bound and its status."""

    status: str
    plan: Plans | None = None
    bound: float = math.nan


def appraise_projects(front: Front) -> tuple[Appraisal, ...] | None:
    """An appraisal of each project. None if there is no project, or no plan from an exact solve."""
    asked = front.run.get("settings")
    if not (front.instance.projects and front.certificate and asked and len(front)):
        return None
    if "cut" in front.run:
        position, (instance, limit) = 0, (front.instance, asked["limits"][0])
    else:
        position, instance, limit = -1, front.instance, (asked["limits"] or [math.inf])[-1]
    grid: dict[str, Any] = {"points": 1} if limit == math.inf else {"limits": [limit]}
    grid |= {key: asked[key] for key in ("gap", "time_limit", "solver", "jobs")}
    settings = Settings.checked(**grid)
    status = front.certificate.status[front.numbers[position] - 1]
    chosen = _Solved(status, front.decisions[position], float(front.bounds[position]))
    assert chosen.plan and chosen.plan.projects is not None
    taken = chosen.plan.projects[0]

    seconds = front.run["seconds"]
    budget = min(max(_SECONDS, _SHARE * seconds), settings.time_limit - seconds)
    clock, rows = Clock(max(budget, _LEAST_SECONDS)), {}
    # The projects that are taken come first, in case time runs out.
    for done, p in enumerate(sorted(range(len(taken)), key=lambda p: not taken[p])):
        share = min(1, 3 / (len(taken) - done))  # up to three times an even share
        own_time = replace(settings, time_limit=share * clock.left)
        other = _solved_with(instance, p, not taken[p], own_time)
        rows[p] = _appraisal(front.instance, p, bool(taken[p]), chosen, other)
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
    instance: Instance, project: int, is_taken: bool, chosen: _Solved, other: _Solved
) -> Appraisal:
    """One project's row, from the chosen plan and the best that decides the project otherwise."""

    def evaluated(plan: Plans | None) -> PlanEvaluation:
        assert plan
        return evaluate_plans(instance.data, plan)

    def row(status: str, with_it: PlanEvaluation, without: PlanEvaluation | None) -> Appraisal:
        switched_off = evaluated(without_projects(with_it.plans, project))
        found = appraise(with_it, switched_off, without, project)
        return found._replace(taken=is_taken, status=status)

    if not (plan := chosen.plan) or not other.plan:
        assert plan
        if not is_taken:
            no_rival = without_projects(plan, with_their_rivals(instance.data, project))
            plan = with_project(evaluated(no_rival), project)
        impossible = "needed" if is_taken else "ruled_out"
        return row(
            impossible if other.status == "infeasible" else other.status, evaluated(plan), None
        )

    # The chosen plan's bound holds for every plan.
    other = other._replace(bound=min(other.bound, chosen.bound))
    having, lacking = (chosen, other) if is_taken else (other, chosen)
    with_it, without = evaluated(having.plan), evaluated(lacking.plan)
    low = float(with_it.profit[0] - max(lacking.bound, without.profit[0]))
    high = float(max(having.bound, with_it.profit[0]) - without.profit[0])
    status = chosen.status if other.status == "optimal" else other.status
    is_known = "time_limit" not in (chosen.status, other.status) and not low < 0 < high
    return row(status, with_it, without if is_known else None)._replace(npv_low=low, npv_high=high)
