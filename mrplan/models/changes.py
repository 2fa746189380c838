"""Attribute a cut in emissions, from a baseline plan to another, to its sources.

The sources are taken in this order, for each family, and add up to the cut exactly:

    projects and investment = sum of (baseline's rate - rate) * production
    remanufacturing         = replaced * (baseline's rate for new - that for remanufactured units)
    selling less            = (fall in sales that is not replaced) * baseline's rate
    stock and setups        = the rest: units made and not sold, what setups and stock emit, and
                              moves between periods whose rates differ

`replaced` counts the new units whose place remanufactured ones take: the lesser of the fall in one
and the rise in the other. So a plan that only sells fewer new units remanufactures no more, though
its share of remanufactured units grows. A source is negative where it adds to emissions.

What projects save of the site's own emissions belongs to no family, and has a row after theirs.

A source's sign does not tell what was done: where remanufactured units emit more than new ones, it
is remanufacturing less that cuts. So the two middle sources are also given by direction.
"""

import numpy as np

from mrplan.models.axes import NEW, REMAN, by_family, per_product
from mrplan.models.data import Array
from mrplan.models.evaluation import PlanEvaluation
from mrplan.tolerances import FEASIBILITY_TOLERANCE

SOURCES = ("projects_and_investment", "remanufacturing", "selling_less", "stock_and_setups")


def cut_by_source(baseline: PlanEvaluation, evaluated: PlanEvaluation) -> Array:
    """(plan, family + 1, source), as in `SOURCES`. `baseline` has one plan, or one for each."""
    return np.add.reduceat(cut_by_action(baseline, evaluated), [0, 1, 3, 5], axis=2)


def cut_by_action(baseline: PlanEvaluation, evaluated: PlanEvaluation) -> Array:
    """(plan, family + 1, action): projects and investment, remanufacturing more and less, selling
    less and more, and the rest. Each product counts towards the way that its own sales move.
    """
    made = evaluated.plans.production
    cleaner_units = by_family((baseline.rate - evaluated.rate) * made).sum(axis=(2, 3))

    rate = _rate_of_what_moved(baseline, made)
    fewer = _sold_by_origin(baseline) - _sold_by_origin(evaluated)
    fewer_new, more_reman = fewer[:, NEW], -fewer[:, REMAN]
    replaced = np.clip(more_reman, np.minimum(fewer_new, 0), np.maximum(fewer_new, 0))
    remanufacturing = replaced * (rate[:, NEW] - rate[:, REMAN])
    unreplaced = np.array([fewer_new - replaced, replaced - more_reman])  # (product, plan, family)
    selling = unreplaced * np.array([rate[:, NEW], rate[:, REMAN]])

    cut = (baseline.family_emitted - evaluated.family_emitted).sum(axis=2)
    actions = [
        cleaner_units,
        np.where(replaced > 0, remanufacturing, 0),
        np.where(replaced < 0, remanufacturing, 0),
        np.where(unreplaced > 0, selling, 0).sum(axis=0),
        np.where(unreplaced < 0, selling, 0).sum(axis=0),
        cut - cleaner_units - remanufacturing - selling.sum(axis=0),
    ]
    of_site = np.zeros((len(cut), 1, len(actions)))
    of_site[:, 0, 0] = (baseline.site_emitted - evaluated.site_emitted).sum(axis=1)
    return np.concatenate([np.stack(actions, axis=2), of_site], axis=1)


def _sold_by_origin(evaluated: PlanEvaluation) -> Array:
    """(plan, product). Of a pool's sales, as many count as remanufactured as were made so."""
    sold = evaluated.sold.sum(axis=2)
    into_pool = evaluated.plans.production[:, REMAN].sum(axis=2) * evaluated.data.pooled
    sold[:, NEW] -= into_pool
    sold[:, REMAN] += into_pool
    return sold


def _rate_of_what_moved(baseline: PlanEvaluation, made: Array) -> Array:
    """(plan, product): the baseline's rate, as a mean over the periods whose production differs."""
    trace = FEASIBILITY_TOLERANCE * per_product(baseline.data.typical_quantity)[:, None]
    weights = np.abs(made - baseline.plans.production) + trace
    return (weights * baseline.rate).sum(axis=2) / weights.sum(axis=2)
