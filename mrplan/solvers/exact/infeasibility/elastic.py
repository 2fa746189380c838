"""A plant in which every ceiling may be exceeded at a cost, so that some plan is always feasible.

Feasibility is linear even where prices and investments are decisions, so this serves any plant.
The exception is a rule on `emitted` in a plant that invests: see `is_relaxed`.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr
from pyomo.core.expr.visitor import replace_expressions

from mrplan.models.axes import per_product
from mrplan.models.builder import family_blocks
from mrplan.models.data import Array, Data
from mrplan.models.exact import exact_model
from mrplan.models.parameters import PRODUCTS
from mrplan.models.parts.abatement import abated_rate
from mrplan.models.parts.resources import typical_load
from mrplan.models.parts.rules import range_in, sum_in
from mrplan.models.presolve.dominance import most_needed, presolve, usable_returns
from mrplan.models.presolve.rule_activity import Levels
from mrplan.models.rules.table import Rules
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.milp.highs import Problem, search
from mrplan.solvers.exact.milp.program import Compiler, Linear
from mrplan.solvers.exact.worker_pool import WorkerPool

_BLAME = {"capacity": 1.0, "max_production": 30, "max_returns": 100, "max_stock": 300}
_BLAME |= {"max_cores": 1000, "yield": 3000, "rule": 0.3}
"""What a typical amount beyond each ceiling costs. Rules are eased first, then hours added."""
_SOONER = 0.2
"""The first period costs this share more than the last, so a shortage shows where it is felt."""
_NOISE = 1e-8
_PRECISION = 1e-6
_OUT_OF_REACH = 1e6
"""In a rule's sizes: a miss beside which no plan's own figures matter."""


class Shortfall(NamedTuple):
    """A ceiling that is too low. `row` is on its own axis: a resource, product, family or rule."""

    ceiling: str
    row: int
    period: int
    amount: float


class Verdict(NamedTuple):
    """The shortfalls of the best plan found, their `cost`, and the least that any plan's can be."""

    shortfalls: list[Shortfall]
    cost: float
    least_cost: float

    @property
    def is_infeasible(self) -> bool:
        return self.least_cost > _NOISE

    @property
    def is_feasible(self) -> bool:
        return self.cost <= _NOISE


def is_relaxed(data: Data) -> bool:
    """Whether each unit may emit at any rate that some investment gives, whatever is invested.

    A shortfall then still proves that there is no plan, but having none proves nothing.
    """
    return "emitted" in data.rules.terms and bool((data.max_investment * data.max_abatement).any())


def least_shortfalls(
    data: Data,
    clock: Clock,
    seconds: float,
    sized_as: Data | None = None,
    invested: float | None = None,
) -> Verdict:
    """Both costs are infinite if no higher ceilings would help.

    Costs are relative to typical sizes. To compare two plants' costs, size both as one of them.
    `invested` fixes every investment at that share of its range, so that nothing is relaxed.
    """
    model = exact_model(_without_ceilings(data, sized_as or data), clock.check)
    if invested is not None:
        for investment in _investments(model):
            investment.fix(invested * investment.ub)
    elif is_relaxed(data):
        _relax_rates(data, model)

    # minimise sum of weight * beyond,   with   amount - size * beyond <= ceiling   for each row
    rows = [*_ceilings(data, model, sized_as or data), *_rule_limits(data, model)]
    model.elastic = elastic = pyo.Block()
    elastic.beyond = pyo.Var(range(len(rows)), bounds=(0, np.inf))  # in typical sizes
    elastic.ceilings = pyo.ConstraintList()
    weights = np.empty(len(rows))
    for k, (place, amount, ceiling, size) in enumerate(rows):
        if not place.amount:  # or else the shortfall is certain, and needs no row
            elastic.ceilings.add(amount - size * elastic.beyond[k] <= ceiling)
        weights[k] = _BLAME[place.ceiling] * (1 + _SOONER * (1 - place.period / data.periods))

    compiler = Compiler(model, clock.check)
    about_carbon = {"within_limit", "shortfall_is_bought"}  # these rule out no plan
    constraints = model.component_data_objects(pyo.Constraint)
    program = compiler.program(
        [c for c in constraints if c.parent_component().local_name not in about_carbon]
    )
    beyond = [compiler.column(variable) for variable in elastic.beyond.values()]
    certain = float(weights @ [place.amount / size for place, _, _, size in rows])
    cost = Linear(np.bincount(beyond, weights, len(program.size)).astype(float), certain)
    problem = Problem(program, cost.times(-1), cost.times(0))
    fixings, options = np.full(len(program.size), np.nan), {"time_limit": seconds}
    options |= {"mip_rel_gap": _PRECISION, "mip_feasibility_tolerance": 1e-9}
    found = search(
        problem,
        WorkerPool(clock),
        fixings,
        np.inf,
        program.binaries,
        tolerance=_NOISE,
        options=options,
    )
    if found.x is None:
        return Verdict([], np.inf, -found.bound)
    shortfalls = [
        shortfall._replace(amount=shortfall.amount + size * found.x[column])
        for (shortfall, _, _, size), column in zip(rows, beyond, strict=True)
        if shortfall.amount / size + found.x[column] > _NOISE / len(rows)
    ]
    return Verdict(shortfalls, cost.at(found.x), -found.bound)


def _without_ceilings(data: Data, original: Data) -> Data:
    """Each is raised to what no requirement can exceed. Every family gets a store for cores.

    With rules, each is also well above the trimmed plant's, which has a plan if there is any.
    """
    most, returns = most_needed(data), data.min_returns
    if original.rules:
        enough, typical = Levels.most(presolve(original)), original.typical_quantity[:, None]
        most = np.maximum(most, enough.production + per_product(typical))
        returns = np.maximum(returns, enough.returns + typical)
    most = np.where(data.has_product[:, None], most, 0)
    loose = data.replace(
        rules=Rules(),
        max_production=most,
        max_stock=np.full_like(data.max_stock, np.inf),
        max_cores=np.full_like(data.max_cores, np.inf),
        stores_cores=np.ones_like(data.stores_cores),
        has_yield=np.ones_like(data.has_yield),
        resource_max_overtime=np.full_like(data.resource_max_overtime, np.inf),
    )
    return loose.replace(max_returns=np.maximum(usable_returns(loose, most), returns))


def _investments(model: Any) -> list[Any]:
    return [variable for block in family_blocks(model) for variable in block.investment.values()]


def _relax_rates(data: Data, model: Any) -> None:
    """emitted = what is emitted with no investment - abated
    0 <= abated <= sum over products of (rate - rate at full investment) * production
    """
    none_invested = {id(investment): 0 for investment in _investments(model)}
    most_abated = data.emission - abated_rate(data, data.max_investment)
    made = [(block.production, j) for block in family_blocks(model) for j in PRODUCTS]
    model.abated = pyo.Var(model.periods, bounds=(0, np.inf))
    model.abated.typical_size = data.units.carbon
    model.within_abatement = pyo.ConstraintList()
    for t, emitted in model.emitted.items():
        emitted.set_value(replace_expressions(emitted.expr, none_invested) - model.abated[t])
        per_unit = zip(most_abated[:, t - 1].tolist(), made, strict=True)
        most = sum(saved * production[j, t] for saved, (production, j) in per_unit)
        model.within_abatement.add(model.abated[t] <= most)
        model.abated[t].setub(compute_bounds_on_expr(most)[1])


def _rule_limits(data: Data, model: Any) -> Iterator[tuple[Shortfall, Any, float, float]]:
    """As `_ceilings`. A rule has no period of its own, and a lower limit is negated.

    A limit may be too far out of reach for a solver to take. The variables' bounds then show a
    shortfall that every plan has, and that is given as its `amount`.
    """
    for k, rule in enumerate(data.rules):
        far = _OUT_OF_REACH * rule.size
        for sign, limit in ((1, rule.at_most), (-1, -rule.at_least)):
            if np.isfinite(limit):
                missed = 0.0
                if limit < -far:
                    missed = min(sign * end for end in range_in(model, data, rule)) - limit
                certain = Shortfall("rule", k, data.periods, missed if missed > far else 0.0)
                yield certain, sum_in(model, data, rule, sign), limit, rule.size


def _ceilings(
    data: Data, model: Any, typical: Data
) -> Iterator[tuple[Shortfall, Any, float, float]]:
    """Each ceiling, what it limits, its value, and a typical size of that."""
    blocks, quantity = family_blocks(model), typical.typical_quantity

    def of_product(name: str) -> Any:
        return lambda i, t: blocks[i // 2].component(name)[PRODUCTS[i % 2], t]

    def returns_not_from_sales(f: int, t: int) -> Any:
        sale = t - int(data.return_lag[f])
        rates = data.return_rate[2 * f : 2 * f + 2, t - 1].tolist()
        sold = [blocks[f].sold[j, sale] if sale >= 1 else 0 for j in PRODUCTS]
        return blocks[f].returns[t] - sum(r * s for r, s in zip(rates, sold, strict=True) if r)

    def overtime(r: int, t: int) -> Any:
        return model.overtime[data.members.resources[r], t]

    kinds: dict[str, tuple[Any, Array, Array]] = {
        "capacity": (overtime, data.resource_max_overtime, typical_load(typical)),
        "max_production": (of_product("production"), data.max_production, per_product(quantity)),
        "max_stock": (of_product("stock"), data.max_stock, per_product(quantity)),
        "max_returns": (returns_not_from_sales, data.max_returns, quantity),
        "max_cores": (lambda f, t: blocks[f].cores[t], data.max_cores, quantity),
        "yield": (
            lambda f, t: blocks[f].production["reman", t],
            np.where(data.has_yield, np.inf, 0),
            quantity,
        ),
    }
    for name, (limited, ceilings, sizes) in kinds.items():
        for row, t in np.argwhere(np.isfinite(ceilings)).tolist():
            ceiling, size = float(ceilings[row, t]), float(sizes[row])
            yield Shortfall(name, row, t + 1, 0.0), limited(row, t + 1), ceiling, size
