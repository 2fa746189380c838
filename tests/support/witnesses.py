"""Feasible plans that each piece of the proof must cover, and regions around them.

Nothing here takes a bound or a price from the relaxation: the evaluator judges the plans, and
SciPy's linear programming sets their prices.
"""

from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property

import numpy as np
import pyomo.core as pyo
from scipy import sparse
from scipy.optimize import linprog

import mrplan
from mrplan.models.axes import by_family
from mrplan.models.builder import family_blocks
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.one_family import OneFamily
from mrplan.models.parameters import PRODUCTS
from mrplan.models.parts.projects import acting_in
from mrplan.models.presolve.dominance import presolve
from mrplan.models.relaxation.cells import value_of
from mrplan.models.relaxation.model import relaxed_families, relaxed_model
from mrplan.models.relaxation.region import Region
from mrplan.models.repair.one_family import repair
from mrplan.solvers.exact.minlp.spatial.relaxation import PlantRegion, Relaxation
from tests.support.agreement_horizon import instance_of
from tests.support.agreement_priced import plant_for
from tests.support.any_plans import any_plans
from tests.support.awkward import awkward_instance
from tests.support.cases import STOCK_PAYS, random_plans
from tests.support.random_horizons import horizon_plant

ROUNDING = 1e-8
"""Everything is scaled, so that quantities, prices and emissions are all near 1."""
PLANS = 8
SEEDS = (*range(50), 160)  # the last reaches a kind of cell that is seldom best
PLANT_SEEDS = range(30)
HORIZON_SEEDS = 0, 6, 13, 17, 19, 23, 33, 46, 48, 57  # small, and with much of what is over time

# With no store, only the promise of service holds a demand. Keeping it takes a lower other price.
FULL_SERVICE = STOCK_PAYS[0].replace(
    name="full-service", min_service_new=[1, 0], max_stock_new=0, max_stock_reman=0
)
# The site emits far more than all production can, and so much do three projects each save.
_ON_SITE = {"cost": 1, "site_emission_saving": 150, "latest_start": 2}
LARGE_SITE = STOCK_PAYS[0].replace(
    name="large-site", site_emission=500, carbon_cap=500, projects=dict.fromkeys("ABC", _ON_SITE)
)


def feasible_plans(instance, count, seed):
    """For the paper's model: outcomes of plans that keep all requirements to the last digits."""
    plans = random_plans(instance, count, seed)
    return evaluate_plans(
        OneFamily.of(instance.data),
        plans[evaluate_plans(OneFamily.of(instance.data), plans).violation < 1e-13],
    )


def useful_plans(instance, count, seed):
    """Such plans, with no more production than `presolved` allows."""
    plans = repair(presolve(OneFamily.of(instance.data)), random_plans(instance, count, seed))
    return plans[evaluate_plans(instance.data, plans).violation < 1e-13]


def with_best_prices(evaluated):
    """The same production, investment and sales, at the prices that earn most.

    In each period of each plan: maximise `price @ sold - shortage_cost @ demand`, with demand at
    least what is sold, and exactly that where stock is left or service is promised.
    """
    data, plans = evaluated.data, evaluated.plans
    quantity, price = (
        size.repeat(2)[:, None] for size in (data.typical_quantity, data.typical_price)
    )

    def flat(values):  # by plan, then family, then period, then product
        return by_family(np.broadcast_to(values, plans.price.shape)).swapaxes(2, 3).ravel()

    by_period = (data.demand_slope * (price / quantity)[..., None]).reshape(-1, 2, 2, data.periods)
    blocks = by_period.transpose(0, 3, 1, 2).reshape(-1, 2, 2)
    slopes = sparse.block_diag([*blocks] * len(plans), format="csr")
    at_zero_price = data.demand_base + data.green_demand * plans.investment[..., None]
    needed = flat((evaluated.sold - at_zero_price) / quantity)
    is_held = (evaluated.stock > ROUNDING * quantity) | (data.min_service > 0)
    is_held = flat(is_held & data.sets_prices.repeat(2)[:, None])
    best = linprog(
        slopes.T @ flat(data.shortage_cost / price) - flat(evaluated.sold / quantity),
        A_ub=-slopes[~is_held],
        b_ub=-needed[~is_held],
        A_eq=slopes[is_held],
        b_eq=needed[is_held],
        bounds=np.column_stack([flat(data.min_price / price), flat(data.max_price / price)]),
    )
    prices = best.x.reshape(len(plans), -1, data.periods, 2).swapaxes(2, 3)
    return evaluate_plans(data, replace(plans, price=prices.reshape(plans.price.shape) * price))


class FamilyWitness:
    """One family's part of a feasible plan at its best prices, in that family's units."""

    def __init__(self, witness, family):
        self.name, self.family, self.data = (
            f"{witness}, family {family.data.index}",
            family,
            family.data,
        )
        self.space, self.planes = family.space, family.planes
        evaluated, number, units = witness.case.evaluated, witness.number, family.data.units
        own = number, slice(2 * family.data.index, 2 * family.data.index + 2)
        self.production = evaluated.plans.production[own] / units.quantity
        self.sold, self.lost = (
            evaluated.sold[own] / units.quantity,
            evaluated.lost[own] / units.quantity,
        )
        self.stock = evaluated.stock[own] / units.quantity
        self.price, self.investment = (
            evaluated.plans.price[own] / units.price,
            evaluated.plans.investment[own],
        )
        self.emissions = evaluated.family_emitted[number, family.data.index].sum() / units.carbon
        self.points = np.column_stack(
            [*self.sold, np.tile(self.investment, (self.data.periods, 1))]
        )
        self.opening = np.column_stack([self.data.initial_stock, self.stock[:, :-1]])
        self.totals = np.einsum("jkt,jt->jk", self.space.weights, self.production)

    def __repr__(self):
        return self.name

    @cached_property
    def cells_that_fit(self):
        """A mask of the cells whose prices this plan could charge, and earn as much by."""
        data, cells, period = self.data, self.space.cells, self.space.cells.period
        price = value_of(cells.price, self.points[period]).T
        unmet = data.demand_base + data.green_demand * self.investment[:, None] - self.sold
        unmet = unmet[:, period] + np.einsum("jic,ic->jc", data.demand_slope[..., period], price)
        keeps = self.stock[:, period] > ROUNDING
        allowed = (price >= data.min_price[:, period] - ROUNDING) & (unmet >= -ROUNDING)
        allowed &= price <= data.max_price[:, period] + ROUNDING
        allowed &= np.where(cells.served.T, unmet <= ROUNDING, ~keeps)
        earned = (price * self.sold[:, period] - data.shortage_cost[:, period] * unmet).sum(axis=0)
        best = (self.price * self.sold - data.shortage_cost * self.lost).sum(axis=0)
        return allowed.all(axis=0) & (earned >= best[period] - ROUNDING)

    def home(self, alive, low, high):
        """For each period, a cell of the space that fits and has the plan in its box; or -1."""
        cells = self.space.cells
        point = self.points[cells.period]
        in_box = ((low - ROUNDING <= point) & (point <= high + ROUNDING)).all(axis=1)
        found = np.where(alive & in_box & self.cells_that_fit, np.arange(len(cells)), -1)
        return np.maximum.reduceat(found, self.space.starts)

    def region(self, random):
        """A region that holds the plan: each end of each range is at it, near it or far off."""
        whole = self.space.whole

        def around(name):
            values = getattr(self, name)
            reach = random.choice([0, 0.01, 0.3, 10], (2, *values.shape))
            reach *= random.random(reach.shape) * random.choice([0.01, 1])
            return np.clip([values - reach[0], values + reach[1]], *getattr(whole, name))

        allowed = random.random(len(whole.allowed)) < random.random()
        allowed |= self.cells_that_fit if self.planes else False
        return Region(*map(around, ("investment", "totals", "production", "sold")), allowed)

    def lies_in(self, region):
        for name in "investment", "totals", "production", "sold":
            (low, high), values = getattr(region, name), getattr(self, name)
            if ((values < low - 1e-11) | (values > high + 1e-11)).any():
                return False
        if not self.planes:
            return True
        return (self.home(region.allowed, self.space.cells.low, self.space.cells.high) >= 0).all()

    def anchors(self, random):
        """Tangents that touch anywhere."""
        first = self.family.first_anchors
        return first + random.normal(0, 0.2, first.shape)


class Witness:
    """One feasible plan at its best prices. Profit and emissions are in the plant's units."""

    def __init__(self, case, number):
        self.case, self.number, units = case, number, case.instance.data.units
        self.profit = case.evaluated.profit[number] / units.money
        self.emissions = case.evaluated.emissions[number] / units.carbon
        self.families = [FamilyWitness(self, family) for family in case.families]

    def __repr__(self):
        return f"plan {self.number} of {self.case.name}"

    @cached_property
    def fixings(self):
        """The value of each of the relaxation's binaries."""
        case = self.case
        family_of = dict(zip(map(id, family_blocks(case.model)), self.families, strict=True))

        def value(binary):
            name = binary.parent_component().local_name
            if name == "started":
                project, period = binary.index()
                acting = acting_in(case.data, case.evaluated.plans)[self.number]
                return acting[case.data.members.projects.index(project), period - 1]
            if name == "taken":
                project = case.data.members.projects.index(binary.index())
                return case.evaluated.plans.projects[self.number, project]
            own, (product, period) = family_of[id(binary.parent_block())], binary.index()
            at = PRODUCTS.index(product), period - 1
            return own.production[at] > 0 if name == "setup" else own.lost[at] > ROUNDING

        variables = case.model.component_data_objects(pyo.Var)
        return np.array([value(v) for v in variables if v.is_binary()], dtype=float)

    def region(self, random):
        """With some of its binaries fixed."""
        relaxation = self.case.relaxation
        region = PlantRegion(
            tuple(own.region(random) for own in self.families), relaxation.whole.fixings
        )
        which = np.flatnonzero(random.random(len(self.fixings)) < 0.6)
        return relaxation.with_binaries(region, which, self.fixings[which])

    def lies_in(self, region):
        pairs = zip(self.families, region.families, strict=True)
        is_other = np.abs(region.fixings - self.fixings) > 0
        return not is_other.any() and all(own.lies_in(part) for own, part in pairs)


class Case:
    """A feasible instance with its relaxation and some of its plans."""

    def __init__(self, instance, plans):
        self.instance, self.name, self.data = instance, instance.name, presolve(instance.data)
        self.families = relaxed_families(self.data)
        self.evaluated = with_best_prices(evaluate_plans(instance.data, plans))
        self.witnesses = [Witness(self, number) for number in range(len(plans))]

    @cached_property
    def model(self):
        return relaxed_model(self.data, self.families)

    @cached_property
    def relaxation(self):
        assert all(family.root for family in self.families), f"{self.name} is called infeasible"
        return Relaxation.of(self.data, self.families, lambda: None)


@cache
def paper_cases():
    instances = [*STOCK_PAYS, *(awkward_instance(seed, 1 + seed % 3) for seed in SEEDS)]
    plans = [useful_plans(instance, PLANS, seed) for seed, instance in enumerate(instances)]
    return [Case(*pair) for pair in zip(instances, plans, strict=True) if len(pair[1])]


@cache
def plant_cases():
    """Random plants with all features mixed. Every second has rules."""
    cases = [Case(FULL_SERVICE, any_plans(FULL_SERVICE, 2 * PLANS, 0))]
    for seed in PLANT_SEEDS:
        with suppress(mrplan.InputError):  # its profit has no bound
            instance = plant_for(seed)
            if len(plans := any_plans(instance, PLANS // 2, seed)):
                cases.append(Case(instance, plans))
    return cases


@cache
def horizon_cases():
    """Random plants with discounting, closing values, the site's own emissions and starts."""
    drawn = [instance_of(horizon_plant(seed, priced=True)) for seed in HORIZON_SEEDS]
    return [Case(own, any_plans(own, PLANS, seed=0)) for own in (LARGE_SITE, *drawn)]


def all_cases():
    return paper_cases() + plant_cases() + horizon_cases()


@cache
def plant_regions():
    """Each witness with a region that holds it, and that region's bounds for each family."""
    random, found = np.random.default_rng(0), []
    for witness in (witness for case in all_cases() for witness in case.witnesses):
        region = witness.region(random)
        pairs = zip(witness.families, region.families, strict=True)
        bounds = [own.space.bounds(part) for own, part in pairs]
        assert all(bounds), f"{witness} is in a region that is called empty"
        found.append((witness, region, bounds))
    return found


def family_regions():
    """Each family's part of a witness, with its bounds."""
    return [
        pair for w, _, bounds in plant_regions() for pair in zip(w.families, bounds, strict=True)
    ]


def priced_regions():
    return [(own, bounds) for own, bounds in family_regions() if own.planes]
