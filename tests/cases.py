"""Instances, plans and paths that several test files use."""

import runpy
from functools import cache
from pathlib import Path

import numpy as np

import mrplan
from mrplan.models.plans import Plans, decision_bounds
from mrplan.models.repair import repair
from mrplan.models.schema import PARAMETERS

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
TABLE_3 = ROOT / "experiments" / "paper" / "table3.csv"
PAPER = mrplan.read_instance("paper")
MONTHLY = mrplan.read_instance("monthly")
AGREEMENT = runpy.run_path(str(ROOT / "experiments" / "agreement.py"))
awkward_instance = AGREEMENT["awkward_instance"]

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


@cache
def paper_front():
    return mrplan.epsilon(PAPER, points=20)


@cache
def tiny_front():
    return mrplan.epsilon(TINY, points=4)


def random_plans(instance, count, seed=0):
    """Repaired plans, many with decisions at their bounds, where the best plans tend to lie."""
    low, high = decision_bounds(instance.data).to_vectors()
    shares = np.random.default_rng(seed).uniform(-0.3, 1.3, (count, len(low))).clip(0, 1)
    return repair(instance.data, Plans.from_vectors(low + shares * (high - low)))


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
