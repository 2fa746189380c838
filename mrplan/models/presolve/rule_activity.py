"""Activity bounds of the user's rules, and the bounds on variables that they imply.

Write each side of a rule as `sum of weight * variable <= ceiling`, where no variable is negative.
`emitted`, and the `returns` of a family with no store, are replaced by what they consist of. The
weight on production then depends on investments and projects, and lies between `low` and `high`.

Take a plan that keeps the rules, and lower some of its production, stock, returns and cores. A side
can break only if a variable with a negative weight has fallen. It holds all the same if that
variable alone still outweighs the greatest activity of the positive terms:

    variable >= excess / abs(high),   where excess = sum of max(high, 0) * most - ceiling

This level is the variable's *floor*. It is 0 if `excess <= 0`, and otherwise infinite if
`high >= 0`. So a plan keeps the rules if no variable falls below its floor or ends above `most`.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from mrplan.models.axes import REMAN, per_product, product_of
from mrplan.models.data import Array, Data, Indices
from mrplan.models.parts.abatement import abated_rate
from mrplan.models.parts.projects import best_of, most_rate
from mrplan.models.presolve.propagation import PropagatedBounds, units_in
from mrplan.models.rules.table import RuleTerms


class Levels(NamedTuple):
    """A level for each variable that dominance presolve may lower.

    `production` and `stock` are (product, period); `returns` and `cores` are (family, period).
    """

    production: Array
    stock: Array
    returns: Array
    cores: Array

    @classmethod
    def least(cls, data: Data) -> "Levels":
        """The levels that the instance's `min_*` keys ask for."""
        no_cores = np.zeros_like(data.max_cores)
        return cls(data.min_production, data.min_stock, data.min_returns, no_cores)

    @classmethod
    def most(cls, data: Data) -> "Levels":
        """The levels that no feasible plan exceeds."""
        bounds = PropagatedBounds(data)
        used = bounds.most_production[REMAN] * data.returns_per_unit
        returns = np.minimum(bounds.most_returns, used + data.max_cores)
        return cls(bounds.most_production, bounds.most_stock, returns, bounds.most_cores)

    def each(self, operation: Any, other: "Levels") -> "Levels":
        return Levels(*map(operation, self, other))


def least_rate(data: Data) -> Array:
    """(product, period): emissions per unit, with full investment and the best projects."""
    saved = best_of(data, data.project_emission_saving)
    return np.maximum(abated_rate(data, data.max_investment) - saved, 0)


class RuleActivity:
    """The rules as a sparse matrix with a row for each side, and an interval for each weight.

    An *entry* is one side's term in one variable, whose weight is from `low` to `high`.
    """

    def __init__(self, data: Data) -> None:
        self._data, rules = data, data.rules
        self._most_of_the_rest = {
            "setup": data.has_setup * 1.0,
            "sold": data.max_demand,
            "investment": data.max_investment[:, None],
            "taken": np.ones((len(data.members.projects), 1)),
        }
        self._columns, self._width = {}, 0
        for name, array in (Levels.least(data)._asdict() | self._most_of_the_rest).items():
            self._columns[name] = self._width + np.arange(array.size).reshape(array.shape)
            self._width += array.size

        rule, column, low, high = self._netted_entries()
        constant = self._constants()
        # The upper sides of all rules, and then their lower sides, negated.
        self._ceiling = np.append(rules.at_most - constant, constant - rules.at_least)
        side = np.append(rule, rule + len(rules))
        has_limit = np.isfinite(self._ceiling[side])
        self._side, self._column = side[has_limit], np.tile(column, 2)[has_limit]
        self._low, self._high = np.append(low, -high)[has_limit], np.append(high, -low)[has_limit]

    def floors(self, most: Levels) -> Levels:
        """Each variable's floor, for plans that are lowered to within `most`."""
        floors = np.zeros(self._width)
        np.maximum.at(floors, self._column, self._asked(most))
        of = {name: floors[columns] for name, columns in self._columns.items()}
        # A setup stays as long as anything at all is made.
        some = (of["setup"] > 0) * per_product(self._data.typical_quantity)[:, None]
        return Levels(np.maximum(of["production"], some), of["stock"], of["returns"], of["cores"])

    def rules_asking(self, most: Levels, beyond: Levels) -> list[str]:
        """The names of the rules that put some floor beyond these levels."""
        levels = self._by_entry(beyond, dict.fromkeys(self._most_of_the_rest, np.inf))
        sides, names = self._side[self._asked(most) > levels], self._data.rules.names
        return [names[rule] for rule in np.unique(sides % len(names))]

    def most_production(self, most: Levels) -> Array:
        """(product, period): what any one side allows, with all its other terms at their lowest."""
        room = self._ceiling + self._summed(-self._low, most)
        allowed = np.full(self._width, np.inf)
        np.minimum.at(allowed, self._column, units_in(room[self._side], self._low, np.inf))
        return allowed[self._columns["production"]]

    def _asked(self, most: Levels) -> Array:
        """(entry,): the floor that its side needs for its variable."""
        excess = (self._summed(self._high, most) - self._ceiling)[self._side]
        resists = (self._low < 0) & (excess > 0)
        return np.where(resists, units_in(excess, -self._high, np.inf), 0)

    def _summed(self, weights: Array, most: Levels) -> Array:
        """(side,): the most that the entries with a positive weight come to."""
        amounts = np.where(weights > 0, self._by_entry(most, self._most_of_the_rest), 0)
        return np.bincount(self._side, weights * amounts, len(self._ceiling)).astype(float)

    def _by_entry(self, levels: Levels, rest: dict[str, Any]) -> Array:
        values = np.empty(self._width)
        for name, array in (levels._asdict() | rest).items():
            values[self._columns[name]] = array
        return values[self._column]

    def _netted_entries(self) -> tuple[Indices, Indices, Array, Array]:
        """Rule, column, low and high, with one entry for each variable of a rule."""
        entries = [
            [array.ravel() for array in np.broadcast_arrays(*entry)]
            for variable, terms in self._data.rules.terms.items()
            for entry in self._expanded(variable, terms)
        ]
        rule, column, one_end, other_end = map(np.concatenate, zip(*entries, strict=True))
        keys, merged = np.unique(rule * self._width + column, return_inverse=True)
        low = np.bincount(merged, np.minimum(one_end, other_end)).astype(float)
        high = np.bincount(merged, np.maximum(one_end, other_end)).astype(float)
        return keys // self._width, keys % self._width, low, high

    def _expanded(self, variable: str, terms: RuleTerms) -> Iterator[tuple[Any, ...]]:
        """Rule, column, and both ends of the weight, as arrays that broadcast."""
        data, columns, (_, rule, row, t, weight) = self._data, self._columns, terms
        if variable == "emitted":
            rates = {
                "production": (least_rate(data), most_rate(data)),
                "stock": (data.holding_emission, data.holding_emission),
                "setup": (data.setup_emission, data.setup_emission),
            }
            for name, (least, most) in rates.items():
                yield rule, columns[name][:, t], weight * least[:, t], weight * most[:, t]
            # A project that is taken saves the site's emissions in a period, or has yet to start.
            saved = weight * data.project_site_emission_saving[:, t]
            is_certain = t + 1 >= data.project_latest_start[:, None]
            yield rule, columns["taken"], -saved, -saved * is_certain
        elif variable == "returns":
            is_decided, made = (
                data.stores_cores[row],
                columns["production"][product_of(row, "reman"), t],
            )
            weight = np.where(is_decided, weight, weight * data.returns_per_unit[row, t])
            yield rule, np.where(is_decided, columns["returns"][row, t], made), weight, weight
        else:
            yield rule, columns[variable][row, t], weight, weight

    def _constants(self) -> Array:
        """(rule,): the constant terms. `emitted` has the site's emissions. Without a store, the
        first returns are what is used, less `initial_cores`.
        """
        data, constants = self._data, np.zeros(len(self._data.rules))
        if terms := data.rules.terms.get("returns"):
            at_hand = (data.initial_cores * ~data.stores_cores)[terms.row] * (terms.period == 0)
            np.subtract.at(constants, terms.rule, terms.weight * at_hand)
        if terms := data.rules.terms.get("emitted"):
            np.add.at(constants, terms.rule, terms.weight * data.site_emission[terms.period])
        return constants
