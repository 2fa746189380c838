"""The model that a modeller would write first for a plant, and a solver in a loop over limits.

It is the peer of the benchmarks and the oracle of the property tests, so it shares no code with
mrplan. The model has no variable that it could plainly do without, and no tightening of any kind.
It is a MILP, for HiGHS, if the plant's families are `forecast` or `pooled` and none invests
continuously. Otherwise it is for SCIP.

Every big-M is `max_production`. Where that is left out, a generous stand-in takes its place: see
`stand_in`. A plant in which overproduction pays can reach it, and its optimum is then understated.

Variables are indexed by the positions of families, resources and projects, and by periods from 0.
"""

import math
from typing import NamedTuple

import pyomo.environ as pyo
from pyomo.common.tee import capture_output
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

from tests.support.textbook_plant import KINDS, demand_at, resolve, years

# HiGHS reads this as infinite. Pyomo would drop a bound that starts infinite, and never update it.
NO_LIMIT = 1e20
_INFEASIBLE = (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded)


def stand_in(family):
    """Twice all that the family could sell, be made to produce, or keep in a finite store."""
    total = family.initial_cores + sum(family.min_returns)
    for product in family.products.values():
        total += sum(product.demand) + sum(product.min_production)
        total += max(product.min_batch) + max(product.min_stock)
        total += max(filter(math.isfinite, product.max_stock), default=0)
    return 2 * total


def path_rules(plant, limits):
    """Limits on the emissions of the first years, or of all, as rules for either solver."""
    return [
        ({("emitted", None, (t,)): share for t, share in enumerate(shares, 1) if share}, None, most)
        for shares, most in zip(years(plant), limits, strict=False)
        if math.isfinite(most)
    ]


def _or_none(limit):
    return limit if math.isfinite(limit) else None


class _Builder:
    """Adds the model's parts in turn. Each part appends its terms to the shared accounts."""

    def __init__(self, plant, rules):
        self.plant = plant
        self.periods = range(plant.periods)
        self.gains = []
        self.emitted = [[amount] for amount in plant.site_emission]
        self.granted = [[] for _ in self.periods]

        m = self.m = pyo.ConcreteModel()
        m.rows = pyo.ConstraintList()
        # An entry of these variables exists only once a part has used it.
        for name in ("make", "sold", "stock", "returns", "cores", "overtime", "make_with"):
            m.add_component(name, pyo.Var(pyo.Any, dense=False, within=pyo.NonNegativeReals))
        for name in ("setup", "sold_out", "take", "start"):
            m.add_component(name, pyo.Var(pyo.Any, dense=False, within=pyo.Binary))
        for name in ("shortfall", "price", "invest"):
            m.add_component(name, pyo.Var(pyo.Any, dense=False, within=pyo.NonNegativeReals))

        for f, (name, family) in enumerate(plant.families.items()):
            self.add_investment(f, family)
            self.add_production(f, name, family)
            self.add_sales(f, family)
            self.add_returns(f, family)
        self.add_resources()
        self.add_projects()
        self.add_carbon_account()
        self.add_rules(rules)

        m.profit = pyo.Objective(expr=pyo.quicksum(self.gains), sense=pyo.maximize)
        m.emissions = pyo.Expression(expr=sum(pyo.quicksum(terms) for terms in self.emitted))
        m.emission_limit = pyo.Param(mutable=True, initialize=NO_LIMIT, within=pyo.Reals)
        m.within_limit = pyo.Constraint(expr=(None, m.emissions, m.emission_limit))

    def earn(self, t, money):
        self.gains.append(self.plant.discount[t] * money)

    def value_store(self, value, opening, closing):
        self.gains.append(value * (self.plant.discount[-1] * closing - opening))

    def add_investment(self, f, family):
        for kind, product in family.products.items():
            if family.invests and product.made:
                # cost = investment_scale * (investment_base ** x - 1)
                x = self.m.invest[f, kind]
                x.setub(1)
                growth = pyo.exp(math.log(family.investment_base) * x)
                self.gains.append(-family.investment_scale * (growth - 1))

    def invested(self, f, kind):
        return dict(self.m.invest.items()).get((f, kind), 0)

    def add_production(self, f, name, family):
        m = self.m
        generous = stand_in(family)
        for kind, product in family.products.items():
            if not product.made:
                continue
            for t in self.periods:
                make = m.make[f, kind, t]
                most = product.max_production[t]
                most = most if math.isfinite(most) else generous
                make.bounds = (product.min_production[t], most)
                self.earn(t, -product.unit_cost[t] * make)
                # rate = emission * (1 - max_abatement) ** x
                left = pyo.exp(math.log(1 - product.max_abatement[t]) * self.invested(f, kind))
                self.emitted[t].append(product.emission[t] * left * make)
                self.granted[t].append(product.free_permits[t] * make)

                takes_time = any(r.per_setup[name, kind][t] for r in self.plant.resources.values())
                charged = product.setup_cost[t] or product.setup_emission[t]
                if charged or takes_time or product.min_batch[t]:
                    # min_batch * setup <= make <= max_production * setup
                    setup = m.setup[f, kind, t]
                    m.rows.add(make <= most * setup)
                    if product.min_batch[t]:
                        m.rows.add(make >= product.min_batch[t] * setup)
                    self.earn(t, -product.setup_cost[t] * setup)
                    self.emitted[t].append(product.setup_emission[t] * setup)

    def add_prices(self, f, family):
        """Returns each product's price in each period: a number, or else a variable."""
        if not family.sets_prices:
            return {kind: product.price for kind, product in family.products.items()}
        for kind, product in family.products.items():
            for t in self.periods:
                self.m.price[f, kind, t].bounds = (product.min_price[t], product.max_price[t])
        return {kind: [self.m.price[f, kind, t] for t in self.periods] for kind in KINDS}

    def add_sales(self, f, family):
        m, prices = self.m, self.add_prices(f, family)
        for kind, sources in family.sources.items():
            product = family.products[kind]
            if not product.made:
                continue
            opening = most_at_hand = product.initial_stock
            for t in self.periods:
                demand = demand_at(family, kind, prices, t)
                demand += product.green_demand[t] * self.invested(f, kind)
                sold, stock = m.sold[f, kind, t], m.stock[f, kind, t]

                # min_service * demand <= sold <= demand
                if isinstance(demand, float):
                    sold.bounds = (product.min_service[t] * demand, demand)
                else:
                    sold.setub(max(0, compute_bounds_on_expr(demand)[1]))
                    m.rows.add(sold <= demand)
                    m.rows.add(sold >= product.min_service[t] * demand)
                stock.bounds = (product.min_stock[t], _or_none(product.max_stock[t]))

                # stock[t] = stock[t-1] + made - sold
                made = [m.make[f, j, t] for j in sources if family.products[j].made]
                m.rows.add(stock == opening + sum(made) - sold)
                opening = stock

                # sold = min(demand, at hand): either no sale is lost, or no stock is left.
                # Where the bounds already fix sales at demand, there is nothing to choose.
                most_at_hand += sum(make.ub for make in made)
                if product.min_service[t] < 1 and sold.ub:
                    sold_out = m.sold_out[f, kind, t]
                    m.rows.add(demand - sold <= sold.ub * sold_out)
                    m.rows.add(stock <= min(product.max_stock[t], most_at_hand) * (1 - sold_out))

                self.earn(t, prices[kind][t] * sold)
                self.earn(t, -product.shortage_cost[t] * (demand - sold))
                self.earn(t, -product.holding_cost[t] * stock)
                self.emitted[t].append(product.holding_emission[t] * stock)
            self.value_store(product.closing_value, product.initial_stock, stock)

    def add_returns(self, f, family):
        m = self.m
        remanufactures = family.products["reman"].made
        if not (
            remanufactures or family.initial_cores or any(family.min_returns + family.max_cores)
        ):
            return
        opening = family.initial_cores
        for t in self.periods:
            # min_returns <= returns <= max_returns + sum_j return_rate[j,t] * sold[j, t - lag]
            returns = m.returns[f, t]
            returns.setlb(family.min_returns[t])
            then = t - family.return_lag
            coming_back = [
                product.return_rate[t] * m.sold[f, kind, then]
                for kind, product in family.products.items()
                if product.return_rate[t] and (f, kind, then) in m.sold
            ]
            if math.isfinite(family.max_returns[t]):
                m.rows.add(returns <= family.max_returns[t] + sum(coming_back))

            # cores[t] = cores[t-1] + returns - make / (remanufacturable_rate * reman_yield)
            cores = used = 0
            if family.max_cores[t]:
                cores = m.cores[f, t]
                cores.setub(_or_none(family.max_cores[t]))
            if remanufactures and family.units_per_core[t]:
                used = m.make[f, "reman", t] / family.units_per_core[t]
            m.rows.add(cores == opening + returns - used)
            opening = cores

            self.earn(t, -family.return_cost[t] * returns)
            self.earn(t, -family.core_holding_cost[t] * cores)
        self.value_store(family.core_closing_value, family.initial_cores, cores)

    def products_made(self):
        """The position and name of the family, and the kind, of each product that is made."""
        return [
            (f, name, kind)
            for f, (name, family) in enumerate(self.plant.families.items())
            for kind in KINDS
            if family.products[kind].made
        ]

    def add_resources(self):
        m = self.m
        products = self.products_made()
        for r, resource in enumerate(self.plant.resources.values()):
            for t in self.periods:
                # sum of (per_unit * make + per_setup * setup) <= capacity + overtime
                load = []
                for f, name, kind in products:
                    if per_unit := resource.per_unit[name, kind][t]:
                        load.append(per_unit * m.make[f, kind, t])
                    if per_setup := resource.per_setup[name, kind][t]:
                        load.append(per_setup * m.setup[f, kind, t])
                if not load or math.isinf(resource.capacity[t]):
                    continue
                overtime = 0
                if resource.max_overtime[t]:
                    overtime = m.overtime[r, t]
                    overtime.setub(_or_none(resource.max_overtime[t]))
                m.rows.add(sum(load) <= resource.capacity[t] + overtime)
                self.earn(t, -resource.overtime_cost[t] * overtime)

    def add_projects(self):
        m = self.m
        groups = {}
        for p, project in enumerate(self.plant.projects.values()):
            take = m.take[p]
            if project.group:
                groups.setdefault(project.group, []).append(take)

            # One binary for each possible start, of which a project that is taken has one.
            starts = {project.starts[0]: take}
            if len(project.starts) > 1:
                starts = {b: m.start[p, b] for b in project.starts}
                m.rows.add(sum(starts.values()) == take)
            self.gains += [-project.charge[b] * start for b, start in starts.items()]
            for t in self.periods[project.starts[0] :]:
                self.add_savings(p, project, t, sum(starts[b] for b in starts if b <= t))
        for members in groups.values():
            if len(members) > 1:
                m.rows.add(sum(members) <= 1)

    def add_savings(self, p, project, t, acts):
        m = self.m
        self.earn(t, project.site_cost_saving[t] * acts)
        self.emitted[t].append(-project.site_emission_saving[t] * acts)
        for f, name, kind in self.products_made():
            emission_saving = project.emission_saving[name, kind][t]
            cost_saving = project.cost_saving[name, kind][t]
            if not (emission_saving or cost_saving):
                continue
            # make_with = acts * make, which these rows give exactly where acts is 0 or 1
            make, make_with = m.make[f, kind, t], m.make_with[p, f, kind, t]
            m.rows.add(make_with <= make)
            m.rows.add(make_with <= make.ub * acts)
            m.rows.add(make_with >= make - make.ub * (1 - acts))
            self.earn(t, cost_saving * make_with)
            self.emitted[t].append(-emission_saving * make_with)

    def add_carbon_account(self):
        m, plant = self.m, self.plant
        for periods in plant.settlements:
            net = sum(
                sum(self.emitted[t]) - plant.carbon_cap[t] - sum(self.granted[t]) for t in periods
            )
            # cost = sale price * net + (price - sale price) * max(0, net)
            last = periods[-1]
            self.earn(last, -plant.carbon_sale_price[last] * net)
            if spread := plant.carbon_price[last] - plant.carbon_sale_price[last]:
                m.rows.add(m.shortfall[last] >= net)
                self.earn(last, -spread * m.shortfall[last])

    def add_rules(self, rules):
        """Each is (weights by term, least, most), as `random_rules.drawn_rules` gives them."""
        m = self.m
        if rules:  # stands for all that this model has no variable for
            m.nothing = pyo.Var(bounds=(0, 0))

        def amount(variable, f, at):
            if variable == "taken":
                return m.take[list(self.plant.projects).index(at[0])]
            if variable == "emitted":
                return sum(self.emitted[at[0] - 1], m.nothing)
            if variable == "investment":
                return self.invested(f, at[0]) + m.nothing
            index = f, *at[:-1], at[-1] - 1
            of_family = m.make if variable == "production" else m.component(variable)
            return dict(of_family.items()).get(index, m.nothing)

        for weights, *limits in rules:
            largest = max(map(abs, weights.values()))
            total = sum(weight / largest * amount(*term) for term, weight in weights.items())
            least, most = (None if limit is None else limit / largest for limit in limits)
            # Pyomo's interface to SCIP would take a constant off only one side of a two-sided row.
            if least is not None:
                m.rows.add((least, total, None))
            if most is not None:
                m.rows.add((None, total, most))


class Solution(NamedTuple):
    """A plan's profit and emissions, both None if time ran out first, and the objective's bound."""

    profit: float | None
    bound: float
    emissions: float | None


class TextbookSolver:
    """A linear plant's model, built and handed to HiGHS once. `options` are HiGHS's own."""

    def __init__(self, plant, options=None, rules=()):
        self.plant, self._has_rules = resolve(plant), bool(rules)
        m = self.model = _Builder(self.plant, rules).m
        m.cleanest = pyo.Objective(expr=m.emissions)
        m.cleanest.deactivate()
        self._objective = m.profit
        self._is_lp = not (len(m.setup) or len(m.sold_out) or len(m.take))
        self._seconds_spent = 0.0

        self._highs = Highs()
        config = self._highs.config
        config.load_solutions = config.raise_exception_on_nonoptimal_result = False
        config.solver_options.set_value({"log_to_console": False} | (options or {}))
        # Only the limit changes between solves, so Pyomo need not search for other changes.
        for check in config.auto_updates:
            config.auto_updates[check] = check == "update_parameters"
        m.emission_limit = 0  # every solve sets its own; loading NO_LIMIT prints a notice
        self._highs.set_instance(m)

    def best_profit(self, limit=None, gap=1e-6, seconds=None):
        """The best plan within the limit, to an absolute gap, or None if there is no plan."""
        return self._solve(self.model.profit, limit, gap, seconds)

    def least_emissions(self, gap=1e-6, seconds=None):
        """A cleanest plan, or None. The bound is on emissions, and the profit is not the best."""
        return self._solve(self.model.cleanest, None, gap, seconds)

    def _solve(self, objective, limit, gap, seconds):
        m = self.model
        if objective is not self._objective:
            self._objective.deactivate()
            objective.activate()
            with capture_output(capture_fd=True):  # HiGHS remarks on the empty Hessian
                self._highs.set_objective(objective)
            self._objective = objective
        m.emission_limit = math.inf if limit is None else limit

        # HiGHS remembers its options, so "no time limit" has to be said too.
        seconds = math.inf if seconds is None else seconds
        # It times a MILP from the start of the solve, but an LP over all solves so far.
        if self._is_lp:
            seconds += self._seconds_spent
        results = self._highs.solve(m, abs_gap=gap, rel_gap=0, time_limit=seconds)
        self._seconds_spent = results.timing_info.highs_time

        # All production is bounded, so "infeasible or unbounded" can only be the first, unless
        # it pays to store cores without end. Such a plant needs a limit from the caller.
        ended = results.termination_condition
        if ended in _INFEASIBLE:
            return None
        if ended not in (
            TerminationCondition.convergenceCriteriaSatisfied,
            TerminationCondition.maxTimeLimit,
        ):
            raise RuntimeError(f"HiGHS ended with {ended.name}")

        bound = results.objective_bound
        if bound is None:
            bound = math.inf if objective is m.profit else -math.inf
        if results.incumbent_objective is None:
            return Solution(None, bound, None)
        results.solution_loader.load_vars()

        # A setup may be left on with nothing made, where that is free or time ran out.
        # But a rule may need what it emits, and then a trace is made.
        for index, setup in m.setup.items():
            if m.make[index].value <= 0 and not self._has_rules:
                setup.value = 0
        return Solution(pyo.value(m.profit), bound, pyo.value(m.emissions))


class PricedTextbookSolver:
    """Any plant's model, for SCIP. A plan may break its rows by a hundred-millionth."""

    def __init__(self, plant, rules=()):
        self.model = _Builder(resolve(plant), rules).m

    def best_profit(self, limit=None, gap=1e-6, seconds=60):
        """The best plan within the limit, to an absolute gap, or None if there is no plan."""
        from pyomo.contrib.solver.solvers.scip.scip_direct import ScipDirect

        m = self.model
        m.emission_limit = NO_LIMIT if limit is None else limit
        options = {"limits/absgap": min(gap, NO_LIMIT), "limits/time": seconds}
        options |= {"numerics/feastol": 1e-8, "display/verblevel": 0, "misc/catchctrlc": False}
        try:
            results = ScipDirect().solve(
                m,
                solver_options=options,
                load_solutions=False,
                raise_exception_on_nonoptimal_result=False,
            )
        except Exception as error:  # PySCIPOpt raises no narrower type
            if "error in LP solver" not in str(error):
                raise
            return Solution(None, math.inf, None)  # as if time had run out: nothing is known
        if results.termination_condition in _INFEASIBLE:
            return None
        bound = math.inf if results.objective_bound is None else results.objective_bound
        if results.incumbent_objective is None:
            return Solution(None, bound, None)
        results.solution_loader.load_vars()
        return Solution(pyo.value(m.profit), bound, pyo.value(m.emissions))
