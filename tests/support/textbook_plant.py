"""A plant's nested dict with every default filled in, for the textbook model and the plain judge.

Nothing here comes from mrplan, so that the two can be held against it. The input is taken to be
valid. Periods count from 0, and every series becomes a list with one number for each period.
Period labels are not read, so a plant that discounts or has yearly limits gives `periods_per_year`.
"""

import math
from types import SimpleNamespace

KINDS = ("new", "reman")
PRICED_MODELS = ("market", "paper")

# The series of a product that default to zero, without their suffix.
PRODUCT_SERIES = (
    "demand",
    "price",
    "green_demand",
    "min_price",
    "unit_cost",
    "shortage_cost",
    "holding_cost",
    "setup_cost",
    "min_production",
    "min_batch",
    "min_stock",
    "emission",
    "setup_emission",
    "holding_emission",
    "free_permits",
    "return_rate",
)


def resolve(plant):
    """The plant as namespaces. Its families, resources and projects are dicts by name."""
    periods = plant.get("periods") or _longest_series(plant)
    families = {name: _family(keys, periods) for name, keys in family_keys(plant).items()}
    carbon_price = _series(plant["carbon_price"], periods)
    step = plant.get("compliance_periods", 1)
    # v = (1 + discount_rate) ** (-1 / periods_per_year)
    rate = plant.get("discount_rate", 0)
    v = (1 + rate) ** (-1 / plant["periods_per_year"]) if rate else 1
    return SimpleNamespace(
        periods=periods,
        # Money flows at a period's end.
        discount=[v ** (t + 1) for t in range(periods)],
        site_emission=_series(plant.get("site_emission", 0), periods),
        families=families,
        resources={
            name: _resource(keys, families, periods)
            for name, keys in plant.get("resources", {}).items()
        },
        projects={
            name: _project(keys, families, periods, v)
            for name, keys in plant.get("projects", {}).items()
        },
        carbon_cap=_series(plant.get("carbon_cap", 0), periods),
        carbon_price=carbon_price,
        carbon_sale_price=_series(plant.get("carbon_sale_price", carbon_price), periods),
        # The periods that are settled together, at the prices of the last of them.
        settlements=[range(t, min(t + step, periods)) for t in range(0, periods, step)],
    )


def years(plant):
    """For each year, the share of each period that lies in it. The last may be a part year."""
    periods, length = resolve(plant).periods, plant["periods_per_year"]
    return [
        [max(0, min(t + 1, (k + 1) * length) - max(t, k * length)) for t in range(periods)]
        for k in range(math.ceil(periods / length - 1e-9))
    ]


def yearly_limits(plant, cut, base, by=None, path="linear"):
    """What each year may emit on the way to a target. `by` is a year's number, from 1."""
    limits, all_years = [], years(plant)
    by = by or len(all_years)
    for k, shares in enumerate(all_years, 1):
        whole_year = base * (1 - cut * min(1, k / by)) if path == "linear" or k >= by else math.inf
        limits.append(whole_year * sum(shares) / plant["periods_per_year"])
    return limits


def family_keys(plant):
    """Each family's keys over those one level up. Without `families`, the one name is None."""
    defaults = {key: value for key, value in plant.items() if not isinstance(value, dict)}
    return {name: defaults | own for name, own in plant.get("families", {None: {}}).items()}


def demand_model(keys):
    """The model that a family names, or the one that its keys imply."""
    has_forecast = "demand_new" in keys or "demand_reman" in keys
    implied = "forecast" if has_forecast and "price_elasticity" not in keys else "market"
    return keys.get("demand_model", implied)


def _series(value, periods):
    values = value if isinstance(value, list) else [value] * periods
    return [float(number) for number in values]


def _longest_series(value):
    if isinstance(value, dict):
        return max(map(_longest_series, value.values()), default=1)
    return len(value) if isinstance(value, list) else 1


def _family(keys, periods):
    def series(key, default=0):
        return _series(keys.get(key, default), periods)

    model = demand_model(keys)
    has_return_rate = any(f"return_rate_{kind}" in keys for kind in KINDS)
    rates, yields = series("remanufacturable_rate", 1), series("reman_yield", 1)
    collection, inspection = series("collection_cost"), series("inspection_cost")
    family = SimpleNamespace(
        model=model,
        sets_prices=model in PRICED_MODELS,
        # For each product that is stocked and sold, the kinds of production that feed it.
        sources={"new": KINDS} if model == "pooled" else {kind: (kind,) for kind in KINDS},
        invests="investment_base" in keys,
        investment_base=float(keys.get("investment_base", 1)),
        investment_scale=float(keys.get("investment_scale", 1)),
        units_per_core=[rate * share for rate, share in zip(rates, yields, strict=True)],
        return_cost=[a + b for a, b in zip(collection, inspection, strict=True)],
        min_returns=series("min_returns"),
        max_returns=series("max_returns", 0 if has_return_rate else "inf"),
        return_lag=int(keys.get("return_lag", 1)),
        max_cores=series("max_cores"),
        core_holding_cost=series("core_holding_cost"),
        initial_cores=float(keys.get("initial_cores", 0)),
        core_closing_value=float(keys.get("core_closing_value", 0)),
        reman_preference=series("reman_preference"),
        market_size=series("market_size"),
        max_willingness_to_pay=series("max_willingness_to_pay", "inf"),
        products={kind: _product(keys, kind, periods) for kind in KINDS},
    )

    # unit_cost_reman = reman_cost_factor * exp(quality_spread)
    if "reman_cost_factor" in keys:
        pairs = zip(series("reman_cost_factor"), series("quality_spread"), strict=True)
        family.products["reman"].unit_cost = [factor * math.exp(s) for factor, s in pairs]

    if model == "market" and "price_elasticity" in keys:
        _fit_market(family, series("price_elasticity"))
    for kind, product in family.products.items():
        product.max_price = series(f"max_price_{kind}", family.max_willingness_to_pay)

    # Where no core yields a unit, nothing can be remanufactured.
    for t in range(periods):
        if family.units_per_core[t] == 0:
            family.products["reman"].max_production[t] = 0.0
    return family


def _product(keys, kind, periods):
    def series(key, default=0):
        return _series(keys.get(f"{key}_{kind}", default), periods)

    sets_prices = demand_model(keys) in PRICED_MODELS
    made = sets_prices or any(key.endswith(f"_{kind}") for key in keys)
    product = SimpleNamespace(
        **{key: series(key) for key in PRODUCT_SERIES},
        made=made,
        max_production=series("max_production", "inf" if made else 0),
        max_stock=series("max_stock", "inf"),
        min_service=series("min_service", 0 if sets_prices else 1),
        initial_stock=float(keys.get(f"initial_stock_{kind}", 0)),
        closing_value=float(keys.get(f"closing_value_{kind}", 0)),
    )
    # max_abatement defaults to 1 - emission ** -0.5, which means something only above 1.
    implied = [1 - rate**-0.5 if rate > 1 else 0 for rate in product.emission]
    product.max_abatement = series("max_abatement", implied)
    return product


def _fit_market(family, elasticity):
    """Set the market that passes through the forecast, with this elasticity for new units."""
    new, reman = family.products["new"], family.products["reman"]
    for t in range(len(elasticity)):
        slope = elasticity[t] * new.demand[t] / new.price[t]
        preference = reman.price[t] / (new.price[t] - reman.demand[t] / slope)
        size = new.demand[t] + slope * (new.price[t] - reman.price[t])
        family.reman_preference[t] = preference
        family.market_size[t] = size
        family.max_willingness_to_pay[t] = size / (slope * (1 - preference))


def demand_at(family, kind, prices, t):
    """Demand before the part that investment adds. Prices may be numbers or variables."""
    if not family.sets_prices:
        return family.products[kind].demand[t]

    # paper:   D[new] = (s0 - s1) / (1 - e)            D[reman] = (e*s0 - s1) / (e*(1 - e))
    # market:  D[new] = market_size - k * paper's      D[reman] = k * paper's
    s0, s1, e = prices["new"][t], prices["reman"][t], family.reman_preference[t]
    paper = (s0 - s1) / (1 - e) if kind == "new" else (e * s0 - s1) / (e * (1 - e))
    if family.model == "paper":
        return paper
    k = family.market_size[t] / family.max_willingness_to_pay[t]
    return family.market_size[t] - k * paper if kind == "new" else k * paper


def _by_product(keys, stem, families, periods):
    """A series for each (family, kind): the family's own, else the one for all, else zero."""
    found = {}
    for name in families:
        merged = keys | keys.get("families", {}).get(name, {})
        for kind in KINDS:
            found[name, kind] = _series(merged.get(f"{stem}_{kind}", 0), periods)
    return found


def _resource(keys, families, periods):
    return SimpleNamespace(
        capacity=_series(keys["capacity"], periods),
        max_overtime=_series(keys.get("max_overtime", 0), periods),
        overtime_cost=_series(keys.get("overtime_cost", 0), periods),
        per_unit=_by_product(keys, "per_unit", families, periods),
        per_setup=_by_product(keys, "per_setup", families, periods),
    )


def _project(keys, families, periods, v):
    first = keys.get("first_period", 1)
    cost = float(keys["cost"])

    def charge(b):
        """The present value that is charged for a start in period `b`, counted from 1."""
        if "life" not in keys:
            return cost * v ** (b - 1)
        # charge = cost * v ** (b - 1) * (1 - v ** n) / (1 - v ** life), or cost * n / life at v = 1
        life = float(keys["life"])
        n = min(life, periods - b + 1)
        return cost * v ** (b - 1) * (n / life if v == 1 else (1 - v**n) / (1 - v**life))

    return SimpleNamespace(
        starts=range(first - 1, keys.get("latest_start", first)),
        charge=[charge(t + 1) for t in range(periods)],
        group=keys.get("group"),
        emission_saving=_by_product(keys, "emission_saving", families, periods),
        cost_saving=_by_product(keys, "cost_saving", families, periods),
        site_emission_saving=_series(keys.get("site_emission_saving", 0), periods),
        site_cost_saving=_series(keys.get("site_cost_saving", 0), periods),
    )
