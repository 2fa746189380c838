"""Any plan of any plant, worked out in plain loops that share no code with mrplan.

A plant is the nested dict of a JSON file. A plan is

    {"families": {name: {"production_new": [...], "production_reman": [...],
                         "price_new": [...], "price_reman": [...],
                         "investment_new": x, "investment_reman": x,
                         "returns": [...]}},
     "projects": [names],
     "project_starts": {name: period from 1}}

where the name is None for a plant without `families`, and what is no decision may be absent. The
judge has no tolerance: any production above zero is charged its setup.
"""

import math
from typing import NamedTuple

from tests.support.textbook_plant import KINDS, demand_at, resolve


class Verdict(NamedTuple):
    profit: float
    emissions: float
    violation: float  # the largest, in its requirement's own unit; 0 for a feasible plan


def evaluate(plant, plan):
    """The plan's profit and emissions, and its largest violation of any requirement."""
    books = _keep_books(resolve(plant), plan)
    return Verdict(books.profit, sum(books.emitted), max(books.violations.values(), default=0.0))


def emitted(plant, plan):
    """The plan's emissions in each period."""
    return _keep_books(resolve(plant), plan).emitted


def violations(plant, plan):
    """By how much the plan misses each requirement, keyed by (what, whose, period from 1)."""
    return _keep_books(resolve(plant), plan).violations


class _Books:
    def __init__(self, plant):
        self.periods = range(plant.periods)
        self.discount = plant.discount
        self.profit = 0.0
        self.emitted = list(plant.site_emission)
        self.free_permits = [0.0] * plant.periods
        self.violations = {}

    def earn(self, t, money):
        self.profit += self.discount[t] * money

    def value_store(self, value, opening, closing):
        self.profit += value * (self.discount[-1] * closing - opening)

    def require(self, low, value, high, what, whose, t=None):
        miss = max(low - value, value - high) if math.isfinite(value) else math.inf
        if miss > 0:
            self.violations[what, whose, None if t is None else t + 1] = miss


def _keep_books(plant, plan):
    books = _Books(plant)
    acting = _take_projects(books, plant, plan)
    production = {}
    for name, family in plant.families.items():
        decisions = plan["families"][name]
        made = {}
        for kind in KINDS:
            given = decisions.get(f"production_{kind}")
            made[kind] = [0.0] * plant.periods if given is None else given
        investment = _invest(books, name, family, decisions)
        _produce(books, name, family, made, investment, acting)
        prices = _set_prices(books, name, family, decisions)
        sold = _sell(books, name, family, made, prices, investment)
        _collect(books, name, family, made["reman"], sold, decisions.get("returns"))
        production[name] = made
    _use_resources(books, plant, production)
    _settle_carbon(books, plant)
    return books


def _take_projects(books, plant, plan):
    """Returns the projects that act in each period."""
    taken = {name: plant.projects[name] for name in sorted(plan.get("projects") or [])}
    acting = [[] for _ in books.periods]
    for name, project in taken.items():
        start = plan.get("project_starts", {}).get(name, project.starts[0] + 1) - 1
        books.require(project.starts[0], start, project.starts[-1], "start", name)
        books.profit -= project.charge[start]
        for t in books.periods[start:]:
            acting[t].append(project)
            books.emitted[t] -= project.site_emission_saving[t]
            books.earn(t, project.site_cost_saving[t])
        if project.group:
            members = [other for other in taken.values() if other.group == project.group]
            books.require(0, len(members), 1, "projects of a group", project.group)
    return acting


def _invest(books, name, family, decisions):
    investment = {}
    for kind in KINDS:
        x = decisions.get(f"investment_{kind}") or 0.0
        books.require(0, x, 1 if family.invests else 0, f"investment_{kind}", name)
        investment[kind] = x if family.invests else 0.0
        # cost = investment_scale * (investment_base ** x - 1)
        books.profit -= family.investment_scale * (family.investment_base ** investment[kind] - 1)
    return investment


def _produce(books, name, family, made, investment, acting):
    for kind, product in family.products.items():
        for t in books.periods:
            q = made[kind][t]
            least, most = product.min_production[t], product.max_production[t]
            books.require(least, q, most, f"production_{kind}", name, t)

            # rate = emission * (1 - max_abatement) ** x - savings of the projects acting in t
            rate = product.emission[t] * (1 - product.max_abatement[t]) ** investment[kind]
            unit_cost = product.unit_cost[t]
            for project in acting[t]:
                rate -= project.emission_saving[name, kind][t]
                unit_cost -= project.cost_saving[name, kind][t]
            books.earn(t, -unit_cost * q)
            books.emitted[t] += rate * q
            books.free_permits[t] += product.free_permits[t] * q

            if q > 0:
                books.require(product.min_batch[t], q, math.inf, f"batch_{kind}", name, t)
                books.earn(t, -product.setup_cost[t])
                books.emitted[t] += product.setup_emission[t]


def _set_prices(books, name, family, decisions):
    if not family.sets_prices:
        return {kind: product.price for kind, product in family.products.items()}
    prices = {kind: decisions[f"price_{kind}"] for kind in KINDS}
    for kind, product in family.products.items():
        for t in books.periods:
            least, most = product.min_price[t], product.max_price[t]
            books.require(least, prices[kind][t], most, f"price_{kind}", name, t)
    return prices


def _sell(books, name, family, made, prices, investment):
    """Serve demand from stock. A pooled family's sales all count as sales of new units."""
    sales = {kind: [0.0 for _ in books.periods] for kind in KINDS}
    for kind, sources in family.sources.items():
        product = family.products[kind]
        stock = product.initial_stock
        for t in books.periods:
            demand = demand_at(family, kind, prices, t) + product.green_demand[t] * investment[kind]
            books.require(0, demand, math.inf, f"demand_{kind}", name, t)

            # sold = min(demand, stock[t-1] + q),  stock[t] = stock[t-1] + q - sold
            at_hand = stock + sum(made[source][t] for source in sources)
            sold = min(demand, at_hand)
            stock = at_hand - sold
            sales[kind][t] = sold
            least_sold = product.min_service[t] * demand
            books.require(least_sold, sold, math.inf, f"service_{kind}", name, t)
            least, most = product.min_stock[t], product.max_stock[t]
            books.require(least, stock, most, f"stock_{kind}", name, t)

            books.earn(t, prices[kind][t] * sold)
            books.earn(t, -product.shortage_cost[t] * (demand - sold))
            books.earn(t, -product.holding_cost[t] * stock)
            books.emitted[t] += product.holding_emission[t] * stock
        books.value_store(product.closing_value, product.initial_stock, stock)
    return sales


def _collect(books, name, family, remanufactured, sold, planned_returns):
    used, available = [], []
    for t in books.periods:
        # used = q / (remanufacturable_rate * reman_yield); at a yield of zero, q must be zero
        per_core = family.units_per_core[t]
        used.append(remanufactured[t] / per_core if per_core else 0.0)

        # available = max_returns + sum_j return_rate[j,t] * sold[j, t - return_lag]
        available.append(family.max_returns[t])
        if t >= family.return_lag:
            for kind, product in family.products.items():
                available[t] += product.return_rate[t] * sold[kind][t - family.return_lag]

    returns = (
        _latest_returns(family, used, available) if planned_returns is None else planned_returns
    )
    cores = family.initial_cores
    for t in books.periods:
        books.require(family.min_returns[t], returns[t], available[t], "returns", name, t)

        # cores[t] = cores[t-1] + returns - used
        cores += returns[t] - used[t]
        books.require(0, cores, family.max_cores[t], "cores", name, t)
        books.earn(t, -family.return_cost[t] * returns[t] - family.core_holding_cost[t] * cores)
    books.value_store(family.core_closing_value, family.initial_cores, cores)


def _latest_returns(family, used, available):
    """Each period collects what it lacks. What it cannot get, the nearest earlier ones collect."""
    returns, cores = [], []
    for t, needed in enumerate(used):
        opening = cores[-1] if cores else family.initial_cores
        returns.append(max(family.min_returns[t], needed - opening))
        cores.append(opening + returns[t] - needed)
        for earlier in reversed(range(t)):
            room = min(family.max_cores[k] - cores[k] for k in range(earlier, t))
            too_many = returns[t] - max(available[t], family.min_returns[t])
            moved = max(0.0, min(too_many, available[earlier] - returns[earlier], room))
            returns[earlier] += moved
            returns[t] -= moved
            for k in range(earlier, t):
                cores[k] += moved
    return returns


def _use_resources(books, plant, production):
    for resource_name, resource in plant.resources.items():
        for t in books.periods:
            # overtime = max(0, sum of (per_unit * q + per_setup * [q > 0]) - capacity)
            load = 0.0
            for name, made in production.items():
                for kind in KINDS:
                    load += resource.per_unit[name, kind][t] * made[kind][t]
                    if made[kind][t] > 0:
                        load += resource.per_setup[name, kind][t]
            overtime = max(0.0, load - resource.capacity[t])
            books.require(0, overtime, resource.max_overtime[t], "overtime", resource_name, t)
            books.earn(t, -resource.overtime_cost[t] * overtime)


def _settle_carbon(books, plant):
    for periods in plant.settlements:
        # net = sum of (emitted - carbon_cap - free_permits * q): bought if positive, else sold
        net = 0.0
        for t in periods:
            net += books.emitted[t] - plant.carbon_cap[t] - books.free_permits[t]
        prices = plant.carbon_price if net > 0 else plant.carbon_sale_price
        books.earn(periods[-1], -prices[periods[-1]] * net)
