"""An instance's numbers as arrays: the form that the evaluator and all solvers compute with."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mrplan.models.schema import PRODUCTS, Schema

Array = NDArray[np.float64]


class Units(NamedTuple):
    """Typical sizes in an instance, for scaling it and for tolerances."""

    quantity: float
    price: float
    carbon: float

    @property
    def money(self) -> float:
        return self.quantity * self.price


@dataclass(frozen=True, eq=False)
class Data:
    """Arrays are (product, period) unless marked. Both demand models take one linear form:

    demand[j] = demand_base[j] + demand_slope[j] @ price + green_demand[j] * investment[j]
    """

    demand_base: Array
    demand_slope: Array  # (product, product whose price it is, period)
    green_demand: Array
    unit_cost: Array
    return_cost: Array  # (period,): collection and inspection
    returns_per_unit: Array  # (period,)
    max_returns: Array  # (period,)
    shortage_cost: Array
    holding_cost: Array
    min_production: Array
    max_production: Array
    min_price: Array
    max_price: Array
    max_stock: Array
    initial_stock: Array  # (product,)
    emission: Array  # (product,)
    max_abatement: Array  # (product,)
    investment_base: float
    investment_scale: float
    carbon_cap: Array  # (period,)
    carbon_price: Array  # (period,)

    def __post_init__(self) -> None:
        for field in fields(self):
            if isinstance(value := getattr(self, field.name), np.ndarray):
                value.setflags(write=False)

    @classmethod
    def of(cls, instance: Schema) -> "Data":
        def series(value: Any) -> Array:
            return np.full(instance.periods, value, dtype=float)

        def pair(stem: str, otherwise: Any = None) -> Array:
            values = (getattr(instance, f"{stem}_{product}") for product in PRODUCTS)
            return np.array([series(otherwise if value is None else value) for value in values])

        e = series(instance.reman_preference)
        if instance.demand_model == "market":
            size = series(instance.market_size)
            k = size / series(instance.max_willingness_to_pay)
            new_slope, reman_slope = -k / (1 - e), k / (1 - e)
        else:
            size = series(0)
            new_slope = reman_slope = 1 / (1 - e)
        reman_cost = None
        if instance.unit_cost_reman is None:  # (6)
            reman_cost = series(instance.reman_cost_factor) * np.exp(
                series(instance.quality_spread)
            )
        emission = pair("emission")[:, 0]
        abatement = pair("max_abatement", np.nan)[:, 0]
        return cls(
            demand_base=np.array([size, series(0)]),
            demand_slope=np.array([[new_slope, -new_slope], [reman_slope, -reman_slope / e]]),
            green_demand=pair("green_demand"),
            unit_cost=pair("unit_cost", reman_cost),
            return_cost=series(instance.collection_cost) + series(instance.inspection_cost),
            returns_per_unit=1 / series(instance.remanufacturable_rate) / instance.reman_yield,
            max_returns=series(instance.max_returns),
            shortage_cost=pair("shortage_cost"),
            holding_cost=pair("holding_cost"),
            min_production=pair("min_production"),
            max_production=pair("max_production"),
            min_price=pair("min_price"),
            max_price=pair("max_price", instance.max_willingness_to_pay),
            max_stock=pair("max_stock"),
            initial_stock=pair("initial_stock")[:, 0],
            emission=emission,
            max_abatement=np.where(np.isnan(abatement), 1 - emission**-0.5, abatement),
            investment_base=instance.investment_base,
            investment_scale=instance.investment_scale,
            carbon_cap=series(instance.carbon_cap),
            carbon_price=series(instance.carbon_price),
        )

    @property
    def periods(self) -> int:
        return len(self.carbon_price)

    def emission_rate(self, investment: Array) -> Array:
        """Emissions per unit (2), for investments of shape (..., product)."""
        return self.emission * (1 - self.max_abatement) ** investment

    def investment_cost(self, investment: Array) -> Array:
        """The cost of each investment (1)."""
        return self.investment_scale * (self.investment_base**investment - 1)

    def demand(self, price: Array, investment: Array) -> Array:
        """Demand (3-5), for prices (..., product, period) and investments (..., product)."""
        demand = self.demand_slope[:, 0] * price[..., :1, :]
        demand += self.demand_slope[:, 1] * price[..., 1:, :]
        demand += self.green_demand * investment[..., None]
        demand += self.demand_base
        return demand

    @cached_property
    def capacity(self) -> Array:
        """The most that can be made, given the returns to be had as well."""
        from_returns = self.max_returns / self.returns_per_unit
        return np.array([self.max_production[0], np.minimum(self.max_production[1], from_returns)])

    @property
    def least_emissions(self) -> float:
        """Minimum production at full investment. Any feasible instance can reach this."""
        return float(self.emission_rate(np.ones(2)) @ self.min_production.sum(axis=1))

    @property
    def cleanest_investment(self) -> Array:
        """(product,): the least investment that reaches `least_emissions`."""
        return np.where(self.min_production.any(axis=1) & (self.max_abatement > 0), 1.0, 0.0)

    @property
    def most_emissions(self) -> float:
        return float(self.emission @ self.capacity.sum(axis=1))

    @property
    def beyond_emissions(self) -> float:
        """A finite emission limit that no plan comes near."""
        return 2 * self.most_emissions + 1

    @cached_property
    def variable_cost(self) -> Array:
        """All that a unit costs to make, carbon apart."""
        return self.unit_cost + np.outer([0, 1], self.return_cost * self.returns_per_unit)

    @cached_property
    def worth_later(self) -> Array:
        """The most that a unit of closing stock can still earn, or save in shortage cost."""
        worth = np.pad((self.max_price + self.shortage_cost)[:, 1:], ((0, 0), (0, 1)))
        return np.maximum.accumulate(worth[:, ::-1], axis=1)[:, ::-1]

    @cached_property
    def demand_range(self) -> tuple[Array, Array]:
        """The least and most demand that prices within their bounds give, before investment."""
        ends = self.demand_slope * np.array([self.min_price, self.max_price])[:, None]
        return self.demand_base + ends.min(0).sum(1), self.demand_base + ends.max(0).sum(1)

    @cached_property
    def max_demand(self) -> Array:
        """No feasible plan meets more demand than this."""
        most = self.demand_range[1] + self.green_demand
        slope = self.demand_slope
        for j, other in ((0, 1), (1, 0)):
            # Adding a multiple of the other demand, which is not negative, cancels a price.
            for i in (0, 1):
                times = np.maximum(-slope[j, i] / slope[other, i], 0)
                mixed = (slope[j] + times * slope[other]) * np.array(
                    [self.min_price, self.max_price]
                )
                fixed = self.demand_base + self.green_demand
                most[j] = np.minimum(most[j], fixed[j] + times * fixed[other] + mixed.max(0).sum(0))
        return np.maximum(most, 0)

    @cached_property
    def units(self) -> Units:
        """Sizes that change with the instance's units exactly as its numbers do."""
        quantity = (
            np.minimum(self.capacity, self.max_demand).mean()
            or self.max_demand.mean()
            or self.capacity.mean()
            or 1.0
        )
        choke_price = np.abs(self.max_demand / np.einsum("jjt->jt", self.demand_slope)).sum(0)
        price = np.minimum(self.max_price, self.min_price + 10 * choke_price).mean() or 1.0
        return Units(float(quantity), float(price), float(quantity * self.emission.mean()))

    def scaled(self) -> "Data":
        """The problem as solvers see it, with quantity, price and carbon near 1.

        Capacity is cut to what could still be stored or sold: making more gains nothing.
        """
        still_wanted = np.cumsum(self.max_demand[:, ::-1], axis=1)[:, ::-1]
        useful = np.minimum(still_wanted, self.max_demand + self.max_stock)
        most = np.maximum(np.minimum(self.capacity, useful), self.min_production)
        trimmed = replace(self, max_production=most, max_returns=np.full(self.periods, np.inf))
        quantity, price, carbon = units = self.units
        amounts = ("demand_base", "green_demand", "max_stock", "initial_stock")
        costs = ("unit_cost", "return_cost", "shortage_cost", "holding_cost")
        divisors = {
            **dict.fromkeys((*amounts, "min_production", "max_production"), quantity),
            **dict.fromkeys((*costs, "min_price", "max_price"), price),
            "demand_slope": quantity / price,
            "emission": carbon / quantity,
            "investment_scale": units.money,
            "carbon_cap": carbon,
            "carbon_price": units.money / carbon,
        }
        return replace(trimmed, **{k: getattr(trimmed, k) / by for k, by in divisors.items()})
