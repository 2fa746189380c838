"""A result as the plans that people look at: its answer, its points, and what it opens on."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from mrplan.models.plans import Plans
from mrplan.reports.differences import choices
from mrplan.reports.proof import front_proof, may_be_cleaner
from mrplan.reports.shown_plan import ShownPlan
from mrplan.reports.wording import amount, brief, per_carbon, percent
from mrplan.solvers.cuts import USUAL_CUTS
from mrplan.solvers.front import Front

if TYPE_CHECKING:
    from mrplan.experiments.evaluation import Evaluation

_MOST_ANSWERED = 2


@dataclass(frozen=True, eq=False)
class View:
    """`answer` holds the plans that reply to the `question`. `points` are those of the `front`, by
    rising emissions; `own` are the user's, and `better` those found for them.
    """

    question: str
    findings: list[str]
    front: Front | None = None
    answer: list[ShownPlan] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    proof: list[str] = field(default_factory=list)
    points: list[ShownPlan] = field(default_factory=list)
    own: list[ShownPlan] = field(default_factory=list)
    better: list[ShownPlan] = field(default_factory=list)

    @property
    def is_target(self) -> bool:
        return bool(self.answer) and self.answer[0] in self.points

    @property
    def plans(self) -> list[ShownPlan]:
        """Each once. A page opens on the first."""
        return list(dict.fromkeys([*self.answer, *self.own, *self.better, *self.points[::-1]]))


def front_view(front: Front) -> View:
    if not len(front):
        return View("No plan was found", [], front, proof=front_proof(front))
    own = []
    if front.plan_in_use:
        own = [ShownPlan("The plan in use", front.instance, front.plan_in_use)]
    points = _points(front, *own)
    baseline = own[0] if own else points[-1]
    findings = [_described(plan) for plan in (*own, points[-1])]
    if "cut" in front.run:
        question = f"What a cut of {_share(front.run['cut'])} takes"
        answer = points[: len(points) - 1]
        findings += map(_against_its_baseline, answer)
        remarks = ["Some of this comes from ending with less stock."] * _runs_stock_down(answer)
    else:
        question = "What cutting emissions costs"
        answer, remarks = _cuts(front, baseline), _beyond_the_cuts(front, points[0])
    return View(question, findings, front, answer, remarks, front_proof(front), points, own)


def _is_whole(front: Front) -> bool:
    return front.run.get("settings", {}).get("points") is not None


def _share(share: float) -> str:
    is_round = abs(1000 * share - round(1000 * share)) < 1e-6
    return f"{100 * share:.4g}%" if is_round else percent(share)


def _points(front: Front, baseline: ShownPlan | None = None) -> list[ShownPlan]:
    """With no other `baseline`, it is the last of them."""

    def point(k: int, before: ShownPlan | None) -> ShownPlan:
        number, row = front.numbers[k], front.numbers[k] - 1
        plan = ShownPlan(f"Point {number}", front.instance, front.decisions[k], before)
        if k == len(front) - 1:
            is_top = _is_whole(front) or "cut" in front.run
            plan = replace(
                plan, title="The most profitable plan" if is_top else "The best plan here"
            )
        elif "cut" in front.run:
            plan = replace(plan, title="The plan for the target", heading="The target")
        if (proven := front.certificate) is None:
            return plan
        return replace(
            plan,
            gap=proven.gap[row],
            marginal_cost=proven.marginal_cost[row],
            worth=None if front.worth is None else front.worth[k],
        )

    top = point(len(front) - 1, baseline)
    return [*(point(k, baseline or top) for k in range(len(front) - 1)), top]


def _cuts(front: Front, baseline: ShownPlan) -> list[ShownPlan]:
    cuts, plans = front.answer, []
    for k, (share, gap) in enumerate(zip(cuts.shares, front.cut_gaps, strict=False)):
        title, heading = f"The plan for a cut of {_share(share)}", f"{_share(share)} less"
        if front.at_cuts and share not in USUAL_CUTS:
            title, heading = "The cleanest plan", f"{heading}, the deepest cut"
        worth = None if cuts.worth is None else cuts.worth[k]
        plan = ShownPlan(title, front.instance, cuts.plans[k], baseline, heading)
        plans.append(replace(plan, gap=gap, worth=worth))
    return plans


def _described(plan: ShownPlan) -> str:
    instance = plan.instance
    is_all_cost = plan.profit < 0 and not instance.data.max_price.any()
    verb, money = ("costs", -plan.profit) if is_all_cost else ("earns", plan.profit)
    emitted = amount(plan.emissions, instance.carbon_unit)
    said = f"{plan.title} {verb} {amount(money, instance.currency)} and emits {emitted}."
    broken = plan.outcome.broken(0)
    is_infeasible = (
        f"It is infeasible: {broken[0]}{', and more' * (len(broken) > 1)}." if broken else ""
    )
    return " ".join(filter(None, [said, choices(plan), is_infeasible]))


def _beyond_the_cuts(front: Front, cleanest: ShownPlan) -> list[str]:
    """Why a cut is missing; or else how much further the front goes."""
    data, cuts = front.instance.data, front.answer
    if len(front) == 1 and _is_whole(front):
        if not (data.emission + data.setup_emission + data.holding_emission).any():
            return ["There are no emissions to cut, so the front is this single point."]
        if front.run["ending"] == "done" and may_be_cleaner(front) is None:
            return ["It is also the cleanest, so the front is this single point.", *_levers(front)]
    if len(cuts.plans) < len(cuts.shares):
        share, bound = (values[len(cuts.plans)] for values in (cuts.shares, cuts.profit_bound))
        if bound == -np.inf:
            return [f"No plan cuts emissions by {_share(share)} or more.", *_levers(front)]
        return [f"No plan was found that cuts {_share(share)} or more, but one may exist."]
    if not cleanest.cut_share > cuts.shares.max(initial=0) + 1e-4:
        return []
    return [_against_its_baseline(replace(cleanest, title="The cleanest plan here"))]


def _against_its_baseline(plan: ShownPlan) -> str:
    assert plan.baseline
    money = brief(abs(plan.cost), plan.instance.currency)
    cost = f"gives up {money}" if plan.cost >= 0 else f"gains {money}"
    if plan.baseline.profit > 0:
        cost += f", or {percent(abs(plan.cost_share))} of profit"
    if plan.cost > 0 and plan.cut > 0:
        cost += f": {brief(plan.cost_per_carbon)} {per_carbon(plan.instance)} on average"
    cut = f"emits {percent(plan.cut_share)} less and " if plan.cut else ""
    return f"{plan.title} {cut}{cost}. {choices(plan)}".strip()


def _levers(front: Front) -> list[str]:
    """What a planner could allow, where demand must be served."""
    data = front.instance.data
    must_sell = (data.min_service * data.max_demand)[~data.sets_prices.repeat(2)].any()
    advice = "To cut more, add projects, or let demand go unserved with a lower min_service_new."
    return [advice] * bool(must_sell)


def evaluation_view(result: "Evaluation") -> View:
    instance, names, front = result.instance, result.names, result.front
    titles = ["Your plan"] if len(names) == 1 else [f"Plan {name}" for name in names]
    own = [ShownPlan(title, instance, result.decisions[k]) for k, title in enumerate(titles)]
    better, gains = [], []
    for k, plan in enumerate(own):
        if result.better is not None and plan.outcome.feasible[0]:
            pair = _better_than(plan, result.better[[k, len(own) + k]], len(own) > 1)
            better += pair
            gains.append(_gains(plan, *pair))
    findings = [_described(plan) for plan in own[:_MOST_ANSWERED]]
    if len(own) > _MOST_ANSWERED:
        findings = [f"{result.outcome.feasible.sum():,} of the {len(own):,} plans are feasible."]
    if not better:
        points = _points(front) if front else []
        question = "What the plan earns and emits" if len(own) == 1 else "The plans"
        return View(question, findings, front, points=points, own=own)
    assert front
    remarks = [*gains, _on_stock(better, own)]
    answer = better[: 2 * _MOST_ANSWERED]
    points, question = _points(front, own[0] if len(own) == 1 else None), "What could be better"
    return View(question, findings, front, answer, remarks, [], points, own, better)


def _better_than(plan: ShownPlan, pair: Plans, is_one_of_many: bool) -> list[ShownPlan]:
    start = f"{plan.title}: " * is_one_of_many
    headings = "More profit, no more emissions", "Less emissions, no less profit"
    return [
        ShownPlan(start + heading, plan.instance, pair[k], plan, start + heading)
        for k, heading in enumerate(headings)
    ]


def _gains(plan: ShownPlan, richer: ShownPlan, cleaner: ShownPlan) -> str:
    extra = brief(max(-richer.cost, 0.0), plan.instance.currency)
    avoidable = brief(max(cleaner.cut, 0.0), plan.instance.carbon_unit)
    return (
        f"{plan.title} could earn {extra} more at the same emissions, or emit {avoidable} less at "
        "the same profit."
    )


def _on_stock(better: list[ShownPlan], own: list[ShownPlan]) -> str:
    if _runs_stock_down(better):  # as those in a folder of version 0.1.0 may
        return "Some of this gain comes from ending with less stock."
    kept = "The better plans end with at least as much stock, so no gain comes from using it up."
    data = own[0].instance.data
    if any(plan.units["stock"].sum() > data.min_stock[:, -1].sum() * (1 + 1e-6) for plan in own):
        return f"{kept} The front's plans need not, and so may lie above them."
    return kept


def _runs_stock_down(plans: list[ShownPlan]) -> bool:
    def does(plan: ShownPlan) -> bool:
        fall = (plan.baseline or plan).units["stock"] - plan.units["stock"]
        return bool((fall > 1e-4 * plan.instance.data.typical_quantity).any())

    return any(map(does, plans))
