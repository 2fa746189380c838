"""Seeded synthetic instances: one family, from the ranges of the paper's Table 2, or a plant."""

import numpy as np

from mrplan.errors import Fault, InputError, require_whole
from mrplan.limits import (
    MAX_FAMILIES,
    MAX_FAMILY_PERIODS,
    MAX_PERIODS,
    MAX_PROJECTS,
    MAX_RESOURCES,
)
from mrplan.models.instance import Instance
from mrplan.models.synthetic_defaults import DEMAND_MODEL, PROJECTS, RESOURCES, Unsaid
from mrplan.models.synthetic_plant import synthetic_plant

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


def generate(
    periods: int,
    seed: int = 0,
    demand_model: str = DEMAND_MODEL,
    *,
    families: int | None = None,
    resources: int | None = None,
    projects: int | None = None,
    setups: bool = False,
) -> Instance:
    """A synthetic instance. The same arguments give the same instance.

    Args:
        periods: The length of the horizon, in periods. A season lasts twelve.
        seed: Picks the random figures: a whole number from 0, which is the default.
        demand_model: For one family, "market" (the default) or "paper". A plant's families have
            forecasts at fixed prices by default; given "market", they set prices and invest.
        families: The number of families of a plant, which is always feasible. By default there
            is no plant, but one family like the paper's example.
        resources: The number of lines that a plant's families share; 2 by default.
        projects: The number of a plant's abatement projects; 4 by default.
        setups: Whether a plant's families have setups, which make it much harder to solve. By
            default they have none.
    """
    periods = require_whole("periods", periods, 1, MAX_PERIODS)
    seed = require_whole("seed", seed, 0)
    if not isinstance(setups, bool | np.bool_):
        raise InputError(Fault("setups", f"got {setups!r:.40}; give True or False."))
    if families is None:
        asked = {"resources": resources, "projects": projects, "setups": setups or None}
        mend = "are for a plant; give the number of families too."
        if faults := [Fault(name, mend) for name, value in asked.items() if value is not None]:
            raise InputError(*faults)
        return _like_the_paper(periods, seed, demand_model)
    has_markets = not isinstance(demand_model, Unsaid)
    if has_markets and str(demand_model).strip().lower() != "market":
        mend = "with families, give market, or leave it out for forecasts at fixed prices."
        raise InputError(Fault("demand_model", mend))
    most_families = min(MAX_FAMILIES, MAX_FAMILY_PERIODS // periods)
    counts = (
        require_whole("families", families, 1, most_families),
        require_whole("resources", RESOURCES if resources is None else resources, 0, MAX_RESOURCES),
        require_whole("projects", PROJECTS if projects is None else projects, 0, MAX_PROJECTS),
    )
    return synthetic_plant(periods, seed, *counts, setups, has_markets)


def _like_the_paper(periods: int, seed: int, demand_model: str) -> Instance:
    """Investment gets dearer with the horizon, and a `market` has a season."""
    if str(demand_model).strip().lower() in ("forecast", "pooled"):
        mend = "give market or paper; or leave it out, and give families for a plant's forecasts."
        raise InputError(Fault("demand_model", f"got {demand_model!r}; {mend}"))
    random = np.random.default_rng(seed)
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
