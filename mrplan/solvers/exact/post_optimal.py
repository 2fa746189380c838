"""What a decision needs beyond a front's points: the usual cuts, and the worth of resources.

Both come after the front is final, so they never change it or take its time. Each step has a
budget, and what it does not finish stays open: a cut keeps the bound that the front's own proof
gives it, and a worth is left empty.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.plans import join
from mrplan.solvers.cuts import USUAL_CUTS, Cuts
from mrplan.solvers.exact.certificate import FrontSolver, certified_front
from mrplan.solvers.exact.clock import Clock, TimeUp
from mrplan.solvers.exact.settings import Settings
from mrplan.solvers.exact.shadow_prices.resources import resource_worth
from mrplan.solvers.front import Front
from mrplan.solvers.progress import Progress

_SECONDS, _SHARE = 10.0, 0.25
"""A step may take so long, or this share of the time so far if that is more."""
_OVER, _SHARE_OVER = 1.0, 0.02
"""Likewise by how much all steps but the proof may overrun the time limit."""
_DEEPER = 1e-5
"""The cleanest plan is a cut of its own if it is deeper than the last usual one by this share."""


def explained(
    front: Front, method: FrontSolver, settings: Settings, clock: Clock, progress: Progress
) -> Front:
    """The front with `at_cuts` if it was asked for by points, and `worth` if it has resources."""
    budget = max(_SECONDS, _SHARE * clock.elapsed)
    last = settings.time_limit + max(_OVER, _SHARE_OVER * settings.time_limit)

    def allow(until: float) -> None:
        clock.end_at(min(clock.elapsed + budget, until))

    if settings.points and front.emissions[-1] > 0:
        limits = (1 - np.array(USUAL_CUTS[::-1])) * front.emissions[-1]
        with suppress(TimeUp, SolverError):
            allow(last)
            method.turn_to(limits / front.instance.data.units.carbon)
            allow(settings.time_limit)
            if len(front) > 1:
                method.prove()
        asked = replace(settings, points=None, limits=tuple(limits))
        rows = certified_front(front.instance, method, asked, {"ending": "done"}, traces=False)
        front = replace(front, at_cuts=_as_cuts(rows, front))
    if front.instance.resources:
        progress("Pricing the resources", 1.0)
        allow(last)
        front = _with_worth(front, settings, clock)
    return front


def _as_cuts(rows: Front, front: Front) -> Cuts:
    """The rows come by rising emissions. The front's cleanest plan stands before those unmet."""
    assert rows.certificate
    is_ruled_out = np.array(rows.certificate.status) == "infeasible"
    bounds = np.where(is_ruled_out, -np.inf, rows.certificate.profit_bound)[::-1]
    shares, plans, met = np.array(USUAL_CUTS), rows.decisions[::-1], len(rows)
    deepest = 1 - front.emissions[0] / front.emissions[-1]
    if met < len(shares) and deepest > shares[:met].max(initial=0) + _DEEPER:
        shares, bounds = np.insert(shares, met, deepest), np.insert(bounds, met, front.bounds[0])
        plans = join([plans, front.decisions[0]])
    return Cuts(shares, plans, bounds)


def _with_worth(front: Front, settings: Settings, clock: Clock) -> Front:
    """The most profitable plan and the cuts are priced first, in case time runs out."""
    assert front.certificate
    limits = front.certificate.emission_limit[-len(front) :].copy()
    if not settings.limits or settings.limits[-1] == np.inf:
        limits[-1] = np.inf
    plans, cuts = front.decisions, front.at_cuts
    if cuts:
        plans = join([plans, cuts.plans])
        limits = np.append(limits, (1 - cuts.shares[: len(cuts.plans)]) * front.emissions[-1])
    top = len(front) - 1
    order = np.array([*range(top, len(plans)), *reversed(range(top))])
    worth = resource_worth(front.instance.data, plans[order], limits[order], clock)[order.argsort()]
    priced_cuts = cuts and replace(cuts, worth=worth[len(front) :])
    return replace(front, worth=worth[: len(front)], at_cuts=priced_cuts)
