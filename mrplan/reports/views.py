"""Turns a front into a `View`: the question, findings and plans that a report presents."""

from dataclasses import dataclass, field, replace

import numpy as np

from mrplan.errors import listed
from mrplan.models.axes import KINDS, per_product
from mrplan.models.data import Data
from mrplan.models.parameters import PRODUCTS
from mrplan.reports.differences import choices
from mrplan.reports.optimality_gap import gaps_of_cuts, gaps_of_points
from mrplan.reports.path_findings import path_described, top_against_path, year_in_words
from mrplan.reports.proof import front_proof, may_be_cleaner
from mrplan.reports.result_warnings import front_warnings
from mrplan.reports.shown_plan import ShownPlan
from mrplan.reports.wording import (
    amount,
    at_most_percent,
    brief,
    discounting,
    per_carbon,
    percent,
    with_unit,
)
from mrplan.solvers.cuts import USUAL_CUTS
from mrplan.solvers.front import Front
from mrplan.tolerances import LEAST_CHANGE_IN_WORDS, ROUND_SHARE_TOLERANCE


@dataclass(frozen=True, eq=False)
class View:
    """What a report says about one result, whether on the terminal, the page or the workbook.

    - `question` is the heading, and `answer` holds the plans that reply to it.
    - `findings` are the sentences before the answer, and `remarks` those after it.
    - `proof` says what is proven, and `warnings` what looks wrong in the plans.
    - `points` are the plans of the `front`, by rising emissions.
    - `own` are the user's plans, and `better` are those found to improve on them.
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
    warnings: list[str] = field(default_factory=list)

    @property
    def is_target(self) -> bool:
        return bool(self.answer) and self.answer[0] in self.points

    @property
    def plans(self) -> list[ShownPlan]:
        """Every plan of the view, once. A page opens on the first."""
        return list(dict.fromkeys([*self.answer, *self.own, *self.better, *self.points[::-1]]))


def front_view(front: Front) -> View:
    if not len(front):
        return View("No plan was found", [], front, proof=front_proof(front))
    own = []
    if front.plan_in_use:
        own = [ShownPlan("The plan in use", front.instance, front.plan_in_use)]
    points = points_of(front, *own)
    baseline = own[0] if own else points[-1]
    findings = [described(plan) for plan in (*own, points[-1])]
    if front.year_limits is not None:
        cut, by = _share_text(front.run["cut"]), year_in_words(front.run["by"])
        question, answer, remarks = f"What a cut of {cut} by {by} takes", points[:-1], []
        findings = [path_described(front), *findings, top_against_path(front)]
        if not front.run["already_met"]:
            findings += [_against_its_baseline(plan, " over the horizon") for plan in answer]
    elif "cut" in front.run:
        question = f"What a cut of {_share_text(front.run['cut'])} takes"
        answer = points[: len(points) - 1]
        findings += map(_against_its_baseline, answer)
        if front.stock_kept:
            title, heading = "The target with as much stock", "Keeping stock"
            answer.append(ShownPlan(title, front.instance, front.stock_kept, baseline, heading))
        remarks = _remarks_on_target(front, answer)
    elif front.has_top and not front.is_whole:
        question, answer, remarks = "The most profitable plan", [], []
    else:
        question = "What cutting emissions costs"
        if front.certificate and not front.is_whole:
            question += ", from the best plan here"
        answer, remarks = (
            _plans_for_cuts(front, baseline),
            _remarks_on_deeper_cuts(front, points[0]),
        )
    proof, warnings = front_proof(front), front_warnings(front)
    return View(question, findings, front, answer, remarks, proof, points, own, warnings=warnings)


def _remarks_on_target(front: Front, answer: list[ShownPlan]) -> list[str]:
    if not front.baseline.emissions[0]:
        return ["There are no emissions to cut."]
    if not (front.plan_in_use and (front.stock_kept or runs_stock_down(answer))):
        return []
    flattered = "But it uses up stock that the plan in use still has at the end."
    if front.instance.data.used & {"closing_value", "core_closing_value"}:
        flattered += " Its profit counts the closing value lost, but not what replacing it emits."
    if not front.stock_kept:
        return [f"{flattered} No plan was found that meets the target and keeps that stock."]
    said, gap = [flattered, _against_its_baseline(answer[-1])], front.run.get("stock_kept_gap")
    if gap is not None and front.run["settings"]["gap"] < gap < np.inf:
        said.append(f"The proof with that stock still has a gap of {at_most_percent(gap)}.")
    return [" ".join(said)]


def _share_text(share: float) -> str:
    is_round = abs(1000 * share - round(1000 * share)) < ROUND_SHARE_TOLERANCE
    return f"{100 * share:.4g}%" if is_round else percent(share)


def points_of(front: Front, baseline: ShownPlan | None = None) -> list[ShownPlan]:
    """A front's points as plans to show, against `baseline` or else the most profitable of them."""
    gaps = gaps_of_points(front)

    def point(k: int, before: ShownPlan | None) -> ShownPlan:
        number, row = front.numbers[k], front.numbers[k] - 1
        plan = ShownPlan(f"Point {number}", front.instance, front.decisions[k], before)
        if k == len(front) - 1:
            title = "The most profitable plan" if front.has_top else "The best plan here"
            plan = replace(plan, title=title)
        elif "cut" in front.run:
            plan = replace(plan, title="The plan for the target", heading="The target")
        if (proven := front.certificate) is None:
            return plan
        return replace(
            plan,
            limit=proven.emission_limit[row],
            optimality_gap=gaps[k],
            marginal_cost=proven.marginal_cost[row],
            shadow_prices=None if front.worth is None else front.worth[k],
        )

    top = point(len(front) - 1, baseline)
    return [*(point(k, baseline or top) for k in range(len(front) - 1)), top]


def _plans_for_cuts(front: Front, baseline: ShownPlan) -> list[ShownPlan]:
    """The plans for the percentage cuts in emissions, to show against `baseline`."""
    cuts, plans = front.answer, []
    for k, (share, gap) in enumerate(zip(cuts.shares, gaps_of_cuts(front), strict=False)):
        title, heading = f"The plan for a cut of {_share_text(share)}", f"{_share_text(share)} less"
        if front.at_cuts and share not in USUAL_CUTS:
            deepest = "cut" if may_be_cleaner(front) is None else "found"
            title, heading = "The cleanest plan", f"{heading}, the deepest {deepest}"
        shadow_prices = None if cuts.worth is None else cuts.worth[k]
        plan = ShownPlan(title, front.instance, cuts.plans[k], baseline, heading)
        cost_uncertainty = np.maximum(gap.money, baseline.optimality_gap.money)
        limit = (1 - share) * baseline.emissions
        plans.append(
            replace(
                plan,
                limit=limit,
                optimality_gap=gap,
                cost_uncertainty=cost_uncertainty,
                shadow_prices=shadow_prices,
            )
        )
    return plans


def described(plan: ShownPlan) -> str:
    """Sentences on what a plan earns, emits and chooses, and on whether it is infeasible."""
    instance = plan.instance
    is_all_cost = plan.profit < 0 and not instance.data.max_price.any()
    verb, money = ("costs", -plan.profit) if is_all_cost else ("earns", plan.profit)
    emitted = amount(plan.emissions, instance.carbon_unit)
    earned = with_unit(amount(money, instance.currency), discounting(instance))
    said = f"{plan.title} {verb} {earned} and emits {emitted}."
    broken = plan.evaluated.broken(0)
    is_infeasible = (
        f"It is infeasible: {broken[0]}{', and more' * (len(broken) > 1)}." if broken else ""
    )
    return " ".join(filter(None, [said, choices(plan), is_infeasible]))


def _remarks_on_deeper_cuts(front: Front, cleanest: ShownPlan) -> list[str]:
    """Why a percentage cut has no plan; or else how much further the front goes."""
    data, cuts = front.instance.data, front.answer
    if len(front) == 1 and front.is_whole:
        if not _may_emit(data):
            return ["There are no emissions to cut, so the front is this single point."]
        if front.run["ending"] == "done" and may_be_cleaner(front) is None:
            return [
                "It is also the cleanest, so the front is this single point.",
                *_advice_to_cut_more(front),
            ]
    if len(cuts.plans) < len(cuts.shares):
        share, bound = (values[len(cuts.plans)] for values in (cuts.shares, cuts.profit_bound))
        if bound == -np.inf:
            return [
                f"No plan cuts emissions by {_share_text(share)} or more.",
                *_advice_to_cut_more(front),
            ]
        return [f"No plan was found that cuts {_share_text(share)} or more, but one may exist."]
    if not cleanest.cut_share > cuts.shares.max(initial=0) + LEAST_CHANGE_IN_WORDS:
        return []
    return [_against_its_baseline(replace(cleanest, title="The cleanest plan here"))]


def _may_emit(data: Data) -> bool:
    """Whether anything emits: a product, the site, or a project that is dirtier."""
    by_product = data.emission + data.setup_emission + data.holding_emission
    return by_product.any() or data.site_emission.any() or data.project_emission_saving.any()


def _against_its_baseline(plan: ShownPlan, when: str = "") -> str:
    assert plan.baseline
    money = brief(abs(plan.cost), plan.instance.currency)
    money += " in present value" * bool(plan.instance.data.discount_rate)
    cost = f"gives up {money}" if plan.cost >= 0 else f"gains {money}"
    if plan.baseline.profit > 0:
        cost += f", or {percent(abs(plan.cost_share))} of profit"
    if plan.cost > 0 and plan.cut > 0:
        cost += f": {brief(plan.cost_per_carbon)} {per_carbon(plan.instance)} on average"
    way = "less" if plan.cut > 0 else "more"
    cut = f"emits {percent(abs(plan.cut_share))} {way}{when} and " if plan.cut else ""
    return f"{plan.title} {cut}{cost}. {choices(plan)}".strip()


def _advice_to_cut_more(front: Front) -> list[str]:
    """Advice on what a planner could relax to cut more, where some demand must be served."""
    data = front.instance.data
    is_bound = (data.min_service * data.max_demand).any(axis=1) & ~per_product(data.sets_prices)
    is_bound = is_bound.reshape(-1, KINDS)  # (family, kind)
    keys = [f"min_service_{kind}" for j, kind in enumerate(PRODUCTS) if is_bound[:, j].any()]
    advice = f"To cut more, add projects, or let demand go unserved: lower {' or '.join(keys)}"
    families = [name for f, name in enumerate(data.members.families) if is_bound[f].any()]
    return [f"{advice}{f' for {listed(families, 4)}' * bool(families)}."] * bool(keys)


def runs_stock_down(plans: list[ShownPlan]) -> bool:
    """Whether any of the plans ends with less of some family's stock than its baseline does."""

    def does(plan: ShownPlan) -> bool:
        fall = (plan.baseline or plan).units["stock"] - plan.units["stock"]
        return bool((fall > LEAST_CHANGE_IN_WORDS * plan.instance.data.typical_quantity).any())

    return any(map(does, plans))
