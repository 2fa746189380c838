"""The figures behind the page's emissions by year and cash by year.

With `v ** t` for `money_weight[t]`, a plan's profit is the sum over periods of

    present value = v ** t * (operating + residual_value) - v ** (t - 1) * invested

where the residual value is zero but in the last period.
"""

from typing import Any

import numpy as np

from mrplan.models.cash_flow import CashFlow
from mrplan.models.data import Array
from mrplan.models.years import Years
from mrplan.reports.shown import without_traces
from mrplan.reports.shown_plan import ShownPlan
from mrplan.reports.views import View


def years_shown(view: View) -> Years | None:
    """The years of a view that spans more than one, or has a target against a base year."""
    years = Years.of(view.plans[0].instance.data)
    has_path = view.front is not None and view.front.year_limits is not None
    return years if years and (len(years) > 1 or has_path) else None


def about_years(view: View, years: Years) -> dict[str, Any]:
    """What all plans of a view share: the years, the discounting, and any target's path."""
    data = view.plans[0].instance.data
    about = {
        "labels": years.labels,
        "lastShare": years.share[-1],
        "arePeriods": years.periods_per_year == 1,
        "ratePerPeriod": np.expm1(data.force_of_interest),
        "factors": data.money_weight,
    }
    if view.front is None or (limits := view.front.year_limits) is None:
        return about
    return about | {"base": view.front.run["base"], "limits": limits}


def yearly_series(plan: ShownPlan, years: Years) -> dict[str, dict[str, Array]]:
    """A plan's cash by period and by year, and by year its emissions too."""
    data, cash = plan.instance.data, CashFlow.of(plan.evaluated)
    operating, invested = cash.operating[0], without_traces(cash.invested[0], data.units.money)
    left = without_traces(cash.residual_value, data.units.money)
    residual = np.append(np.zeros(data.periods - 1), left)
    earned = data.weighted(operating + residual)
    spent = np.append(1, data.money_weight[:-1]) * invested
    return {
        "byPeriod": {
            "operating": operating,
            "invested": invested,
            "residual": residual,
            "presentValue": earned - spent,
        },
        "byYear": {
            "operating": years.total(operating),
            "invested": years.total_at_starts(invested),
            "residual": np.append(np.zeros(len(years) - 1), left),
            "presentValue": years.total(earned) - years.total_at_starts(spent),
            "emitted": without_traces(years.total(plan.evaluated.emitted[0]), data.units.carbon),
        },
    }
