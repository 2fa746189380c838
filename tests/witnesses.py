"""Feasible plans that each piece of the proof must cover, and regions and trees around them.

Nothing here takes a bound or a price from the relaxation: the evaluator judges the plans, and
SciPy's linear programming sets their prices.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from unittest.mock import Mock

import numpy as np
from awkward import awkward_instance
from cases import STOCK_PAYS, random_plans
from scipy import sparse
from scipy.optimize import linprog

from mrplan.models.evaluator import outcome_of
from mrplan.models.plans import Plans, join
from mrplan.models.relaxation.cells import value_of
from mrplan.models.relaxation.model import relaxed_model
from mrplan.models.relaxation.planes import Planes
from mrplan.models.relaxation.region import Region, Space
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.pool import Pool
from mrplan.solvers.exact.priced.compiled import Compiled
from mrplan.solvers.exact.priced.starts import greedy_plans, in_scaled_units, in_true_units
from mrplan.solvers.exact.priced.tree import Tree

ROUNDING = 1e-8
"""Instances are scaled, so that quantities, prices and emissions are all near 1."""
PLANS = 10
SOLVES = 40
SEEDS = (*range(60), 160)  # the last reaches a kind of cell that is seldom best


def feasible_plans(instance, count, seed):
    """The outcomes of up to `count` plans that keep every requirement to the last digits."""
    plans = random_plans(instance, count, seed)
    return outcome_of(
        instance.one_family, plans[outcome_of(instance.one_family, plans).violation < 1e-13]
    )


def with_best_prices(outcome):
    """The same production, investment and sales, at the prices that earn most.

    In each period of each plan: maximise `price @ sold - shortage_cost @ demand`, with demand at
    least what is sold, and exactly that where stock is left.
    """
    data, plans = outcome.data, outcome.plans
    slopes = sparse.block_diag([*data.demand_slope.transpose(2, 0, 1)] * len(plans), format="csr")

    def flat(values):  # by plan, then period, then product
        return np.broadcast_to(values, plans.price.shape).transpose(0, 2, 1).ravel()

    needed = flat(outcome.sold - data.demand(0 * plans.price, plans.investment))
    keeps = flat(outcome.stock) > ROUNDING
    best = linprog(
        slopes.T @ flat(data.shortage_cost) - flat(outcome.sold),
        A_ub=-slopes[~keeps],
        b_ub=-needed[~keeps],
        A_eq=slopes[keeps],
        b_eq=needed[keeps],
        bounds=np.column_stack([flat(data.min_price), flat(data.max_price)]),
    )
    price = best.x.reshape(len(plans), -1, 2).transpose(0, 2, 1)
    return outcome_of(data, Plans(plans.production, price, plans.investment))


@dataclass(frozen=True)
class Witness:
    """One feasible plan at its best prices. Arrays have no axis for the plan."""

    case: "Case"
    number: int

    def __repr__(self):
        return f"plan {self.number} of {self.case.name}"

    def __getattr__(self, name):
        outcome = self.case.outcome
        return getattr(outcome if hasattr(outcome, name) else outcome.plans, name)[self.number]

    @cached_property
    def points(self):
        """(period, 4): sales and investments."""
        return np.column_stack([*self.sold, np.tile(self.investment, (self.case.data.periods, 1))])

    @cached_property
    def opening(self):
        return np.column_stack([self.case.data.initial_stock, self.stock[:, :-1]])

    @cached_property
    def totals(self):
        return self.production @ self.case.space.weights.T

    def cells_that_fit(self, cells):
        """A mask of the cells whose prices this plan could charge, and earn as much by."""
        data, period = self.case.data, cells.period
        price = value_of(cells.price, self.points[period]).T
        unmet = data.demand_base + data.green_demand * self.investment[:, None] - self.sold
        unmet = unmet[:, period] + np.einsum("jic,ic->jc", data.demand_slope[..., period], price)
        keeps = self.stock[:, period] > ROUNDING
        allowed = (price >= data.min_price[:, period] - ROUNDING) & (unmet >= -ROUNDING)
        allowed &= (price <= data.max_price[:, period] + ROUNDING) & (cells.served.T | ~keeps)
        earned = (price * self.sold[:, period] - data.shortage_cost[:, period] * unmet).sum(axis=0)
        best = (self.price * self.sold - data.shortage_cost * self.lost).sum(axis=0)
        return allowed.all(axis=0) & (earned >= best[period] - ROUNDING)

    def home(self, alive, low, high):
        """For each period, a cell of the space that fits and has the plan in its box; or -1."""
        cells = self.case.space.cells
        point = self.points[cells.period]
        in_box = ((low - ROUNDING <= point) & (point <= high + ROUNDING)).all(axis=1)
        found = np.where(alive & in_box & self.cells_that_fit(cells), np.arange(len(cells)), -1)
        return np.maximum.reduceat(found, self.case.space.starts)

    def region(self, random):
        """A region that holds the plan: each end of each range is at it, near it or far off."""

        def around(values):
            reach = random.choice([0, 0.01, 0.3, 10], (2, *values.shape))
            reach *= random.random(reach.shape) * random.choice([0.01, 1])
            return np.array([values - reach[0], values + reach[1]])

        cells = self.case.space.cells
        allowed = self.cells_that_fit(cells) | (random.random(len(cells)) < random.random())
        investment = around(self.investment).clip(0, 1)
        return Region(investment, around(self.totals), around(self.sold), allowed)

    def lies_in(self, region):
        ranges = (region.investment, region.totals, region.sold)
        for (low, high), values in zip(
            ranges, (self.investment, self.totals, self.sold), strict=True
        ):
            if ((values < low) | (values > high)).any():
                return False
        space = self.case.space
        return (self.home(region.allowed, space.cells.low, space.cells.high) >= 0).all()


class Case:
    """A feasible instance as the solvers see it, with its relaxation and some of its plans."""

    def __init__(self, instance, plans):
        self.instance, self.name, self.data = instance, instance.name, instance.one_family.scaled()
        scaled = in_scaled_units(instance.one_family, plans)
        useful = np.minimum(scaled.production, self.data.max_production)
        trimmed = Plans(useful, scaled.price, scaled.investment)
        self.outcome = with_best_prices(outcome_of(self.data, trimmed))
        self.witnesses = [Witness(self, number) for number in range(len(plans))]
        self.space = Space(self.data)
        self.planes = Planes(self.space)

    @cached_property
    def model(self):
        return relaxed_model(self.planes, self.planes.root_values())

    @cached_property
    def compiled(self):
        return Compiled(self.model)

    def values(self, bounds, random):
        """The relaxation's parameters for a region, with tangents that touch anywhere."""
        anchors = self.planes.first_anchors()
        return self.planes.values(bounds, anchors + random.normal(0, 0.2, anchors.shape))


@cache
def all_cases():
    instances = [*STOCK_PAYS, *(awkward_instance(seed, 1 + seed % 3) for seed in SEEDS)]
    outcomes = [feasible_plans(instance, PLANS, seed) for seed, instance in enumerate(instances)]
    return [Case(i, o.plans) for i, o in zip(instances, outcomes, strict=True) if len(o.plans)]


@cache
def all_regions():
    """Each witness with the bounds of a region that holds it."""
    random = np.random.default_rng(0)
    witnesses = [witness for case in all_cases() for witness in case.witnesses]
    regions = [(w, w.case.space.bounds(w.region(random))) for w in witnesses]
    assert [witness for witness, bounds in regions if bounds is None] == [], "called empty"
    return regions


def grown(case):
    """A tree after a few solves, with plans that include the best that it has met."""
    pool = Pool(case.data, tie_break=0)
    pool.offer(join([case.outcome.plans, greedy_plans(case.data)]))
    tree = Tree(Mock(pool=pool), Clock(), jobs=1)
    limits = np.linspace(case.data.least_emissions, pool.emissions[-1], 4)
    tree.prove(np.append(limits, np.inf), 1e-6, stop=lambda _: tree.solves >= SOLVES)
    best = [
        in_true_units(case.instance.one_family, pool.plan_at(emissions), np.inf)
        for emissions in pool.emissions
    ]
    others = feasible_plans(case.instance, 20, seed=2).plans
    return tree, Case(case.instance, join([*best, others]))


@cache
def all_trees():
    return [grown(case) for case in all_cases()[:24]]


def nodes_that_hold(witness, node):
    if witness.lies_in(node.region):
        yield node
        for child in node.children:
            yield from nodes_that_hold(witness, child)
