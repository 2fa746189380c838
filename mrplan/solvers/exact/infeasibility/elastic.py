"""The elastic model: a plant whose upper limits and rules may be violated, at a penalty.

Its least total penalty is zero exactly if the plant has a feasible plan, and otherwise its solution
shows which limits are too low. Feasibility is linear even where prices and investments are
decisions, so the model is a MILP for any plant. The exception is a rule on `emitted` in a plant
that invests: see `is_relaxed`. Callers must see that `ELASTIC_MODEL` applies to the plant.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr
from pyomo.core.expr.visitor import replace_expressions

from mrplan.models.axes import family_of, kind_of, per_product, products_of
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
from mrplan.solvers.exact.backends.highs import solve_milp
from mrplan.solvers.exact.backends.program import sums_by
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.milp.compiled import AffineFunction, CompiledMilp
from mrplan.solvers.exact.milp.parametric import cost_scale
from mrplan.solvers.exact.worker_pool import WorkerPool
from mrplan.tolerances import ELASTIC_GAP, NEGLIGIBLE_VIOLATION

_PENALTY = {"capacity": 1.0, "max_production": 30, "max_returns": 100, "max_stock": 300}
_PENALTY |= {"max_cores": 1000, "yield": 3000, "rule": 0.3}
"""For a typical amount beyond each kind of limit. Rules are eased first, and then hours added."""
_SOONER = 0.2
"""The first period costs this share more than the last, so a shortage shows where it is felt."""
_OUT_OF_REACH = 1e6
"""In a rule's sizes: a violation beside which no plan's own figures matter."""
_STRICT = {"mip_feasibility_tolerance": 1e-9}


class LimitViolation(NamedTuple):
    """The amount by which one limit is exceeded in one period.

    `kind` is a key of `_PENALTY`. `position` is that of its resource, product, family or rule.
    """

    kind: str
    position: int
    period: int
    amount: float


class ElasticResult(NamedTuple):
    """The elastic model's best solution, as its violations and their penalty, and a lower `bound`.

    If time ran out, the plant may be neither proven feasible nor proven infeasible.
    """

    violations: list[LimitViolation]
    penalty: float
    bound: float

    @property
    def is_infeasible(self) -> bool:
        return self.bound > NEGLIGIBLE_VIOLATION

    @property
    def is_feasible(self) -> bool:
        return self.penalty <= NEGLIGIBLE_VIOLATION


class _ElasticRow(NamedTuple):
    """The row `body <= rhs`, which may be violated, with a typical `size` of its body.

    `certain` names the limit. Its amount is a violation that every plan has, and is usually 0.
    """

    certain: LimitViolation
    body: Any
    rhs: float
    size: float


def is_relaxed(data: Data) -> bool:
    """Whether the elastic model only relaxes the plant, as with investment and a rule on `emitted`.

    Each unit may then emit at any rate that some investment gives, whatever is invested.
    A violation still proves that there is no plan, but having none proves nothing.
    """
    return "emitted" in data.rules.terms and bool((data.max_investment * data.max_abatement).any())


def solve_elastic(
    data: Data,
    clock: Clock,
    seconds: float,
    sized_as: Data | None = None,
    invested: float | None = None,
    only_rule: int | None = None,
) -> ElasticResult:
    """Solve the elastic model. The penalty and its bound are infinite if no higher limits help.

    Penalties are relative to typical sizes. To compare two plants', size both as one of them.
    `invested` fixes every investment at that share of its range, so that nothing is relaxed. With
    `only_rule`, a position among the rules, nothing else may be violated.
    """
    model = exact_model(_with_big_m_limits(data, sized_as or data), clock.check)
    if invested is not None:
        for investment in _investments(model):
            investment.fix(invested * investment.ub)
    elif is_relaxed(data):
        _relax_rates(data, model)

    # minimise sum of weight * beyond,   with   body - size * beyond <= rhs   for each row
    rows = [*_upper_limits(data, model, sized_as or data), *_rule_limits(data, model)]
    model.elastic = elastic = pyo.Block()
    elastic.beyond = pyo.Var(range(len(rows)), bounds=(0, np.inf))  # in typical sizes
    elastic.limits = pyo.ConstraintList()
    weights = np.empty(len(rows))
    for k, (certain, body, rhs, size) in enumerate(rows):
        if not certain.amount:  # a certain violation needs no row
            elastic.limits.add(body - size * elastic.beyond[k] <= rhs)
        if only_rule is not None and (certain.kind, certain.position) != ("rule", only_rule):
            elastic.beyond[k].setub(0)
        weights[k] = _PENALTY[certain.kind] * (1 + _SOONER * (1 - certain.period / data.periods))

    about_carbon = {"within_limit", "shortfall_is_bought"}  # these rule out no plan
    constraints = model.component_data_objects(pyo.Constraint)
    kept = [c for c in constraints if c.parent_component().local_name not in about_carbon]
    milp = CompiledMilp(model, kept, clock.check)
    beyond = [milp.columns.column[id(variable)] for variable in elastic.beyond.values()]
    certain_penalty = float(weights @ [row.certain.amount / row.size for row in rows])
    penalty = AffineFunction(sums_by(beyond, weights, len(milp.size)), certain_penalty)
    result = solve_milp(
        milp.program._replace(cost=-penalty.weights, offset=-penalty.offset),
        milp.binaries,
        WorkerPool(clock),
        tolerance=NEGLIGIBLE_VIOLATION,
        options={"time_limit": seconds, "mip_rel_gap": ELASTIC_GAP} | _STRICT,
        cost_scale=cost_scale(penalty, milp.is_binary),
    )
    if result.x is None:
        return ElasticResult([], np.inf, -result.bound)
    violations = [
        row.certain._replace(amount=row.certain.amount + row.size * excess)
        for row, excess in zip(rows, result.x[beyond], strict=True)
        if row.certain.amount / row.size + excess > NEGLIGIBLE_VIOLATION / len(rows)
    ]
    return ElasticResult(violations, penalty.at(result.x), -result.bound)


def least_violation(data: Data, rule: int, clock: Clock) -> tuple[float, float]:
    """A bracket on the least amount by which a plan that keeps all else misses one rule.

    The first is proven, and a plan reaches the second, which is inf if none was found in time. They
    meet unless time runs out, or the model `is_relaxed` and the most investment is not the best.

    The big-M values come from the plant without that rule, which would otherwise limit production.
    So the proof covers only the plans that presolve keeps for that plant.
    """
    without = data.replace(rules=Rules(row for k, row in enumerate(data.rules) if k != rule))

    def solved(invested: float | None) -> ElasticResult:
        return solve_elastic(data, clock, clock.left, without, invested, only_rule=rule)

    per_penalty = data.rules.size[rule] / _PENALTY["rule"]
    relaxed = solved(None)
    exact = solved(invested=1.0) if is_relaxed(data) else relaxed
    return (
        relaxed.bound * per_penalty if relaxed.is_infeasible else 0.0,
        0.0 if exact.is_feasible else exact.penalty * per_penalty,
    )


def _with_big_m_limits(data: Data, original: Data) -> Data:
    """The plant without rules, and with every upper limit relaxed to a big-M value.

    No requirement can need more than a big-M value. With rules, each is also well above the limit
    of the presolved plant, which has a plan if there is any. Every family gets a store for cores.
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
    """Replace the products of investment and production in `emitted` by a linear relaxation:

    emitted = what is emitted with no investment - abated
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


def _rule_limits(data: Data, model: Any) -> Iterator[_ElasticRow]:
    """A row for each side of each rule. A lower limit is negated, and the period is the last.

    A limit may be too far out of reach for a solver to take. The variables' bounds then show a
    violation that every plan has, which the row gives as `certain`.
    """
    for k, rule in enumerate(data.rules):
        far = _OUT_OF_REACH * rule.size
        for sign, limit in ((1, rule.at_most), (-1, -rule.at_least)):
            if np.isfinite(limit):
                missed = 0.0
                if limit < -far:
                    missed = min(sign * end for end in range_in(model, data, rule)) - limit
                certain = LimitViolation("rule", k, data.periods, missed if missed > far else 0.0)
                yield _ElasticRow(certain, sum_in(model, data, rule, sign), limit, rule.size)


def _upper_limits(data: Data, model: Any, typical: Data) -> Iterator[_ElasticRow]:
    """A row for each finite upper limit in each period, with the typical sizes of `typical`."""
    blocks, quantity = family_blocks(model), typical.typical_quantity

    def of_product(name: str) -> Any:
        return lambda i, t: blocks[family_of(i)].component(name)[kind_of(i), t]

    def returns_not_from_sales(f: int, t: int) -> Any:
        sale = t - int(data.return_lag[f])
        rates = data.return_rate[products_of(f), t - 1].tolist()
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
    for kind, (body, limits, sizes) in kinds.items():
        for position, t in np.argwhere(np.isfinite(limits)).tolist():
            place = LimitViolation(kind, position, t + 1, 0.0)
            limit, size = float(limits[position, t]), float(sizes[position])
            yield _ElasticRow(place, body(position, t + 1), limit, size)
