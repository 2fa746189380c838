"""A region that holds a feasible plan keeps that plan in its relaxation, and bounds its profit."""

import numpy as np
from witnesses import ROUNDING, all_cases, all_regions

from mrplan.models.relaxation.cells import value_of
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.priced.highs import Highs


def within(ends, values):
    return (ends[0] - ROUNDING <= values).all() and (values <= ends[1] + ROUNDING).all()


def lifted(witness, bounds):
    """The plan as a point of the relaxation: all weight on one cell a period, every term true."""
    case, model = witness.case, witness.case.model
    cells, planes = case.space.cells, case.planes
    weight = np.zeros(len(cells))
    weight[witness.home(bounds.alive, bounds.low, bounds.high)] = 1
    point = witness.points[cells.period]
    position = ((point - bounds.low) / np.maximum(bounds.high - bounds.low, 1e-300)).clip(0, 1)
    rate = case.data.emission_rate(witness.investment)
    volume, unit_revenue = (value_of(forms, point[planes.cell]) for forms in planes.terms[1:3])

    def shares(variable, stock):
        return [weight[c] * stock[j, cells.period[c]] for c, j in variable]

    values = {
        "investment": witness.investment,
        "production": witness.production,
        "weight": weight,
        "position": weight[:, None] * position,
        "stock": witness.stock,
        "opening_share": shares(model.opening_share, witness.opening),
        "closing_share": shares(model.closing_share, witness.stock),
        "revenue": weight[planes.cell] * volume * unit_revenue,
        "rate": rate,
        "investment_cost": case.data.investment_cost(witness.investment),
        "emitted": rate[:, None] * witness.production,
        "total": witness.totals,
    }
    return np.concatenate([np.ravel(values[name]) for name in case.compiled.columns])


def program_for(witness, bounds, random):
    values = witness.case.values(bounds, random) | {"emission_limit": witness.emissions}
    return witness.case.compiled.program(values)


def test_what_a_region_implies_holds_for_its_plans():
    for witness, bounds in all_regions():
        assert (witness.home(bounds.alive, bounds.low, bounds.high) >= 0).all(), witness
        assert within(bounds.investment, witness.investment), witness
        assert within(bounds.production, witness.production), witness
        assert within(bounds.totals, witness.totals), witness
        assert within((0, bounds.most_stock), witness.stock), witness


def test_a_plan_breaks_no_row_of_the_relaxation_and_is_valued_at_its_profit():
    random = np.random.default_rng(0)
    for witness, bounds in all_regions():
        compiled, program = witness.case.compiled, program_for(witness, bounds, random)
        point = lifted(witness, bounds)
        excess = np.bincount(compiled.row, program.entries * point[compiled.column]) - program.rhs
        is_broken = np.where(compiled.is_equality, np.abs(excess), excess) > 10 * ROUNDING
        assert [name for name, at in compiled.rows.items() if is_broken[at].any()] == [], witness
        assert within((program.lower, program.upper), point), witness
        assert abs(program.cost @ point + program.offset - witness.profit) < 10 * ROUNDING, witness


def test_a_region_bounds_the_profit_of_its_plans():
    random, leads = np.random.default_rng(1), []
    solvers = {case: Highs(case.compiled, Clock()) for case in all_cases()}
    for witness, bounds in all_regions():
        program = program_for(witness, bounds, random)
        answer = solvers[witness.case].solve(program)
        assert answer.solution is not None, witness
        assert answer.bound >= witness.profit - 10 * ROUNDING, witness
        leads.append(answer.bound - witness.profit)
    # Bounds far above every plan would pass this test whatever was wrong with them.
    assert np.quantile(leads, 0.1) < 0.01
