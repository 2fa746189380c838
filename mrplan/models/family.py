"""One family's keys during validation, with those that it inherits from the top level."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from mrplan.errors import Fault
from mrplan.models.address import Address
from mrplan.models.costs import Flow, LinearCost
from mrplan.models.data import Array
from mrplan.models.parameters import PRODUCTS, Parameter

UNREAD = object()
"""In place of a value that was given, but has a fault of its own."""

_PRICED_MODELS = ("market", "paper")
_COSTS = {"new": ("unit_cost_new",), "reman": ("unit_cost_reman", "reman_cost_factor")}


class Family:
    """One family's keys during validation.

    Each part's `resolve_keys` reads `values`, adds `faults` and `warnings`, and fills in the values
    that follow from the given ones.
    """

    def __init__(
        self,
        name: str | None,
        own: Mapping[str, Any],
        inherited: Mapping[str, Any],
        periods: int,
        parameters: Mapping[str, Parameter],
        costs: Sequence[LinearCost],
    ) -> None:
        self.name, self.periods, self._parameters, self._costs = name, periods, parameters, costs
        self.own, self._given = set(own), {*own, *inherited}
        self.written = frozenset(self._given)  # with those that are dropped for having no effect
        self.values = {k: v for k, v in {**inherited, **own}.items() if v is not UNREAD}
        self.faults: list[Fault] = []
        self.warnings: list[str] = []
        self.demand_model = self._demand_model()
        self.products = tuple(filter(self._has_product, PRODUCTS))
        self._drop(key for key, p in parameters.items() if p.product not in (None, *self.products))

    def _demand_model(self) -> str | None:
        """None if it could not be read."""
        if self.has("demand_model"):
            return self.values.get("demand_model")
        has_forecast = self.has("demand_new") or self.has("demand_reman")
        return "forecast" if has_forecast and not self.has("price_elasticity") else "market"

    def _has_product(self, product: str) -> bool:
        """Any key of its own gives a family a product; an inherited one, if a cost or a demand."""
        if self.sets_prices or (self.demand_model, product) == ("pooled", "new"):
            return True
        has_own_key = any(self._parameters[key].product == product for key in self.own)
        has_demand = self.demand_model != "pooled" and self.has(f"demand_{product}")
        return has_own_key or has_demand or any(map(self.has, _COSTS[product]))

    @property
    def sets_prices(self) -> bool:
        return self.demand_model in _PRICED_MODELS

    def makes(self, product: str) -> bool:
        """Whether it has the product, and `max_production` allows some."""
        most = self.values.get(f"max_production_{product}", np.inf)
        return product in self.products and bool(np.any(most))

    def has(self, key: str) -> bool:
        """Whether the key is given, here or for every family; though perhaps with a fault."""
        return key in self._given

    def can_read(self, *keys: str) -> bool:
        return all(key in self.values for key in keys)

    def series(self, key: str) -> Array:
        """A value for each period: the one given, or the plain default."""
        return np.full(self.periods, self.values.get(key, self._parameters[key].default), float)

    def rates_on(self, *flows: Flow) -> list[str]:
        """The names of the rates that any part charges on these flows."""
        return [cost.rate for cost in self._costs if cost.per in flows]

    def require(self, key: str, reason: str = "") -> None:
        if not self.has(key):
            message = self._parameters[key].request(reason or self._implied_by(key))
            self.faults.append(Fault(str(Address(key, self.name)), message))

    def _implied_by(self, key: str) -> str:
        """Names the key, perhaps a stray one, that alone gives the family this key's product."""
        product = self._parameters[key].product
        if (
            not product
            or self.sets_prices
            or any(map(self.has, (f"demand_{product}", *_COSTS[product])))
        ):
            return ""
        own = sorted(name for name in self.own if self._parameters[name].product == product)
        return f" since {own[0]} is given" if own else ""

    def fault(self, key: str, message: str, period: int | None = None) -> None:
        """A fault in a given value, told at the place where that was written."""
        if key in self.own:
            self.faults.append(Fault(str(Address(key, self.name)), message, period))
        else:
            self.faults.append(Fault(key, f"for the family {self.name}, {message}", period))

    def fault_where(self, is_wrong: Any, key: str, message: str, *series: Array) -> None:
        """A fault in the first period that has one. `message` takes that period's values."""
        for t in np.flatnonzero(is_wrong)[:1]:
            is_everywhere = all(np.all(values == values[0]) for values in (is_wrong, *series))
            said = message.format(*(values[t] for values in series))
            self.fault(key, said, None if is_everywhere else int(t) + 1)

    def require_order(self, low: str, high: str) -> None:
        if self.can_read(low, high):
            lows, highs = self.series(low), self.series(high)
            message = f"{{:g}} is above {high} ({{:g}}); lower it, or raise {high}."
            self.fault_where(lows > highs, low, message, lows, highs)

    def ignore(self, keys: Iterable[str], reason: str) -> None:
        """Drop keys that mean nothing here. Inherited ones may be meant for other families."""
        keys = list(keys)
        self.warn_of(keys, reason)
        self._drop(keys)

    def warn_of(self, keys: Iterable[str], reason: str) -> None:
        """Say which of the family's own keys are among these, which have no effect."""
        written = [key for key in keys if key in self.own and self.has(key)]
        self.warnings += [f"{Address(key, self.name)} has no effect {reason}." for key in written]

    def _drop(self, keys: Iterable[str]) -> None:
        for key in keys:
            self._given.discard(key)
            self.values.pop(key, None)
