"""Extremes for the random instances: penalties, ruinous projects and other units.

With a penalty or a ruinous project, the cleanest plan loses millions of times what the most
profitable earns. A tolerance that is taken from the one then says nothing about the other.
"""

import copy
import random
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mrplan.solvers.envelope import Envelope
from mrplan.solvers.front import Front
from tests.support.random_plants import in_other_units
from tests.support.textbook_plant import KINDS, family_keys

CHANCE = 0.25
"""Of each extreme."""


class Units(NamedTuple):
    """Factors on every amount of money, of product and of carbon."""

    money: float = 1
    quantity: float = 1
    carbon: float = 1


OWN_UNITS = Units()


def with_ruinous_costs(plant, seed):
    """The plant, perhaps with a penalty on lost sales, and perhaps with a ruinous way to abate."""
    draw, plant = random.Random(f"{seed} ruinous"), copy.deepcopy(plant)
    if draw.random() < CHANCE:
        _add_penalty(plant, draw)
    if draw.random() < CHANCE:
        _make_abatement_ruinous(plant, draw)
    return plant


def _own_keys(plant, family):
    return plant if family is None else plant["families"][family]


def _add_penalty(plant, draw):
    """As a planner does who wants lost sales to be a last resort."""
    penalty = draw.choice([999, 99_999, 999_999])
    for name, keys in family_keys(plant).items():
        sets_prices = "market_size" in keys or "reman_preference" in keys
        for kind in KINDS:
            if sets_prices or f"demand_{kind}" in keys:
                _own_keys(plant, name)[f"shortage_cost_{kind}"] = penalty
                if not (sets_prices or "price_elasticity" in keys):
                    _own_keys(plant, name)[f"min_service_{kind}"] = 0


def _make_abatement_ruinous(plant, draw):
    """One project, or else every investment. The cleanest plan pays for it, if it makes a thing."""
    cost = 10.0 ** draw.randint(5, 9)
    if projects := plant.get("projects"):
        projects[draw.choice(list(projects))]["cost"] = cost
        return
    for name, keys in family_keys(plant).items():
        if "investment_base" in keys:
            _own_keys(plant, name)["investment_scale"] = cost / 1e3


def drawn_units(plant, seed):
    """Often the plant's own; always, if its figures hold in those alone."""
    draw = random.Random(f"{seed} units")
    if draw.random() >= CHANCE:
        return OWN_UNITS
    units = Units(*(10.0 ** draw.randint(-3, 6) for _ in Units._fields))
    try:
        in_other_units(plant, *units)
    except ValueError:
        return OWN_UNITS
    return units


def restated(plant, units):
    return plant if units == OWN_UNITS else in_other_units(plant, *units)


def in_own_units(front, instance, units):
    """A front that was solved in other units, as one of the instance that a peer has solved."""
    money, quantity, carbon = units
    plans, proven, envelope = front.decisions, front.certificate, front.envelope
    returns = None if plans.returns is None else plans.returns / quantity
    plans = replace(
        plans,
        production=plans.production / quantity,
        price=plans.price * quantity / money,
        returns=returns,
    )
    proven = replace(
        proven,
        emission_limit=proven.emission_limit / carbon,
        profit_bound=proven.profit_bound / money,
    )
    envelope = Envelope(envelope.emissions / carbon, envelope.profit_bound / money)
    least = {name: amount / carbon for name, amount in front.run["least_emissions"].items()}
    return Front(instance, plans, front.run | {"least_emissions": least}, proven, envelope)


def scale_at(front, profit, floor):
    """What a difference from this profit is a share of. It is not taken from mrplan."""
    return np.maximum(np.abs(profit), max(abs(front.profit[-1]), floor))
