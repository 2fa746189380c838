"""States in sentences what is proven about a front's plans, and what is not."""

import math

import numpy as np

from mrplan.reports.optimality_gap import OptimalityGap, gaps_of_cuts, gaps_of_points, within
from mrplan.reports.wording import amount, at_most_amount
from mrplan.solvers.front import Front
from mrplan.tolerances import CLEANEST_PLAN_MIN_GAP, NEGLIGIBLE_GAP

_STOPPED = {
    "time_limit": "The time limit was reached",
    "interrupted": "The run was interrupted",
    "failed": "A solver failed",
}
_NO_PRECISION = "Floating-point precision ran out"


def front_proof(front: Front) -> list[str]:
    """The sentences on a front's optimality gap, an early stop, and limits that have no plan."""
    stopped = _STOPPED.get(front.run.get("ending", "done"))
    settings, notes = front.run.get("settings", {}), []
    if front.certificate is None:
        notes.append("A metaheuristic proves nothing: better plans may exist.")
    elif not len(front):
        stopped = None
    elif front.gap is None and settings.get("solver") == "ipopt":
        notes.append("Local search with Ipopt gives no bound: better plans may exist.")
    elif front.gap is None or math.isinf(front.gap):
        notes.append("The plans are feasible, but not all have a bound: better ones may exist.")
    elif open_points := front.certificate.status[-len(front) :].count("time_limit"):
        notes.append(
            f"{stopped or _NO_PRECISION} with the gap still open at {open_points} of {len(front)} "
            f"points. Their plans are feasible, and {_widest_gap_text(front)}."
        )
        stopped = None
    else:
        every = "Every plan" if _has_all_plans(front) else "Every plan found"
        every = "The plan" if settings.get("points") == 1 else every
        notes.append(f"{every} is {_widest_gap_text(front)}.")
    if front.year_limits is not None and front.gap is not None and _has_two_plans(front):
        notes.append("The target's plan is measured against those that keep to the path.")
    notes += _wider_at_the_cuts(front) + _too_wide_for_the_costs(front)
    if stopped:
        notes.append(f"{stopped} before the work was complete; these are the plans found by then.")
    asked, distance = settings.get("points"), front.envelope_distance
    if asked and len(front) > 1 and distance is not None and math.isfinite(distance):
        notes.append(
            f"Between the points, no feasible plan lies more than {distance:.1%} of the front's "
            "range beyond them."
        )
    if asked and 1 < len(front) < asked:
        notes.append(f"Only {len(front)} distinct efficient points were found, not {asked}.")
    if front.is_whole and front.certificate and (may_emit := may_be_cleaner(front)) is not None:
        least = amount(may_emit, front.instance.carbon_unit)
        notes.append(f"A cleaner plan may exist: what is proven is that none emits below {least}.")
    return notes + limits_unmet(front)


def _widest_gap_text(front: Front) -> str:
    """A phrase on the front's widest optimality gap, as a share and in money."""
    found, currency = gaps_of_points(front), front.instance.currency
    found += [] if _wider_at_the_cuts(front) else gaps_of_cuts(front)
    said = f"proven to be {within(found, currency)}"
    if _widest_gap(found) > NEGLIGIBLE_GAP and not any(math.isnan(plan.share) for plan in found):
        said += f", a gap of up to {at_most_amount(max(plan.money for plan in found), currency)}"
    return said


def _widest_gap(found: list[OptimalityGap]) -> float:
    return float(np.max([plan.gap for plan in found], initial=0))


def _wider_at_the_cuts(front: Front) -> list[str]:
    """A remark if the plans for the percentage cuts have a wider gap than the front's points.

    They are proven last, so time may have run out for them.
    """
    if front.gap is None or math.isinf(front.gap):
        return []
    cuts, asked = gaps_of_cuts(front), front.run.get("settings", {}).get("gap", 0)
    if not all(plan.has_bound for plan in cuts):
        return ["The plans for the cuts have no bound: they may cost less."]
    if _widest_gap(cuts) > max(_widest_gap(gaps_of_points(front)), asked, NEGLIGIBLE_GAP):
        return [f"The plans for the cuts are only {within(cuts, front.instance.currency)}."]
    return []


def _too_wide_for_the_costs(front: Front) -> list[str]:
    """A remark if the optimality gap is too wide to tell what a cut in emissions costs.

    A cost is the difference of two profits, so a small gap can be a large part of it.
    """
    if not front.gap or front.gap <= NEGLIGIBLE_GAP:
        return []
    *others, top = gaps_of_points(front)
    if front.year_limits is None:
        cuts = gaps_of_cuts(front)
        costs = front.cut_columns()["cost"][: len(cuts)]
    else:
        cuts, costs = others, front.profit[-1] - front.profit[:-1]
    if (
        not front.plan_in_use
        and (costs < -NEGLIGIBLE_GAP * front.gap_scale(front.profit[-1])).any()
    ):
        return ["A cut that gains shows that the gap hides a more profitable plan than any here."]
    uncertainty = np.maximum([plan.money for plan in cuts], top.money)
    is_rough = ((costs > 0) & (costs < uncertainty)).any()
    if is_rough and front.run.get("ending") == "done":
        return ["That gap is more than a cut costs; a smaller --gap gives firmer costs."]
    return []


def may_be_cleaner(front: Front) -> float | None:
    """The proven least emissions, if the cleanest plan is further from them than the gap asked."""
    if not len(front) or "least_emissions" not in front.run:
        return None
    (proven, found), gap = front.least_emissions, front.run["settings"]["gap"]
    scale = max(front.emissions[-1], front.instance.data.units.carbon)
    return proven if found - proven > 2 * max(gap, CLEANEST_PLAN_MIN_GAP) * scale else None


def _has_two_plans(front: Front) -> bool:
    """Whether a target against a base year has a plan of its own, beside the most profitable."""
    return len(front) == 2 and not front.run["already_met"]


def _has_all_plans(front: Front) -> bool:
    return front.certificate is None or len(front.certificate.status) == len(front)


def limits_unmet(front: Front) -> list[str]:
    """Sentences on the emission limits that have no plan: proven infeasible, or only none found."""
    if front.certificate is None or _has_all_plans(front):
        return []
    if front.year_limits is not None:
        return ["No plan that keeps to the path was found by then."]
    planless = len(front.certificate.status) - len(front)
    limits = front.certificate.emission_limit[:planless]
    is_ruled_out = np.array(front.certificate.status[:planless]) == "infeasible"
    (proven, found), carbon = front.least_emissions, front.instance.carbon_unit
    notes = []
    if is_ruled_out.any() and limits[is_ruled_out].max() < proven:
        notes.append(f"Limits below {amount(proven, carbon)} are infeasible: no plan emits less.")
    elif is_ruled_out.any():
        notes.append(f"Limits up to {amount(limits[is_ruled_out].max(), carbon)} are infeasible.")
    if count := int((~is_ruled_out).sum()):
        stopped = _STOPPED.get(front.run.get("ending", "done"), _NO_PRECISION)
        notes.append(
            f"{stopped} before a plan was found for {count} of the limits. There may be one: the "
            f"cleanest plan found emits {amount(found, carbon)}, and none emits less than "
            f"{amount(proven, carbon)}."
        )
    return notes
