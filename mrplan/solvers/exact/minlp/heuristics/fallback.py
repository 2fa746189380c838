"""Rough plans that need no solver, for when time runs out or a solver fails."""

from dataclasses import replace

import numpy as np

from mrplan.models.evaluator import evaluate_plans
from mrplan.models.plans import DECISIONS, join, plans_from
from mrplan.models.presolve.validity import SEARCH_BOX
from mrplan.models.repair.plant import PlantRepair
from mrplan.solvers.exact.archive import ParetoArchive

_PRICE_SHARES = np.linspace(0, 1, 11)[:, None, None]
"""Shares of the way from the lowest prices to the highest."""
_STEPS = np.linspace(0, 1, 65)
"""Shares of the way from one plan to another."""


def offer_simple_plans(archive: ParetoArchive) -> None:
    """Offer a plan for each end of the front, at each of several price levels.

    One makes the least with the most investment. The other makes to order with the least.
    """
    if not SEARCH_BOX.applies_to(archive.data):
        return
    repair = PlantRepair(archive.data)
    least, most = (repair.box.decision_bounds[[end] * len(_PRICE_SHARES)] for end in (0, 1))
    least = replace(least, price=least.price + _PRICE_SHARES * (most.price - least.price))
    cleanest = repair(replace(least, investment=most.investment))
    demand = np.clip(repair(least).demand, least.production, most.production)
    plans = join([cleanest.plans, repair(replace(least, production=demand)).plans])
    archive.offer(plans_from(archive.data, len(plans), **vars(plans)))


def offer_interpolated_plan(archive: ParetoArchive, limit: float) -> None:
    """Offer the best convex combination, within a limit, of the plans on either side of it."""
    data, pair = archive.data, join([archive.plan_at(limit), archive.plan_above(limit)])
    below, decisions = pair[0], vars(pair[1]).copy()
    for decision in DECISIONS:
        is_continuous = "project" not in decision.axes
        if is_continuous and (end := decisions[decision.name]) is not None:
            start, steps = getattr(below, decision.name), _STEPS.reshape(-1, *[1] * (end.ndim - 1))
            decisions[decision.name] = start + steps * (end - start)
    plans = plans_from(data, len(_STEPS), **decisions)
    evaluated = evaluate_plans(data, plans)
    fits = evaluated.feasible & (evaluated.emissions / data.units.carbon <= limit)
    archive.offer(plans[int(np.where(fits, evaluated.profit, -np.inf).argmax())])
