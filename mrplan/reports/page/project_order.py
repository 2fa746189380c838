"""Finds the order in which a front's plans take up projects, as the cut in emissions deepens."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from mrplan.reports.shown_plan import ShownPlan
from mrplan.reports.wording import percent


class ProjectEntry(NamedTuple):
    """Where along a front one project is taken.

    `enters` says in words at which cut in emissions it is first taken. `stretches` are the ranges
    of cuts, as shares, for which the best known plan takes it.
    """

    project: str
    enters: str
    stretches: list[tuple[float, float]]


def project_order(plans: list[ShownPlan]) -> list[ProjectEntry]:
    """An entry for each project: first those of the most profitable plan, last those never taken.

    A plan is the best for every cut from the one that its limit asks for to the one that it makes.
    So a project enters after the cut made by the last plan without it, and by the cut asked of the
    first plan with it.
    """
    falling = sorted(plans, key=lambda plan: -np.fmax(plan.limit, plan.emissions))
    top = max(plan.emissions for plan in plans)
    made = np.maximum.accumulate([1 - plan.emissions / top for plan in falling])
    asked = [max(1 - np.fmax(plan.limit, plan.emissions) / top, 0) for plan in falling]
    taken = [set(plan.projects) for plan in falling]

    def entry(name: str) -> ProjectEntry:
        takes_it = [name in projects for projects in taken]
        runs = groupby(range(len(falling)), takes_it.__getitem__)
        spans = [list(positions) for is_taken, positions in runs if is_taken]
        stretches = [(made[max(span[0] - 1, 0)], made[span[-1]]) for span in spans]
        if not spans or not (first := spans[0][0]):
            return ProjectEntry(
                name, "0%: it pays" if spans else "in none of these plans", stretches
            )
        bracket = min(made[first - 1], asked[first]), asked[first]
        return ProjectEntry(name, " to ".join(dict.fromkeys(map(percent, bracket))), stretches)

    def position(name: str) -> int:
        return next((k for k, projects in enumerate(taken) if name in projects), len(taken))

    return [entry(name) for name in sorted(plans[0].instance.projects, key=position)]
