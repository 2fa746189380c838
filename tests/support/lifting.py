"""A feasible plan as a point of the relaxation."""

import numpy as np

from mrplan.models.builder import family_blocks
from mrplan.models.relaxation.cells import value_of
from mrplan.solvers.exact.backends.highs import Highs
from mrplan.solvers.exact.clock import Clock
from tests.support.witnesses import ROUNDING


def program_for(witness, region, bounds, random):
    anchors = [own.anchors(random) for own in witness.families]
    return witness.case.relaxation.program(bounds, anchors, region.fixings, witness.emissions)


def lifted(witness, bounds, program):
    """The plan's columns, with the plant's own (such as overtime) at their best; None if that
    breaks a row or a bound.
    """
    relaxation, lower, upper = witness.case.relaxation, program.lower.copy(), program.upper.copy()
    known = [(relaxation.binaries, witness.fixings)]
    for member, own, own_bounds in zip(relaxation.members, witness.families, bounds, strict=True):
        values = _true_values(witness, own, own_bounds)
        known += [(at, np.ravel(values[k])) for k, at in member.columns.items() if k in values]
    for at, values in known:
        if ((values < lower[at] - ROUNDING) | (values > upper[at] + ROUNDING)).any():
            return None
        lower[at], upper[at] = values - ROUNDING, values + ROUNDING
    rhs = program.rhs + 10 * ROUNDING * ~program.sparsity.is_equality
    return Highs(Clock()).solve(program._replace(lower=lower, upper=upper, rhs=rhs)).solution


def _true_values(witness, own, bounds):
    """All weight is on one cell a period, and every nonlinear term has its true value."""
    data, rate = own.data, own.data.emission_rate(own.investment)
    values = {
        **{name: getattr(own, name) for name in ("production", "sold", "stock", "investment")},
        "returns": witness.case.evaluated.returns[witness.number, data.index] / data.units.quantity,
        "rate": rate,
        "investment_cost": data.investment_cost(own.investment),
        "rate_times_made": rate[:, None] * own.production,
        "total": own.totals,
    }
    if not (planes := own.planes):
        return values

    cells, model = own.space.cells, witness.case.model
    block = family_blocks(model)[data.index]
    weight = np.zeros(len(cells))
    weight[own.home(bounds.alive, bounds.low, bounds.high)] = 1
    point = own.points[cells.period]
    position = ((point - bounds.low) / np.maximum(bounds.high - bounds.low, 1e-300)).clip(0, 1)
    volume, unit_revenue = (value_of(forms, point[planes.cell]) for forms in planes.terms[1:3])

    def shares(variable, stock):
        return [weight[c] * stock[j, cells.period[c]] for c, j in variable]

    return values | {
        "weight": weight,
        "position": (weight[:, None] * position)[:, planes.axes],
        "opening_share": shares(block.opening_share, own.opening),
        "closing_share": shares(block.closing_share, own.stock),
        "revenue": weight[planes.cell] * volume * unit_revenue,
    }
