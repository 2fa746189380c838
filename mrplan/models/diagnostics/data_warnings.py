"""Warnings about an instance that is valid but probably mistyped, such as a wrong unit."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from mrplan.models.address import Address
from mrplan.models.axes import (
    NEW,
    REMAN,
    by_family,
    family_of,
    kind_of,
    per_product,
)
from mrplan.models.data import Array, Data
from mrplan.models.diagnostics.default_warnings import (
    flattering_defaults_before_solving,
    saves_after_its_life,
)
from mrplan.models.implied.products import most_made, unit_costs
from mrplan.models.instance import Instance
from mrplan.models.parts.projects import most_money_saved, most_rate
from mrplan.models.parts.stock import supply_of
from mrplan.models.schema import ALL_PARAMETERS
from mrplan.models.years import periods_in_a_year, year_length
from mrplan.tolerances import SAME_FIGURE

_OUTLIER = 20
_FAR = 3
"""So many times too much points to a wrong unit, or to a year's figure given for a period."""
_IDLE = 10
"""A resource with so many times the hours that it can use is taken for a slip."""
_LOW_RATE, _HIGH_RATE = 0.015, 0.4
"""A yearly cost of capital outside this range is taken for a slip."""
_SHORT_LIFE, _LONG_LIFE = 4, 26
"""Years. A life that is shorter than the first may be meant in years, if it then is below the
second."""
_ABOUT_THE_SAME = 1.2
"""A ratio of periods in a year: 13 are about the same as 12."""
_MOST_OF_A_KIND = 5


def check_warnings(instance: Instance) -> list[str]:
    """All that `check` warns of. A result has its own warnings on the defaults that flatter it."""
    return data_warnings(instance) + flattering_defaults_before_solving(instance)


@np.errstate(all="ignore")  # extreme figures overflow, and then give no warning
def data_warnings(instance: Instance) -> list[str]:
    data = instance.data
    capacity = most_made(data)
    kinds = (
        _unsaleable(data, capacity),
        _swapped(data),
        _cheap_investment(data),
        _late_returns(data),
        _resources(data, capacity),
        _projects(data),
        _making_for_stock(data, capacity),
        _odd_discount_rate(data),
        _odd_year(data),
        _loose_cap(data, capacity),
        _rules_on_a_pool(data),
        _one_period(instance),
        _outliers(instance),
    )
    return [warning for kind in kinds for warning in _first_few(kind, bool(instance.families))]


def _first_few(found: Iterable[str], is_plant: bool) -> list[str]:
    """One slip in a value that fifty families inherit must not bury the others."""
    notes = list(found)
    if is_plant and len(notes) > _MOST_OF_A_KIND + 1:
        more = len(notes) - _MOST_OF_A_KIND
        return [*notes[: _MOST_OF_A_KIND - 1], f"{notes[_MOST_OF_A_KIND - 1]} ({more} more alike.)"]
    return notes


def _about(data: Data, family: int | np.integer, warning: str) -> str:
    names = data.members.families
    return f"families.{names[family]}: {warning}" if names else warning


def _useful(data: Data, capacity: Array) -> Array:
    """(product,): roughly the most that is made over the horizon."""
    wanted = data.max_demand.sum(axis=1) + data.min_stock.max(axis=1)
    forced = np.maximum(data.min_production, data.min_batch).sum(axis=1)
    return np.minimum(capacity.sum(axis=1), np.maximum(wanted[data.stock_of], forced))


def _unsaleable(data: Data, capacity: Array) -> Iterator[str]:
    """Products that cannot be made, find no buyer, or always lose money."""
    saved = most_money_saved(data, data.carbon_price)
    cheapest = unit_costs(data, data.carbon_price, invested=1).total - saved
    supply, has_revenue = supply_of(data, capacity), data.max_price.any()

    for i in np.flatnonzero(data.has_product):
        family, product, stock = family_of(i), kind_of(i), data.stock_of[i]
        sets_prices, is_wanted = data.sets_prices[family], data.max_demand[stock].any()
        if sets_prices:
            is_lacking = not capacity[i].any()
        elif stock != i:  # remanufacturing for a pool may be switched off on purpose
            is_lacking = data.max_production[i].any() and not capacity[i].any()
        else:
            is_lacking = is_wanted and not supply[i].any()

        if is_lacking:
            returns = " and max_returns" * bool(sets_prices or product == "reman")
            warning = f"No {product} units can be made: see max_production_{product}{returns}."
        elif not capacity[i].any():
            continue
        elif not is_wanted and sets_prices:
            warning = (
                f"No allowed price finds a buyer for {product} units: see min_price_{product}."
            )
        elif not is_wanted:
            warning = f"There is no demand for {product} units: see demand_{kind_of(stock)}."
        elif (has_revenue or sets_prices) and (cheapest[i] > data.max_price[stock]).all():
            price = "highest price" if sets_prices else f"price_{kind_of(stock)}"
            warning = (
                f"A {product} unit always costs more, carbon included, than its {price}. "
                f"Check the units of unit_cost_{product}, emission_{product} and carbon_price."
            )
        else:
            continue
        yield _about(data, family, warning)


def _swapped(data: Data) -> Iterator[str]:
    def is_both(by_product: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return by_product[NEW] & by_product[REMAN]

    makes_both = data.sets_prices | is_both(data.max_production.any(axis=1))
    sells_both = ~data.sets_prices & is_both(data.max_demand.any(axis=1))
    pairs = ("emission", data.emission, makes_both), ("price", data.max_price, sells_both)
    for name, values, applies in pairs:
        warning = f"{name}_reman is above {name}_new. Are they the right way round?"
        for family in np.flatnonzero(applies & (values[REMAN] > values[NEW]).all(axis=1)):
            yield _about(data, family, warning)


def _cheap_investment(data: Data) -> Iterator[str]:
    full_cost = data.investment_scale * (data.investment_base - 1)
    turnover = data.typical_quantity * data.typical_price * data.periods
    invests = data.max_investment[NEW] + data.max_investment[REMAN] > 0
    for family in np.flatnonzero(invests & (full_cost < 1e-4 * turnover)):
        warning = (
            f"Full abatement investment costs only {full_cost[family]:g}, next to nothing at this "
            "scale. Check investment_scale, which is in the instance's money."
        )
        yield _about(data, family, warning)


def _late_returns(data: Data) -> Iterator[str]:
    has_rate = by_family(data.return_rate).any(axis=(1, 2))
    for family in np.flatnonzero(has_rate & (data.return_lag >= data.periods)):
        warning = (
            f"With a return_lag of {data.return_lag[family]:g} periods, no sale comes back within "
            "the horizon. Give the returns of earlier sales as max_returns."
        )
        yield _about(data, family, warning)


def _resources(data: Data, capacity: Array) -> Iterator[str]:
    useful = _useful(data, capacity)
    served = np.minimum(useful, data.max_demand.sum(axis=1))  # a pool's units all count as new
    for r, name in enumerate(data.members.resources):
        per_unit, per_setup = data.resource_per_unit[r], data.resource_per_setup[r]
        hours, overtime = data.resource_capacity[r].sum(), data.resource_max_overtime[r].sum()
        needed = per_unit.mean(axis=1) @ served
        usable = per_unit.max(axis=1) @ useful + per_setup.sum()
        field = f"resources.{name}"
        if not (per_unit.any() or per_setup.any()):
            yield f"{field}: No family takes time on it. Give per_unit_new or per_unit_reman."
        elif needed > _FAR * (hours + overtime) and not data.sets_prices.any():
            yield (
                f"{field}: Serving the forecast takes about {needed:,.6g} hours, but it has "
                f"{hours + overtime:,.6g}. Are per_unit_* and capacity in the same unit of time?"
            )
        elif hours > _IDLE * usable > 0 and data.periods > 1:
            yield (
                f"{field}: capacity is far above all that could be used. It is the time in each "
                "period, in the unit of per_unit_*."
            )
        if data.resource_overtime_cost[r].any() and not overtime:
            yield f"{field}: overtime_cost has no effect without max_overtime."


def _projects(data: Data) -> Iterator[str]:
    per_year = year_length(data) or 1
    group_sizes = Counter(filter(None, data.project_group))
    for p, name in enumerate(data.members.projects):
        field, group = f"projects.{name}", data.project_group[p]
        savings = data.project_emission_saving[p], data.project_cost_saving[p]
        on_site = data.project_site_emission_saving[p], data.project_site_cost_saving[p]
        if not any((saving > 0).any() for saving in savings + on_site):
            yield (
                f"{field}: It saves nothing on any unit that is made, nor on the site. Give "
                "emission_saving_*, cost_saving_*, site_emission_saving or site_cost_saving."
            )
        latest = data.project_latest_start[p]
        if saves_after_its_life(data, p, latest) and not _has_yearly_periods(data):
            acting = data.periods - latest + 1
            yield (
                f"{field}: Its life is {data.project_life[p]:g}, but it acts for {acting:g} "
                "periods. A life is counted in periods, not in years."
            )
        elif per_year > 1 and (life := data.project_life[p]) < min(
            _LONG_LIFE, _SHORT_LIFE * per_year
        ):
            yield (
                f"{field}: Its life of {life:g} periods is only {life / per_year:.3g} years. If "
                f"{life:g} years are meant, give {life * per_year:g}."
            )
        if group_sizes[group] == 1:
            yield f"{field}: No other project is in its group, {group!r}. Is that misspelt?"


def _has_yearly_periods(data: Data) -> bool:
    return year_length(data) == 1


def _making_for_stock(data: Data, capacity: Array) -> Iterator[str]:
    """Closing values above all that it costs to make a unit in the last period, and to keep it."""
    costs, stock = unit_costs(data, data.carbon_price[data.settled_in]), data.stock_of
    value = data.closing_value[stock]
    kept = data.cost_per["stock"] + data.carbon_price[-1] * data.holding_emission
    cost = (costs.total + (kept - data.cost_per["sold"])[stock])[:, -1] + value
    can_add = (capacity[:, -1] > 0) & (data.max_stock > data.min_stock)[stock, -1]
    # A pool's stock may well be valued at the cost of a new unit, above a remanufactured one's.
    pays = can_add & data.has_own_stock & (value > np.maximum(cost, 0) * (1 + SAME_FIGURE))
    for i in np.flatnonzero(pays):
        yield (
            f"{data.address_of('closing_value', i)} is {value[i]:g}, above the {cost[i]:.6g} that "
            "a unit costs to make and keep. So it pays to make units that nobody has ordered. "
            "Value stock at cost, not at its price."
        )


def _odd_discount_rate(data: Data) -> Iterator[str]:
    rate = float(data.discount_rate)
    if rate > _HIGH_RATE:
        yield f"discount_rate is {100 * rate:.4g}% a year, which is very high. 8% is written 0.08."
    elif 0 < rate <= _LOW_RATE and not _has_yearly_periods(data):
        yield (
            f"discount_rate is only {100 * rate:.4g}%. It is the rate for a year, not for a period."
        )


def _odd_year(data: Data) -> Iterator[str]:
    given = float(data.periods_per_year)
    by_labels = None if np.isnan(given) else periods_in_a_year(np.nan, data.period_labels)
    if by_labels and max(given / by_labels, by_labels / given) > _ABOUT_THE_SAME:
        yield (
            f"periods_per_year is {given:g}, but by their labels {by_labels:g} periods make a "
            "year. Leave it out, or mend the labels."
        )


def _loose_cap(data: Data, capacity: Array) -> Iterator[str]:
    made = capacity.sum(axis=1)
    is_own_limit = per_product(data.sets_prices) & np.isfinite(made)
    made = np.where(is_own_limit, made, _useful(data, capacity))
    per_unit = most_rate(data).max(axis=1) + data.holding_emission.sum(axis=1)
    fixed = data.setup_emission.sum() + data.site_emission.sum()
    if data.carbon_cap.sum() > _FAR * (per_unit @ made + fixed) > 0:
        yield "carbon_cap is far above all that could be emitted. It is a cap for each period."


def _rules_on_a_pool(data: Data) -> Iterator[str]:
    for variable in ("sold", "stock"):
        if terms := data.rules.terms.get(variable):
            for k in np.flatnonzero(data.stock_of[terms.row] != terms.row)[:1]:
                warning = (
                    f'The rule {data.rules.names[terms.rule[k]]} has {variable}["reman", ...], '
                    'which is always 0 here: a pooled family has all of it under "new".'
                )
                yield _about(data, family_of(terms.row[k]), warning)


def _one_period(instance: Instance) -> Iterator[str]:
    if instance.periods == 1 and Address("periods") not in instance.entries:
        yield "No series has more than one value, so there is one period. Set periods for more."


def _outliers(instance: Instance) -> Iterator[str]:
    for address, values in instance.entries.items():
        is_series = ALL_PARAMETERS[address.parameter].kind == "series"
        if is_series and isinstance(values, tuple) and len(values) > 2:
            sizes, usual = np.abs(values), np.median(np.abs(values))
            odd = (sizes > _OUTLIER * usual) | ((sizes > 0) & (sizes < usual / _OUTLIER))
            for t in np.flatnonzero(odd & np.isfinite(sizes) & (0 < usual < np.inf))[:1]:
                when = instance.data.period_name(t)
                yield f"{address} is {values[t]:g} in {when}, but usually about {usual:g}."
