"""Random feasible plans of any plant, from the exact model and with no help from the relaxation.

Once the investments are fixed, feasibility is linear. SciPy finds corners, and points between them.
"""

import numpy as np
import pyomo.core as pyo
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from mrplan.models.builder import family_blocks
from mrplan.models.columns import plan_of
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.exact import exact_model
from mrplan.models.plans import join, no_plans
from mrplan.models.presolve.dominance import presolve
from mrplan.solvers.exact.milp.compiled import CompiledMilp
from tests.support.agreement_priced import on_own_thread


def any_plans(instance, count, seed):
    """Up to so many, within what `presolved` allows."""
    return on_own_thread(_any_plans, instance.data, count, seed)


def _any_plans(data, count, seed):
    random, model, found = np.random.default_rng(seed), exact_model(presolve(data)), []
    investments = [entry for block in family_blocks(model) for entry in block.investment.values()]
    variables = list(model.component_data_objects(pyo.Var))
    rows = [c for c in model.component_data_objects(pyo.Constraint) if c is not model.within_limit]
    for _ in range(count // 2):
        levels = random.uniform(-0.2, 1.2, len(investments)).clip(0, data.max_investment)
        for entry, level in zip(investments, levels, strict=True):
            entry.fix(float(level))
        compiled = CompiledMilp(model, rows, lambda: None)
        for x in _corner_and_inner_point(compiled, random):
            for variable, value in zip(variables, x * compiled.size, strict=True):
                variable.set_value(float(value), skip_validation=True)
            found.append(plan_of(model))
    plans = join([no_plans(data), *found])
    return plans[evaluate_plans(data, plans).violation < 1e-11]


def _corner_and_inner_point(compiled, random):
    program, (row, column, value) = compiled.program, compiled.program.matrix
    matrix = csr_array((value, (row, column)), (len(program.rhs), len(program.cost)))

    def corner(lower, upper):
        rows = LinearConstraint(matrix, program.lhs, program.rhs)
        direction, options = random.normal(size=len(lower)), {"mip_rel_gap": 0.5}
        how = {
            "bounds": Bounds(lower, upper),
            "integrality": compiled.is_binary,
            "options": options,
        }
        return milp(direction, constraints=rows, **how).x

    if (first := corner(program.lower, program.upper)) is None:
        return []
    fixed = (np.where(compiled.is_binary, first.round(), e) for e in (program.lower, program.upper))
    other = corner(*fixed)
    return [first] if other is None else [first, first + random.random() * (other - first)]
