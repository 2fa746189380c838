"""Describes in sentences what a plan does, and what it does differently from its baseline."""

from itertools import islice

import numpy as np

from mrplan.errors import listed
from mrplan.models.axes import NEW, REMAN, per_product
from mrplan.models.data import Array
from mrplan.reports.shown import may_leave_demand
from mrplan.reports.shown_plan import ShownPlan, change
from mrplan.reports.wording import brief, percent, signed, with_unit
from mrplan.tolerances import LEAST_CHANGE_IN_WORDS

_MOST_FAMILIES = _MOST_PRODUCTS = 3
_INVESTING = "Invest {} more", "Invest {} less"
_IN_UNITS = {
    "new": ("Make {} more new units", "Make {} fewer new units"),
    "reman": ("Remanufacture {} more units", "Remanufacture {} fewer units"),
    "sold": ("Sell {} more units", "Sell {} fewer units"),
    "stock": ("End with {} more units in stock", "End with {} fewer units in stock"),
}


def choices(plan: ShownPlan) -> str:
    """A sentence on the projects that a plan takes and the demand that it leaves; may be empty."""
    parts = []
    if plan.instance.projects:
        parts.append(f"takes {listed(plan.projects_in_words, 6) or 'no project'}")
    if may_leave_demand(plan.evaluated):
        parts.append(service(plan))
    return f"It {', and '.join(parts)}." if parts else ""


def service(plan: ShownPlan) -> str:
    """A phrase on how much demand a plan leaves unserved.

    The total can hide a product that is shut down, so the worst served are named.
    """
    lost, wanted = plan.units["unserved"].sum(), plan.units["demand"].sum()
    if not lost:
        return "serves all demand"
    shares = [f"{percent(lost / wanted)} of demand"]
    shares += [f"for {name}, {percent(share)}" for name, share in worst_served(plan).items()]
    return f"leaves {brief(lost, 'units')} unserved ({'; '.join(shares)})"


def worst_served(plan: ShownPlan) -> dict[str, float]:
    """The first few of a plan's `unserved_shares` above 0; none if all products fare alike."""
    shares = plan.unserved_shares
    if len(set(map(percent, shares.values()))) < 2:
        return {}
    return {name: share for name, share in islice(shares.items(), _MOST_PRODUCTS) if share}


def differences(plan: ShownPlan) -> list[str]:
    """What the firm would do differently. Empty for a plan with no baseline."""
    if (before := plan.baseline) is None:
        return []
    said = _project_changes(plan, before)

    spent, spent_before = plan.invested.sum(axis=1), before.invested.sum(axis=1)
    size = spent + spent_before + LEAST_CHANGE_IN_WORDS * plan.instance.data.units.money
    said += _rises_and_falls(plan, _INVESTING, spent - spent_before, size, plan.instance.currency)
    sales = np.maximum(plan.units["sold"], before.units["sold"])
    for name, words in _IN_UNITS.items():
        said += _rises_and_falls(plan, words, plan.units[name] - before.units[name], sales)
    said += _price_changes(plan, before)
    if not said:
        is_same = not (plan.cost or plan.cut)
        said = ["Change nothing." if is_same else "Make and sell as much, but at other times."]
    return [*said, f"The plan {service(plan)}."]


def _project_changes(plan: ShownPlan, before: ShownPlan) -> list[str]:
    """Sentences on the projects that a plan adds, drops, and starts at another time."""
    when, starts, old_starts = plan.instance.data.period_name, plan.starts, before.starts
    in_words = zip(starts, plan.projects_in_words, strict=True)
    added = [words for name, words in in_words if name not in old_starts]
    dropped = [name for name in old_starts if name not in starts]
    moved = [
        f"{name} in {when(start - 1)} (not {when(old_starts[name] - 1)})"
        for name, start in starts.items()
        if start != old_starts.get(name, start)
    ]
    changes = {"Take": added, "Do without": dropped, "Start": moved}
    return [f"{verb} {listed(names, 8)}." for verb, names in changes.items() if names]


def _rises_and_falls(
    plan: ShownPlan, words: tuple[str, str], rise: Array, size: Array, unit: str | None = None
) -> list[str]:
    """A sentence for the families whose figure goes up, and one for those where it goes down.

    `rise` is the change and `size` is what it is small or large against. Both are (family,).
    """
    sentences = []
    for said, steps in zip(words, (rise, -rise), strict=True):
        moving = np.flatnonzero(steps > LEAST_CHANGE_IN_WORDS * size)
        if len(moving):
            whose = _families_named(plan, moving[np.argsort(-steps[moving])], steps)
            sentences.append(f"{said.format(brief(steps[moving].sum(), unit))}{whose}.")
    return sentences


def _families_named(plan: ShownPlan, largest_first: np.ndarray, steps: Array) -> str:
    families = plan.instance.members.families
    if len(families) < 2:
        return ""
    if len(largest_first) == 1:
        return f": {families[largest_first[0]]}"
    named = [f"{families[f]} ({brief(float(steps[f]))})" for f in largest_first]
    return f": {listed(named, _MOST_FAMILIES)}"


def _price_changes(plan: ShownPlan, before: ShownPlan) -> list[str]:
    """Sentences on how new and remanufactured prices change, weighted by both plans' sales."""
    data = plan.instance.data
    weights = (plan.evaluated.sold + before.evaluated.sold)[0] * per_product(data.sets_prices)[
        :, None
    ]
    sentences = []
    for products, words in ((NEW, "new"), (REMAN, "remanufactured")):
        old, new = ((weights * one.plan.price[0])[products].sum() for one in (before, plan))
        if old > 0 and abs(rise := new / old - 1) > LEAST_CHANGE_IN_WORDS:
            way = "Raise" if rise > 0 else "Lower"
            sentences.append(
                f"{way} the prices of {words} units by {percent(abs(rise))} on average."
            )
    return sentences


def side_by_side(plan: ShownPlan) -> list[list[str]]:
    """A row for each total: its name, the baseline's, the plan's, and the change."""
    assert plan.baseline
    return [
        [with_unit(label, unit), brief(old), brief(new), signed(change(old, new))]
        for (_, _, old), (label, unit, new) in zip(plan.baseline.totals, plan.totals, strict=True)
    ]
