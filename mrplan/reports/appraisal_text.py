"""The words for a project's appraisal and for its formulas, alike in `check` and in the report."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from mrplan.errors import listed
from mrplan.models.appraisal import Appraisal
from mrplan.models.instance import Instance
from mrplan.models.tables import BETWEEN_PROJECTS
from mrplan.models.years import year_length
from mrplan.reports.wording import brief, first_few

if TYPE_CHECKING:
    from mrplan.solvers.front import Front

_WORTH_SHOWING = 0.01
"""The share of a figure from which its uncertainty, or its distance from another, is shown."""
_MOST_NAMED = 5
_LONGEST_PAYBACK = 100
"""Years. A longer one is not given as a figure."""


def start_text(instance: Instance, row: Appraisal) -> str:
    """The label of the period in which a project starts, or else its number."""
    return instance.period_labels[row.start - 1] if instance.period_labels else str(row.start)


def npv_text(row: Appraisal, is_target: bool = False) -> str:
    """The NPV, with its proven range where that is wide; or why there is no figure."""
    proven = f"{brief(row.npv_low)} to {brief(row.npv_high)}"
    if not math.isnan(row.npv):
        return f"{brief(row.npv)} ({proven})" if _shows_range(row) else brief(row.npv)
    if _shows_range(row):
        return f"{proven}: {'too close to call' if row.status == 'optimal' else 'time ran out'}"
    no_plan = "the target cannot be met" if is_target else "there is no plan"
    reasons = {
        "needed": f"{no_plan} without it",
        "ruled_out": f"{no_plan} with it",
        "failed": "not known: the solver failed",
    }
    return reasons.get(row.status, "not known: time ran out")


def _shows_range(row: Appraisal) -> bool:
    width = row.npv_high - row.npv_low
    return math.isfinite(width) and not width <= _WORTH_SHOWING * abs(row.npv)


def payback_text(row: Appraisal) -> str:
    """The payback with its unit, or that it lies beyond the horizon."""
    if not math.isnan(row.payback):
        return duration(row.payback, row.payback_unit)
    if math.isnan(row.extrapolated_payback):
        return "not within the horizon"
    extrapolated = duration(row.extrapolated_payback, row.payback_unit)
    return f"{extrapolated}, extrapolated"


def life_text(instance: Instance, row: Appraisal) -> str:
    """A project's life, in years where those are known. Empty if it has none."""
    data = instance.data
    if not row.project:
        return ""
    life = data.project_life[data.members.projects.index(row.project)]
    per_year = year_length(data) or 1
    return "" if math.isnan(life) else f"{life / per_year:,.3g} {row.payback_unit}"


def duration(length: float, unit: str) -> str:
    """A length of time to one decimal, with its unit; empty for NaN."""
    if math.isnan(length):
        return ""
    if unit == "years" and length > _LONGEST_PAYBACK:
        return f"over {_LONGEST_PAYBACK} years"
    return f"under 0.1 {unit}" if length < 0.05 else f"{length:,.1f} {unit}"


def shows_avoided_cost(rows: Sequence[Appraisal]) -> bool:
    """Whether some project's cost is to be compared with more than the carbon price."""
    return any(
        abs(row.avoided_cost - row.carbon_price)
        > _WORTH_SHOWING * max(abs(row.cost_per_carbon), abs(row.carbon_price))
        for row in rows
    )


def basis(front: "Front") -> str:
    """Sentences on which plan a front's appraisal is about, and what it is compared with."""
    plan, others = "the most profitable plan", "the best plan"
    if "cut" in front.run:
        plan, others = "the plan for the target", "the best plan that meets the target"
    elif front.run["settings"]["limits"]:
        plan, others = "the best plan here", "the best plan within the same limit"
    return (
        f"A project that {plan} takes is valued against {others} without it. Any other is forced "
        "in at its best start, and valued against that plan. Each is solved anew, so the values "
        "do not add up."
    )


def alternatives(rows: Sequence[Appraisal]) -> list[str]:
    """Sentences on the projects that the plans without the others would rely on more."""
    said = [
        f"Without {row.project}, the best plan adds or brings forward "
        f"{listed(row.in_its_place.split(BETWEEN_PROJECTS), _MOST_NAMED)}."
        for row in rows
        if row.in_its_place
    ]
    return first_few(said, _MOST_NAMED)


def formulas(instance: Instance, rows: Sequence[Appraisal]) -> list[str]:
    """The formulas of these rows' NPV, payback, carbon saved, net cost and carbon price, in that
    order. Each says what time it counts.
    """
    rate, per_unit = instance.data.discount_rate, f"per {instance.carbon_unit or 'unit of carbon'}"
    discounted = f"discounted at {100 * rate:.4g}% a year" if rate else "not discounted"
    npv = (
        "Net present value (NPV) = profit with the project - profit without it, over the horizon, "
        f"{discounted}. Its charge is its cost as an annuity, for the part of its life that lies "
        "in the horizon; with no life, the whole cost."
    )
    if any(map(_shows_range, rows)):
        npv += " A range is what the two plans' proofs leave open; a smaller --gap narrows it."
    if any(row.status == "local" for row in rows):
        npv += " Ipopt alone proves nothing, so these values may be wrong."
    payback = (
        "Payback = time from the start until the project's own savings in running costs and "
        "permits, not discounted, have repaid the whole cost."
    )
    if any(row.extrapolated_payback > 0 for row in rows):
        payback += (
            " An extrapolated one goes on beyond the horizon at the mean cash so far, for at most "
            "the whole life."
        )
    cost = f"Net cost {per_unit} = (charge - running cost saved) / carbon saved, over the horizon"
    price = "Carbon price = fall in the permits' bill / carbon saved"
    if rate:
        cost += ", levelised: in this ratio, carbon is discounted like the money"
        price += ", levelised likewise"
    verdict = "The NPV is above zero exactly when the net cost is below"
    compared = f"{verdict} that price."
    if shows_avoided_cost(rows):
        compared = (
            f"Avoided cost = net cost + NPV / {'discounted ' * bool(rate)}carbon saved, which is "
            "what the same carbon costs without the project. A target can raise it above the "
            f"carbon price, and a rival project can lower it. {verdict} the avoided cost."
        )
    return [
        npv,
        payback,
        "Carbon saved = the project's own saving over the horizon, at the production of the plan "
        "with it, not discounted.",
        f"{cost}. It is before the carbon price. A project that saves no carbon has none.",
        f"{price}. {compared}",
    ]
