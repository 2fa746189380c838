"""Turn the solvers' scaled plans and bounds into a front in the instance's own units."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array, Data
from mrplan.models.evaluator import outcome_of
from mrplan.models.instance import Instance
from mrplan.models.plans import decision_bounds, join
from mrplan.solvers.envelope import Envelope
from mrplan.solvers.exact.polish import Polisher
from mrplan.solvers.exact.pool import Pool
from mrplan.solvers.exact.starts import in_true_units
from mrplan.solvers.front import Certificate, Front


def profit_scale(pool: Pool) -> float:
    """What gaps are relative to: the larger absolute profit of the front's two ends.

    Where both are zero, a hundredth of a typical period's revenue stands in.
    """
    larger = float(np.abs(pool.profit[[0, -1]]).max())
    return larger if larger > 1e-6 else 0.01


def crude_bound(data: Data, limits: Array) -> Array:
    """Bounds that need no solver, for when time runs out early.

    Abatement is free and complete, every unit sells at the best price still to come, and each
    limit goes to the units that earn most for what they emit.
    """
    best_price = np.maximum.accumulate(data.max_price[:, ::-1], axis=1)[:, ::-1]
    rate = data.emission_rate(np.ones(2))[:, None]
    worth = np.maximum((best_price - data.variable_cost) / rate - data.carbon_price, 0).ravel()
    order = np.argsort(-worth)
    emitted = np.append(0, (rate * data.max_production).ravel()[order])
    earned = np.cumsum(emitted * np.append(0, worth[order]))
    free = data.initial_stock @ best_price[:, 0] + data.carbon_price @ data.carbon_cap
    return free + np.interp(limits, np.cumsum(emitted), earned)


def certified_front(
    instance: Instance,
    polisher: Polisher,
    proven: Callable[[Array], Array],
    limits: Array,
    scaled: Array,
    gap: float,
    run: dict[str, Any],
) -> Front:
    """One row for each of `limits`: rising, in the instance's units, infinite for the top end.

    `scaled` holds the attainable ones, which come last, as the solvers saw them. `proven` gives
    the bounds at such limits, or NaN where the solver proves nothing.
    """
    data, pool, units = instance.data, polisher.pool, instance.data.units
    unreachable = len(limits) - len(scaled)
    asked, limits = limits, limits[unreachable:]
    restored = [
        in_true_units(data, pool.plan_at(s), e) for s, e in zip(scaled, limits, strict=True)
    ]
    plans = join([decision_bounds(data)[:0], *restored])
    outcome = outcome_of(data, plans)

    def bound(levels: Array) -> Array:
        return np.minimum(proven(levels), crude_bound(pool.data, levels)) * units.money

    scale = profit_scale(pool) * units.money
    bounds = bound(scaled)
    if not outcome.feasible.all() or (outcome.profit - bounds > 1e-5 * (scale + units.money)).any():
        raise SolverError("A plan and its bound contradict each other; no result can be trusted.")
    bounds = np.maximum(bounds, outcome.profit)
    gaps = (bounds - outcome.profit) / scale
    status = np.where(gaps <= gap, "optimal", "time_limit")
    if np.isnan(bounds).all() and run["ending"] == "done":
        status = np.full(len(limits), "local")

    envelope = None
    if len(limits) and not np.isnan(bounds).any():
        known = np.append(scaled, [pool.data.least_emissions, pool.emissions[-1]])
        traced = Envelope.sample(
            lambda levels: np.maximum(bound(levels), pool.profit_at(levels) * units.money),
            known,
            pool.data.most_emissions,
        )
        envelope = Envelope(traced.emissions * units.carbon, traced.profit_bound)

    def rows(values: Any) -> Array:
        return np.concatenate([np.full(unreachable, np.nan), values])

    slopes = [polisher.marginal_cost(limit) * units.money / units.carbon for limit in scaled]
    certificate = Certificate(
        emission_limit=np.where(np.isinf(asked), rows(outcome.emissions), asked),
        profit_bound=rows(bounds),
        gap=rows(gaps),
        status=("infeasible",) * unreachable + tuple(status.tolist()),
        marginal_cost=rows(slopes),
    )
    return Front(instance, plans, run, certificate, envelope)
