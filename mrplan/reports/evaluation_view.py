"""Builds the `View` of `evaluate`: the user's own plans, and any better ones that were found."""

from typing import TYPE_CHECKING

from mrplan.models.plans import Plans
from mrplan.reports.result_warnings import evaluation_warnings
from mrplan.reports.shown_plan import ShownPlan
from mrplan.reports.views import View, described, points_of, runs_stock_down
from mrplan.reports.wording import brief
from mrplan.tolerances import NEGLIGIBLE_CHANGE

if TYPE_CHECKING:
    from mrplan.decisions.evaluation import Evaluation

_MOST_ANSWERED = 2
_STOPPED = {
    "time_limit": "The search for better plans ran out of time, so more may be possible. The fewer "
    "plans you give, the more time each gets.",
    "interrupted": "The search for better plans was interrupted, so more may be possible.",
}


def evaluation_view(result: "Evaluation") -> View:
    instance, names, front = result.instance, result.names, result.front
    titles = ["Your plan"] if len(names) == 1 else [f"Plan {name}" for name in names]
    own = [ShownPlan(title, instance, result.decisions[k]) for k, title in enumerate(titles)]
    better, gains = [], []
    for k, plan in enumerate(own):
        if result.better is not None and plan.evaluated.feasible[0]:
            pair = _better_than(plan, result.better[[k, len(own) + k]], len(own) > 1)
            better += pair
            gains.append(_gains(plan, *pair))
    findings = [described(plan) for plan in own[:_MOST_ANSWERED]]
    if len(own) > _MOST_ANSWERED:
        findings = [f"{result.evaluated.feasible.sum():,} of the {len(own):,} plans are feasible."]
    warnings = evaluation_warnings(result)
    if not better:
        points = points_of(front) if front else []
        question = "What the plan earns and emits" if len(own) == 1 else "The plans"
        return View(question, findings, front, points=points, own=own, warnings=warnings)
    assert front
    remarks = [*gains, _on_stock(better, own)]
    if stopped := _STOPPED.get(result.run.get("ending", "done")):
        remarks.insert(0, stopped)
    answer = better[: 2 * _MOST_ANSWERED]
    points, question = points_of(front, own[0] if len(own) == 1 else None), "What could be better"
    return View(question, findings, front, answer, remarks, [], points, own, better, warnings)


def _better_than(plan: ShownPlan, pair: Plans, is_one_of_many: bool) -> list[ShownPlan]:
    start = f"{plan.title}: " * is_one_of_many
    headings = "More profit, no more emissions", "Less emissions, no less profit"
    return [
        ShownPlan(start + heading, plan.instance, pair[k], plan, start + heading)
        for k, heading in enumerate(headings)
    ]


def _gains(plan: ShownPlan, richer: ShownPlan, cleaner: ShownPlan) -> str:
    """A sentence on how much more a plan could earn, and how much less it could emit."""
    if richer.cost >= 0 and cleaner.cut <= 0:
        return f"{plan.title}: no better plan was found."
    extra = brief(max(-richer.cost, 0.0), plan.instance.currency)
    extra += " more" + " in present value" * bool(plan.instance.data.discount_rate)
    avoidable = brief(max(cleaner.cut, 0.0), plan.instance.carbon_unit)
    return (
        f"{plan.title} could earn {extra} with no more emissions, or emit {avoidable} less "
        "with no less profit."
    )


def _on_stock(better: list[ShownPlan], own: list[ShownPlan]) -> str:
    """A remark on whether the better plans' gain comes from using up stock."""
    if runs_stock_down(better):  # as those in a folder of version 0.1.0 may
        return "Some of this gain comes from ending with less stock."
    kept = "The better plans end with at least as much stock, so no gain comes from using it up."
    data = own[0].instance.data
    if any(
        plan.units["stock"].sum() > data.min_stock[:, -1].sum() * (1 + NEGLIGIBLE_CHANGE)
        for plan in own
    ):
        return f"{kept} The front's plans need not, and so may lie above them."
    return kept
