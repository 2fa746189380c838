"""The plain model: the Pyomo model with every reduction off, solved by SciPy.

It is the oracle for the reductions. It shares the parts' rows with the product, and no derived
bound, dominance argument, cut or solver.
"""

import warnings
from contextlib import ExitStack, contextmanager
from functools import cache
from unittest.mock import patch

import numpy as np
import pyomo.core as pyo
from pyomo.repn.standard_repn import generate_standard_repn
from scipy.optimize import Bounds, LinearConstraint, milp

import mrplan
from mrplan.models.address import Address, nested
from mrplan.models.axes import family_of
from mrplan.models.builder import family_blocks
from mrplan.models.columns import plan_of
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.exact import exact_model
from mrplan.models.plans import join, no_plans
from mrplan.models.presolve.validity import REDUCTIONS
from tests.support.random_horizons import with_horizon
from tests.support.random_plants import overproducing_plant, random_plant

FAR = 40
"""In typical quantities: the limit on production and on returns, where a plant has none."""

OVER_TIME = 1000
"""From this seed on, plants have discounting, starts, closing values and the like."""

_INFEASIBLE, _SOLVE_ERROR = 2, 4


@contextmanager
def switched_off(*reductions):
    """As if none of them had been argued for any feature."""
    with ExitStack() as stack:
        for reduction in reductions:
            stack.enter_context(patch.object(reduction, "valid_for", frozenset()))
        yield


@cache
def limited_plant(seed, priced=False):
    """A random plant with the limits that the plain model needs. Every third overproduces."""
    plant = (
        overproducing_plant(seed) if seed % 3 == 0 and not priced else random_plant(seed, priced)
    )
    if seed >= OVER_TIME:
        plant = with_horizon(plant, seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", mrplan.InputWarning)
        return with_far_limits(mrplan.Instance(**plant))


def with_far_limits(instance):
    data, limits = instance.data, {}
    far = FAR * data.typical_quantity
    for product in np.flatnonzero(np.isinf(data.max_production).any(axis=1)):
        most = np.minimum(data.max_production[product], far[family_of(product)])
        limits[data.address_of("max_production", product)] = most.tolist()
    for family in np.flatnonzero(data.stores_cores & np.isinf(data.max_returns).any(axis=1)):
        most = np.minimum(data.max_returns[family], far[family])
        limits[Address("max_returns", data.members.family_names[family])] = most.tolist()
    return instance.replace(**nested({**instance.entries, **limits}, instance.members))


def plain_model(instance):
    with switched_off(*REDUCTIONS):
        return exact_model(instance.data)


class Milp:
    """A linear Pyomo model as arrays, without its emission limit."""

    def __init__(self, model):
        self.model, self.variables = model, list(model.component_data_objects(pyo.Var))
        self._column = {id(variable): k for k, variable in enumerate(self.variables)}
        rows = model.component_data_objects(pyo.Constraint)
        rows = [row for row in rows if row is not model.within_limit]
        self._rows = [self._row(row.body, row.lb, row.ub) for row in rows]
        ends = [(v.value, v.value) if v.fixed else v.bounds for v in self.variables]
        lower, upper = np.array(ends, float).T
        self._bounds = Bounds(lower, np.nan_to_num(upper, nan=np.inf))

    def maximise(self, expression, emission_limit=None):
        """The optimum, which the model then holds; None if there is no solution."""
        weights, constant = self._linear(expression)
        limit = [self._row(self.model.emissions, None, emission_limit)] * bool(emission_limit)
        rows = LinearConstraint(*map(np.array, zip(*self._rows, *limit, strict=True)))
        whole = [variable.is_binary() for variable in self.variables]
        how = {"constraints": rows, "bounds": self._bounds, "integrality": whole}
        # HiGHS's presolve has been seen to cut off an optimum, so it is used only after an error.
        for presolve in (False, True):
            found = milp(-weights, **how, options={"mip_rel_gap": 1e-9, "presolve": presolve})
            if found.status != _SOLVE_ERROR:
                break
        if found.status == _INFEASIBLE:
            return None
        assert found.success, found.message
        for variable, value in zip(self.variables, found.x.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        return constant - found.fun

    def _linear(self, expression):
        terms, weights = generate_standard_repn(expression), np.zeros(len(self.variables))
        assert terms.is_linear()
        weights[[self._column[id(variable)] for variable in terms.linear_vars]] = terms.linear_coefs
        return weights, terms.constant

    def _row(self, expression, least, most):
        weights, constant = self._linear(expression)
        least, most = -np.inf if least is None else least, np.inf if most is None else most
        return weights, least - constant, most - constant


def extreme_plans(instance, seed):
    """Plans that the evaluator accepts, each with the most or the least of some flow, evaluated.

    Investments are fixed at random, which leaves every constraint linear.
    """
    random, model = np.random.default_rng(seed), plain_model(instance)
    blocks = family_blocks(model)
    for investment in (entry for block in blocks for entry in block.investment.values()):
        investment.fix(float(random.integers(2) * (investment.ub > 0)))
    problem, block, found = Milp(model), blocks[random.integers(len(blocks))], []

    def some_of(name, owner=block):
        """The sum of one entry, or of all from one on."""
        component = owner.component(name)
        entries = [] if component is None else list(component.values())
        first = random.integers(max(len(entries), 1))
        return sum(entries[first : first + 1] if random.random() < 0.5 else entries[first:])

    flows = [some_of(name) for name in ("production", "stock", "sold", "lost", "returns", "cores")]
    flows += [some_of("resource_load", model), some_of("emitted", model)]
    for objective in [*flows, *(-flow for flow in flows[:3])]:
        if not isinstance(objective, int):
            if problem.maximise(objective) is None:
                break
            found.append(plan_of(model))
    plans = join([no_plans(instance.data), *found])
    return evaluate_plans(instance.data, plans[evaluate_plans(instance.data, plans).feasible])
