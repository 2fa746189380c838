"""The bars of the marginal abatement cost curve, and the sentences that explain them.

A bar is as wide as the carbon that its project saves, and as high as its net cost per unit of that.
Widths add up along the curve, so it holds only one project of each group: the one that is taken, or
else the cheapest. Their rivals stand apart.
"""

from typing import Any

import numpy as np

from mrplan.errors import listed
from mrplan.models.appraisal import Appraisal
from mrplan.reports.appraisal_table import cheapest_first, group_of, has_net_cost
from mrplan.reports.appraisal_text import shows_avoided_cost
from mrplan.reports.views import View
from mrplan.reports.wording import brief, per_carbon


def cost_curve(view: View) -> dict[str, Any] | None:
    """The `bars`, cheapest first, and a `note` on them. None if no project saves carbon."""
    if not ((front := view.front) and front.appraisal):
        return None
    instance, rows = front.instance, cheapest_first(front.appraisal)
    if not (saving := list(filter(has_net_cost, rows))):
        return None
    has_avoided_cost = shows_avoided_cost(rows)

    first_of: dict[str, Appraisal] = {}
    for row in [row for row in rows if row.taken] + saving:
        first_of.setdefault(group_of(instance, row), row)

    def bar(row: Appraisal) -> dict[str, Any]:
        group = group_of(instance, row)
        return {
            "name": row.project,
            "taken": row.taken,
            "carbon": row.carbon_saved,
            "cost": row.cost_per_carbon,
            "price": row.carbon_price,
            "avoided": row.avoided_cost if has_avoided_cost else None,
            "insteadOf": first_of[group].project if group and first_of[group] is not row else None,
        }

    bars = [bar(row) for row in saving]
    notes = [
        "Each bar is as wide as the carbon that its project saves, and as high as its net cost."
    ]
    if saving[0].cost_per_carbon < 0:
        notes.append("Below zero, a project saves more in running costs than it is charged.")
    if np.ptp(prices := instance.data.carbon_price):
        notes.append(
            f"The carbon price moves between {brief(prices.min())} and "
            f"{brief(prices.max(), per_carbon(instance))}, so over each bar the line is at the "
            "mean price of the carbon that this project saves."
        )
    if any(bar["insteadOf"] for bar in bars):
        notes.append(
            "Only one project of a group can be taken, so the rivals of those on the curve stand "
            "apart, to the same scale, and are not added to it."
        )
    if others := [row.project for row in rows if not has_net_cost(row)]:
        notes.append(f"With no carbon saved, there is no bar for {listed(others, 6)}.")
    return {"bars": bars, "note": " ".join(notes)}
