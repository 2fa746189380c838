"""Seeded synthetic plants, with forecasts at fixed prices or with markets. A period is a month.

Each is feasible by construction. Its *usual plan* makes in every period what that period sells, and
remanufactures all that the period's returns allow. Every limit is set to leave room for that plan.

Each has a trade-off too: the first family's remanufactured units sell at a profit, and some of
their demand may go unserved.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from mrplan.models.data import Array
from mrplan.models.instance import Instance
from mrplan.models.parameters import PRODUCTS

Keys = dict[str, Any]

_YEAR = 12
_MIN_SERVICE_REMAN = 0.7
_CAPACITY_OF_PEAK, _OVERTIME_OF_PEAK = 0.9, 0.12
"""Together they exceed 1, so the usual plan fits, with overtime in its busiest periods."""
_MOST_SAVED = 0.6
"""The share of a unit's emissions that all projects together may save, after any investment."""
_MOST_ABATED = 0.5
_PROJECT_LIFE = 8 * _YEAR
_PAYS, _ONLY_CUTS = (0.3, 0.7), (1.5, 5.0)
"""What a project costs for each tonne that it saves, in multiples of the carbon price."""


class _Family(NamedTuple):
    """A synthetic family's keys, and the production `made` (product, period) of its usual plan."""

    keys: Keys
    made: Array


def synthetic_plant(
    periods: int,
    seed: int,
    families: int,
    resources: int,
    projects: int,
    setups: bool,
    markets: bool,
) -> Instance:
    """Each kind of member has its own random numbers, so asking for one changes no other."""
    streams = np.random.default_rng(seed).spawn(5)
    for_families, for_setups, for_resources, for_projects, for_markets = streams
    peak = for_families.uniform(0, _YEAR)
    drawn = {
        name: _family(for_families, periods, peak, is_pooled=number % 2 == 1 and not markets)
        for number, name in enumerate(_names("family", families))
    }
    for family in drawn.values() if markets else ():
        _make_a_market(for_markets, family)
    lines = {name: _resource(for_resources, drawn) for name in _names("line", resources)}
    if setups:
        _add_setups(for_setups, drawn, lines)
    for line in lines.values():
        _fit_capacity(line, drawn)
    carbon_price = np.linspace(70, 90, periods).round(1)
    emitted = sum(_per_product(f.keys, "emission") @ f.made for f in drawn.values())
    return Instance(
        name=f"synthetic-{'market' if markets else 'plant'}-{families}x{periods}-seed-{seed}",
        periods=periods,
        currency="EUR",
        carbon_unit="t CO2e",
        carbon_price=carbon_price,
        carbon_cap=round(0.8 * np.mean(emitted)),
        families={name: family.keys for name, family in drawn.items()},
        resources=lines,
        projects=_projects(for_projects, projects, drawn, carbon_price),
    )


def _names(stem: str, count: int) -> list[str]:
    return [f"{stem}-{number:0{len(str(count))}}" for number in range(1, count + 1)]


def _per_product(keys: Keys, stem: str) -> Array:
    return np.array([keys.get(f"{stem}_{product}", 0.0) for product in PRODUCTS])


def _family(random: Generator, periods: int, plant_peak: float, is_pooled: bool) -> _Family:
    """A pooled family sells remanufactured units as new; the others have a forecast for each."""
    months_from_peak = np.arange(periods) - random.normal(plant_peak, 1)
    season = 1 + random.uniform(0.15, 0.35) * np.cos(2 * np.pi * months_from_peak / _YEAR)
    demand = (random.uniform(400, 1800) * season * random.uniform(0.92, 1.08, periods)).round()
    price, emission = round(random.uniform(300, 900)), round(random.uniform(0.4, 1.2), 2)
    reman_yield = round(random.uniform(0.75, 0.92), 2)
    reman_wanted = (random.uniform(0.3, 0.45) * demand).round()
    # Never so few that less than _MIN_SERVICE_REMAN of what is wanted could be made.
    returns = np.ceil(reman_wanted / reman_yield * random.uniform(0.85, 1.25, periods))
    keys = {
        "demand_model": "pooled" if is_pooled else "forecast",
        "demand_new": demand,
        "price_new": price,
        "unit_cost_new": round(price * random.uniform(0.45, 0.55)),
        "unit_cost_reman": round(price * random.uniform(0.22, 0.32)),
        "max_production_new": 3 * demand.max(),
        "max_production_reman": 3 * reman_wanted.max(),
        "emission_new": emission,
        "emission_reman": round(emission * random.uniform(0.25, 0.4), 3),
        "holding_cost_new": round(0.01 * price, 2),
        "initial_stock_new": round(random.uniform(0.05, 0.2) * demand[0]),
        "collection_cost": round(0.05 * price),
        "reman_yield": reman_yield,
        "max_returns": returns,
        "max_cores": 2 * returns.max(),
        "core_holding_cost": round(0.002 * price, 2),
    }
    if is_pooled:
        reman = returns * reman_yield
        return _Family(keys, np.array([demand - reman, reman]))
    keys |= {
        "demand_reman": reman_wanted,
        "price_reman": round(price * random.uniform(0.62, 0.7)),
        "holding_cost_reman": round(0.006 * price, 2),
        "min_service_reman": _MIN_SERVICE_REMAN,
    }
    return _Family(keys, np.array([demand, np.minimum(reman_wanted, returns * reman_yield)]))


def _make_a_market(random: Generator, family: _Family) -> None:
    """Let a family set its prices around the given ones, and invest in abatement."""
    keys, made = family
    price, revenue = keys["price_new"], keys["price_new"] * made[0].sum()
    del keys["min_service_reman"]
    keys |= {
        "demand_model": "market",
        "price_elasticity": round(random.uniform(2.4, 3.2), 1),
        "min_production_new": np.floor(0.2 * made[0].min()),
        "investment_base": 12,
        "investment_scale": round(0.006 * revenue),
        "max_abatement_new": round(random.uniform(0.3, _MOST_ABATED), 2),
        "max_abatement_reman": round(random.uniform(0.2, 0.35), 2),
    }
    for product, usual in zip(PRODUCTS, made.mean(axis=1), strict=True):
        keys[f"green_demand_{product}"] = round(0.05 * usual)
        keys[f"shortage_cost_{product}"] = round(0.04 * price)
        keys[f"min_price_{product}"] = round(0.85 * keys[f"price_{product}"])
        keys[f"max_price_{product}"] = round(1.25 * keys[f"price_{product}"])


def _resource(random: Generator, families: dict[str, _Family]) -> Keys:
    """A line that every family passes through. Its capacity comes last."""
    hours = {
        name: {f"per_unit_{product}": round(random.uniform(0.15, 0.6), 2) for product in PRODUCTS}
        for name in families
    }
    return {"overtime_cost": round(random.uniform(30, 50)), "families": hours}


def _add_setups(random: Generator, families: dict[str, _Family], lines: dict[str, Keys]) -> None:
    """A setup costs about as much as keeping a period's units for one or two more."""
    for name, (keys, made) in families.items():
        usual_batch = made.mean(axis=1)
        for product, units in zip(PRODUCTS, usual_batch, strict=True):
            keeping = units * keys["holding_cost_new"]
            keys[f"setup_cost_{product}"] = round(keeping * random.uniform(0.7, 2))
        keys["setup_emission_new"] = round(0.02 * usual_batch[0] * keys["emission_new"], 1)
        for line in lines.values():
            hours = line["families"][name]
            running = usual_batch[0] * hours["per_unit_new"]
            hours["per_setup_new"] = round(running * random.uniform(0.03, 0.1), 1)


def _fit_capacity(line: Keys, families: dict[str, _Family]) -> None:
    load = sum(
        _per_product(hours, "per_unit") @ families[name].made + hours.get("per_setup_new", 0)
        for name, hours in line["families"].items()
    )
    line["capacity"] = np.ceil(_CAPACITY_OF_PEAK * np.max(load))
    line["max_overtime"] = np.ceil(_OVERTIME_OF_PEAK * np.max(load))


def _projects(
    random: Generator, count: int, families: dict[str, _Family], carbon_price: Array
) -> dict[str, Keys]:
    """Each makes some families' new units cleaner. Every third, from the second on, pays."""
    periods, names = len(carbon_price), list(families)
    is_helped = random.random((count, len(names))) < 0.5
    is_helped[np.arange(count), random.integers(len(names), size=count)] = True
    share = random.uniform(0.05, 0.2, is_helped.shape) * is_helped
    share /= np.maximum(share.sum(axis=0) / _MOST_SAVED, 1)
    emission = np.array([family.keys["emission_new"] for family in families.values()])
    emission *= [1 - family.keys.get("max_abatement_new", 0) for family in families.values()]
    made = np.array([family.made[0] for family in families.values()])  # (family, period)

    projects = {}
    for p, name in enumerate(_names("project", count)):
        saving, waiting = (share[p] * emission).round(5), int(random.integers(1 + periods // 3))
        permits_saved = (saving @ made * carbon_price)[waiting:].sum()
        charge = permits_saved * random.uniform(*(_PAYS if p % 3 == 1 else _ONLY_CUTS))
        life = max(_PROJECT_LIFE, periods)
        projects[name] = {
            "cost": round(charge * life / (periods - waiting)),
            "life": life,
            "first_period": waiting + 1,
            "families": {
                names[f]: {"emission_saving_new": saving[f]} for f in np.flatnonzero(saving)
            },
        }
    return projects
