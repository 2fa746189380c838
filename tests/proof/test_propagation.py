"""Every plan that the evaluator accepts lies within the propagated bounds.

The plans come from the plain model, which knows none of those bounds, and each pushes one flow of a
random plant as far as it goes.
"""

from collections import defaultdict
from functools import cache

import numpy as np
import pytest

from mrplan.models.axes import per_product
from mrplan.models.parts.stock import supply_of
from mrplan.models.presolve.propagation import PropagatedBounds
from mrplan.models.presolve.spans import Spans
from tests.support.plain_model import OVER_TIME, extreme_plans, limited_plant

pytestmark = pytest.mark.slow

LINEAR = [*range(70), *range(OVER_TIME, OVER_TIME + 25)]
PLANTS = [*((seed, False) for seed in LINEAR), *((seed, True) for seed in range(15))]
NOISE = 1e-5
"""In typical sizes. SciPy's solutions miss their rows by up to a tenth of that."""


def flows_and_bounds(evaluated):
    """By the bound's name: a flow (plan, ...), its bound, and their typical size.

    Both are negated for a lower bound.
    """
    data, made = evaluated.data, evaluated.plans.production
    bounds, quantity = PropagatedBounds(data), data.typical_quantity[:, None]
    by_product = per_product(quantity)
    pairs = {
        "most_production": (made, bounds.most_production, by_product),
        "least_stock": (-evaluated.stock, -bounds.least_stock, by_product),
        "most_stock": (evaluated.stock, bounds.most_stock, by_product),
        "least_sold": (-evaluated.sold, -bounds.least_sold, by_product),
        "most_sold": (evaluated.sold, bounds.most_sold, by_product),
        "most_lost": (evaluated.lost, bounds.most_lost, by_product),
        "least_demand": (-evaluated.demand, -data.least_demand, by_product),
        "most_returns": (evaluated.returns, bounds.most_returns, quantity),
        "most_emitted": (evaluated.emitted, bounds.most_emitted, data.units.carbon),
    }
    periods, second = range(data.periods), min(1, data.periods - 1)
    runs = {
        "to the end": (Spans.to_the_end(), [slice(t, None) for t in periods]),
        "from the first": (Spans.starting_in(0), [slice(t + 1) for t in periods]),
        "from the second": (
            Spans.starting_in(second),
            [slice(second, t + 1) for t in periods[second:]],
        ),
    }
    for name, flow in ("made_in", made), ("supplied_in", supply_of(data, made)):
        for words, (spans, slices) in runs.items():
            totals = np.stack([flow[..., run].sum(axis=-1) for run in slices], axis=-1)
            least, most = getattr(bounds, name)(spans)
            pairs[f"{words}, least {name}"] = -totals, -least, by_product
            pairs[f"{words}, most {name}"] = totals, most, by_product
    if data.stores_cores.any():
        pairs["most_cores"] = evaluated.cores, bounds.most_cores, quantity
    if data.members.resources:
        pairs["most_overtime"] = evaluated.overtime, bounds.most_overtime, 1.0
    return pairs


@cache
def excesses():
    """By bound and plant: the most by which a plan passes a bound that is not zero, and any."""
    found = defaultdict(dict)
    for seed, priced in PLANTS:
        evaluated = extreme_plans(limited_plant(seed, priced), seed)
        for name, (flow, bound, size) in flows_and_bounds(evaluated).items():
            excess = (flow - bound) / size
            where_not_zero = np.where(np.abs(bound) > NOISE * size, excess, -np.inf)
            found[name][seed, priced] = [e.max(initial=-np.inf) for e in (where_not_zero, excess)]
    return found


def test_each_propagated_bound_is_checked_here():
    public = {name for name in vars(PropagatedBounds) if not name.startswith(("_", "are_"))}
    assert public <= {name.split()[-1] for name in excesses()}


def test_no_accepted_plan_passes_a_propagated_bound():
    passed = [
        (name, plant)
        for name, by_plant in excesses().items()
        for plant, (_, excess) in by_plant.items()
        if not excess <= NOISE
    ]
    assert passed == []


def test_the_plans_reach_every_bound():
    reached = {
        name: sum(excess > -NOISE for excess, _ in by_plant.values())
        for name, by_plant in excesses().items()
    }
    assert {name: count for name, count in reached.items() if count < 3} == {}
