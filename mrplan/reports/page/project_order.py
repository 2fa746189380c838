"""The order in which projects enter a front, as the cut deepens."""

from itertools import groupby
from typing import NamedTuple

from mrplan.reports.shown_plan import ShownPlan


class Entry(NamedTuple):
    """`stretches` are the ranges of cuts, as shares, whose best plan among those known takes it.

    `first` is the cut of the first plan that takes it; None if none does.
    """

    project: str
    first: float | None
    stretches: list[tuple[float, float]]


def project_order(plans: list[ShownPlan]) -> list[Entry]:
    """Those that the most profitable plan takes come first, and those never taken last."""
    falling = sorted(plans, key=lambda plan: -plan.emissions)
    top = falling[0].emissions
    cuts = [1 - plan.emissions / top if top else 0.0 for plan in falling]
    taken = [set(plan.projects) for plan in falling]
    entries = []
    for name in falling[0].instance.projects:
        stretches, first, takes_it = [], None, [name in projects for projects in taken]
        for is_taken, run in groupby(range(len(falling)), takes_it.__getitem__):
            if is_taken:
                positions = list(run)
                # A plan serves every cut beyond that of the plan before it.
                stretches.append((cuts[max(positions[0] - 1, 0)], cuts[positions[-1]]))
                first = cuts[positions[0]] if first is None else first
        entries.append(Entry(name, first, stretches))
    return sorted(entries, key=lambda entry: (entry.first is None, entry.first))
