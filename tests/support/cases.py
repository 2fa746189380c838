"""Instances, plans and paths that several test files use."""

from functools import cache
from pathlib import Path

import numpy as np

import mrplan
from mrplan.models.one_family import OneFamily
from mrplan.models.plans import Plans
from mrplan.models.repair.one_family import repair
from mrplan.models.schema import PARAMETERS
from tests.support.awkward import awkward_instance as awkward_instance

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
TABLE_3 = ROOT / "experiments" / "studies" / "paper" / "table3.csv"
PAPER = mrplan.read_instance("paper")
MONTHLY = mrplan.read_instance("monthly")

# Small enough to work out on paper. Remanufacturing is off, and its price follows at half, so
# demand for new units is 10 - price. Each costs 2, and emits 2 at a carbon price of 1.
TINY = mrplan.Instance(
    name="tiny",
    market_size=10,
    max_willingness_to_pay=10,
    reman_preference=0.5,
    unit_cost_new=2,
    unit_cost_reman=1,
    shortage_cost_reman=100,
    max_production_new=20,
    max_production_reman=0,
    emission_new=2,
    emission_reman=1,
    max_abatement_new=0,
    max_abatement_reman=0,
    investment_base=2,
    carbon_cap=0,
    carbon_price=1,
)

# One product must sell cheaply in the first period, and cannot be made in the second. To keep stock
# of it, all its demand must be served, and that takes a lower price for the other product as well.
_TWO_SEASONS = TINY.replace(
    periods=2, max_production_reman=20, shortage_cost_reman=0, unit_cost_new=1, carbon_price=0.1
)
STOCK_PAYS = (
    _TWO_SEASONS.replace(
        name="new-stock-pays", max_price_new=[3, 10], max_production_new=[9, 0], min_price_reman=0
    ),
    _TWO_SEASONS.replace(
        name="reman-stock-pays",
        max_price_reman=[1.5, 10],
        max_production_reman=[7, 0],
        unit_cost_new=[3, 9],
        unit_cost_reman=0.2,
    ),
)


@cache
def paper_front():
    return mrplan.epsilon(PAPER, points=20)


@cache
def tiny_front():
    return mrplan.epsilon(TINY, points=4)


def random_plans(instance, count, seed=0):
    """Repaired plans, many with decisions at their bounds, where the best plans tend to lie."""
    low, high = OneFamily.of(instance.data).decision_bounds.to_vectors()
    shares = np.random.default_rng(seed).uniform(-0.3, 1.3, (count, len(low))).clip(0, 1)
    return repair(OneFamily.of(instance.data), Plans.from_vectors(low + shares * (high - low)))


def in_other_units(instance, money, quantity, carbon):
    """The same firm, with each amount multiplied by the factor for its unit."""
    factors = {
        "{money} per unit": money / quantity,
        "{money} per return": money / quantity,
        "{money} per {carbon}": money / carbon,
        "{money}": money,
        "{carbon} per unit": carbon / quantity,
        "{carbon}": carbon,
        "units": quantity,
        "returns": quantity,
    }
    return instance.replace(
        **{
            name: np.multiply(getattr(instance, name), factors[PARAMETERS[name].unit])
            for name in instance.to_dict()
            if PARAMETERS[name].unit in factors
        }
    )
