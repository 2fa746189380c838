"""Branching scores from the relaxation of emissions, for a family that invests in abatement."""

from collections.abc import Mapping

import numpy as np

from mrplan.models.axes import KINDS
from mrplan.models.data import Array
from mrplan.models.relaxation.region import Bounds, Region
from mrplan.solvers.exact.minlp.spatial.relaxation import Member
from mrplan.solvers.exact.minlp.spatial.split import Split, inside
from mrplan.tolerances import LP_SOLUTION_FEASIBILITY, NARROWEST_INVESTMENT_RANGE

_AMOUNT_TO_RATE = 2.5
"""An amount made is split, and not the investment, if its relative range is so many times wider."""
_LEAST_COST = 1e-6
"""Wrong emissions can make a limit or a rule look slack, so they are never taken to be harmless."""


class EmissionErrors:
    """Estimates what a relaxed solution gains by misstating emissions, and what is to blame.

    `value` has the family's columns by name, in its own units. `cost` (product, period) is what a
    unit of `rate_times_made` costs the objective, through all the rows that it enters.
    """

    def __init__(
        self, member: Member, bounds: Bounds, value: Mapping[str, Array], cost: Array
    ) -> None:
        self._member, self._bounds, self._value = member, bounds, value
        self._data, self._space = member.family.data, member.family.space
        self._made = value["production"].reshape(KINDS, -1)
        self._least_cost = _LEAST_COST * member.carbon * self._data.profile
        self._cost = np.where(np.abs(cost) > self._least_cost, cost, self._least_cost)

    def assess(
        self, from_green_demand: Array | float, profit_weight: float, tight_region: Region | None
    ) -> list[Split]:
        """The splits on investment, on totals and on production, each with its errors.

        `tight_region` is the region, if the limit is no more than the least that it can emit.
        """
        bounds, data, made = self._bounds, self._data, self._made
        from_totals, from_periods = self._product_errors()
        # Each error is the product of two ranges, so the relatively wider one is split.
        investment_range = bounds.investment[1] - bounds.investment[0]
        rate_range = -np.log1p(-data.max_abatement) * investment_range
        size = made + 0.1 * np.minimum(data.max_production - data.min_production, 3)
        wide = _AMOUNT_TO_RATE * rate_range[:, None] * size  # (product, period)
        by_total = bounds.totals[1] - bounds.totals[0] > (data.profile * wide).sum(axis=1)[:, None]
        by_period = bounds.production[1] - bounds.production[0] > wide

        from_investment = self._curve_errors(profit_weight) + from_green_demand
        from_investment += (from_totals * ~by_total).sum(axis=1)
        from_investment += (from_periods * ~by_period).sum(axis=1)
        from_totals *= by_total
        if tight_region:
            not_invested, overproduced = self._away_from_cleanest(tight_region)
            from_investment += not_invested
            from_totals[:, 0] += overproduced
        from_investment *= investment_range > NARROWEST_INVESTMENT_RANGE
        return [
            Split(from_investment, self._split_investment),
            Split(from_totals, self._split_total),
            Split(from_periods * by_period, self._split_production),
        ]

    def _curve_errors(self, profit_weight: float) -> Array:
        """(product,): from the rate and the cost, where they stray from their curves."""
        value, investment = self._value, self._value["investment"]
        unpaid = self._data.investment_cost(investment) - value["investment_cost"]
        rate_error = self._data.emission_rate(investment) - value["rate"]
        at_stake = rate_error[:, None] * self._made * self._cost
        return profit_weight * self._member.money * unpaid + np.maximum(at_stake, 0).sum(axis=1)

    def _product_errors(self) -> tuple[Array, Array]:
        """From rate * production: put down to each total, and the rest to one period a product.

        The totals account for the part of `cost` that is a mix of their weights.
        """
        value, cost, weights = self._value, self._cost, self._space.weights
        missing = value["rate"][:, None] * self._made - value["rate_times_made"].reshape(KINDS, -1)
        mix = np.einsum("jtk,jt->jk", self._space.inverse_weights, cost)
        other_cost = cost - np.einsum("jk,jkt->jt", mix, weights)

        left = np.maximum((cost * missing).sum(axis=1), 0)
        from_totals = mix * np.einsum("jkt,jt->jk", weights, missing)
        for k in range(weights.shape[1]):
            from_totals[:, k] = np.minimum(np.maximum(from_totals[:, k], 0), left)
            left = left - from_totals[:, k]

        wrong = np.abs(missing) if self._member.family.has_ceilings else np.maximum(missing, 0)
        least_error = self._least_cost * wrong
        worst = (np.abs(other_cost * missing) + least_error).argmax(axis=1)
        from_periods = np.zeros_like(missing)
        from_periods[np.arange(KINDS), worst] = left + least_error.sum(axis=1)
        return from_totals, from_periods

    def _away_from_cleanest(self, region: Region) -> Array:
        """How far each investment and each total lies from what the region's least emissions take.

        Where that adds next to no emissions, it passes within a solver's tolerance.
        """
        data = self._data
        least_made = (data.profile * region.production[0]).sum(axis=1)
        least_made = np.maximum(least_made, region.totals[0, :, 0])
        matters = (least_made > 0) & (data.max_abatement > 0)
        not_invested = (region.investment[1] - self._value["investment"]) * matters
        away = np.array([not_invested, (data.profile * self._made).sum(axis=1) - least_made])
        return away * (away > 10 * LP_SOLUTION_FEASIBILITY)

    def _split_investment(self, region: Region, j: int) -> tuple[Region, ...]:
        at = inside(self._value["investment"][j], self._bounds.investment[:, j], margin=0.35)
        return region.split("investment", (j,), at)

    def _split_total(self, region: Region, flat: int) -> tuple[Region, ...]:
        j, k = divmod(flat, region.totals.shape[2])
        at = inside(self._value["total"][flat], self._bounds.totals[:, j, k], margin=0.1)
        return region.split("totals", (j, k), at)

    def _split_production(self, region: Region, flat: int) -> tuple[Region, ...]:
        j, t = divmod(flat, self._data.periods)
        at = inside(self._made[j, t], self._bounds.production[:, j, t], margin=0.1)
        return region.split("production", (j, t), at)
