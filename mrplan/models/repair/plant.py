"""The repair of plans of any plant: ever stronger steps, until the evaluator accepts a plan."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from mrplan.models.axes import KINDS, by_family
from mrplan.models.data import Data
from mrplan.models.evaluation import PlanEvaluation
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.parts.demand import demand_at
from mrplan.models.plans import Plans
from mrplan.models.presolve.spans import from_the_end
from mrplan.models.repair.box import Box
from mrplan.models.repair.period import PeriodRepair
from mrplan.models.repair.prices import allowed_prices
from mrplan.models.repair.reserves import reserves_for
from mrplan.models.repair.walk import walk
from mrplan.tolerances import FEASIBILITY_TOLERANCE

_PRICE_MOVES = 0.3, 0.6, 1.0
"""The shares of the way to the least demand that are tried."""
_OWN_PRICE_FIRST = np.array([[1.01, 1], [1, 1.01]])
"""(product, price): where a price only shifts demand between the two, its own product decides."""
_RULE_MOVES = 6
"""How often plans move towards the rules. The walk may take back part of each move."""


class PlantRepair:
    """One plant's repair operator. Call it with plans that give every decision, within `box`."""

    def __init__(self, data: Data) -> None:
        self._data, self.box = data, Box.of(data)
        self._periods = [PeriodRepair(self.box, t) for t in range(data.periods)]

    def __call__(self, plans: Plans) -> PlanEvaluation:
        """The repaired plans, evaluated. If all steps fail, the least violation wins."""
        best = self._walked(plans, with_reserves=False)
        evaluated = evaluate_plans(self._data, best)
        if evaluated.feasible.all():
            return evaluated
        violation, left = evaluated.violation, np.flatnonzero(~evaluated.feasible)
        # The steps write into `best`, which must not share arrays with the caller's plans.
        best, tried = best[np.arange(len(best))], best[left]
        for step in self._stronger_steps():
            tried = step(tried)
            found = evaluate_plans(self._data, tried).violation
            is_better = found < violation[left]
            violation[left[is_better]] = found[is_better]
            for ours, theirs in zip(vars(best).values(), vars(tried).values(), strict=True):
                if ours is not None:
                    ours[left[is_better]] = theirs[is_better]
            left, tried = left[found > FEASIBILITY_TOLERANCE], tried[found > FEASIBILITY_TOLERANCE]
            if not len(left):
                break
        return evaluate_plans(self._data, best)

    def _stronger_steps(self) -> Iterator[Callable[[Plans], Plans]]:
        yield self._walked
        if self.box.sets_prices.any():
            yield from (partial(self._with_less_demand, share) for share in _PRICE_MOVES)
        if self.box.rules:
            yield from [self._nearer_to_rules] * _RULE_MOVES
        yield self._as_late_as_can_be

    def _walked(self, plans: Plans, with_reserves: bool = True) -> Plans:
        """Each family takes the prices allowed, and each period the production and returns."""
        price = allowed_prices(self.box, plans.price, plans.investment)
        demand = demand_at(self.box, price, plans.investment)
        reserves = reserves_for(self.box, self._periods, demand) if with_reserves else None
        made, returns = walk(self.box, self._periods, demand, plans, reserves)
        return replace(plans, production=made, price=price, returns=returns)

    def _with_less_demand(self, share: float, plans: Plans) -> Plans:
        """Up to each shortfall, move prices a share of the way to where that demand is least."""
        box, evaluated = self.box, evaluate_plans(self.box, plans)
        lacking = np.maximum(box.min_stock - evaluated.stock, box.min_service * evaluated.lost)
        is_short = from_the_end(np.logical_or, lacking > box.negligible[:, None])
        weight = by_family(is_short)[:, :, :, None] * _OWN_PRICE_FIRST[..., None]
        slopes = box.demand_slope.reshape(
            -1, KINDS, KINDS, box.periods
        )  # (family, product, price, period)
        slope = (weight * slopes).sum(axis=2).reshape(plans.price.shape)
        deterring = np.where(slope > 0, box.min_price, box.max_price)
        price = plans.price + share * (deterring - plans.price) * (slope != 0)
        return self._walked(replace(plans, price=price))

    def _nearer_to_rules(self, plans: Plans) -> Plans:
        return self._walked(self._towards_rules(plans), with_reserves=False)

    @cached_property
    def _towards_rules(self) -> Callable[[Plans], Plans]:
        from mrplan.models.repair.rules import TowardsRules  # late: SciPy is slow to import

        return TowardsRules(self.box)

    def _as_late_as_can_be(self, plans: Plans) -> Plans:
        """Give up the plans' own production and returns."""
        demand = demand_at(self.box, plans.price, plans.investment)
        made = reserves_for(self.box, self._periods, demand).production
        returns = np.tile(self.box.min_returns, (len(plans), 1, 1))
        return self._walked(replace(plans, production=made, returns=returns))
