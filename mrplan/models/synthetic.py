"""Seeded synthetic instances, drawn from the ranges of the paper's Table 2."""

import numpy as np

from mrplan.errors import require_whole
from mrplan.limits import MAX_PERIODS
from mrplan.models.instance import Instance

_RANGES = {
    "reman_preference": (0.73, 0.81),
    "green_demand_new": (1.1, 1.3),
    "green_demand_reman": (1.0, 1.2),
    "unit_cost_new": (2.32, 3.02),
    "unit_cost_reman": (1.11, 1.5),
    "collection_cost": (0.34, 0.56),
    "inspection_cost": (0.12, 0.15),
    "remanufacturable_rate": (0.92, 0.97),
    "reman_yield": (0.94, 0.97),
    "shortage_cost_new": (0.43, 0.61),
    "shortage_cost_reman": (0.35, 0.44),
    "holding_cost_new": (0.09, 0.12),
    "holding_cost_reman": (0.082, 0.099),
    "carbon_price": (0.16, 0.22),
}
_FIRM = {
    "carbon_cap": 50,
    "emission_new": 25,
    "emission_reman": 12,
    "investment_base": 30,
    "max_stock_new": 20,
    "max_stock_reman": 20,
    "max_production_new": 5,
    "max_production_reman": 4,
}
_PAPER = {"min_price_new": 5, "max_price_new": 6, "min_price_reman": 3, "max_price_reman": 4}
_MARKET = {
    "min_price_new": 3,
    "max_price_new": 7.5,
    "min_price_reman": 2,
    "max_price_reman": 5.5,
    "max_willingness_to_pay": 10,
    "max_abatement_new": 0.8,
    "max_abatement_reman": 0.7,
}


def generate(periods: int, seed: int = 0, demand_model: str = "market") -> Instance:
    """A synthetic instance like the paper's example. The same arguments give the same instance.

    Investment gets dearer with the horizon, and a `market` has a season of twelve periods.
    """
    periods = require_whole("periods", periods, 1, MAX_PERIODS)
    random = np.random.default_rng(require_whole("seed", seed, 0))
    series = {name: random.uniform(*ends, periods).round(4) for name, ends in _RANGES.items()}
    season = np.sin(2 * np.pi * np.arange(periods) / 12)
    market = {**_MARKET, "market_size": (18 * (1 + 0.3 * season)).round(4)}
    return Instance(
        name=f"synthetic-{demand_model}-{periods}-seed-{seed}",
        periods=periods,
        demand_model=demand_model,
        investment_scale=periods / 5,
        **series,
        **_FIRM,
        **(_PAPER if demand_model == "paper" else market),
    )
