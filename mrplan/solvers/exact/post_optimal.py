"""Post-optimal analysis of a front: plans for the usual cuts, and the resources' shadow prices.

Both come after the front is final, so they never change it or take its time. Each step has a
budget, and what it does not finish stays open: a cut keeps the bound that the front's own proof
gives it, and a shadow price is left empty.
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
from mrplan.solvers.exact.shadow_prices.resources import capacity_shadow_prices
from mrplan.solvers.front import Front
from mrplan.solvers.progress import Progress
from mrplan.tolerances import DISTINCT_CUT

_SECONDS, _SHARE = 10.0, 0.25
"""A step may take so long, or this share of the time so far if that is more."""
_OVER, _SHARE_OVER = 1.0, 0.02
"""All steps but the proof may overrun the time limit by so many seconds, or this share of it."""


def with_analysis(
    front: Front, solver: FrontSolver, settings: Settings, clock: Clock, progress: Progress
) -> Front:
    """The front with `at_cuts` if it was solved from end to end, and `worth` for resources."""
    budget = max(_SECONDS, _SHARE * clock.elapsed)
    last = settings.time_limit + max(_OVER, _SHARE_OVER * settings.time_limit)

    def allow(until: float) -> None:
        clock.end_at(min(clock.elapsed + budget, until))

    if front.is_whole and front.emissions[-1] > 0:
        limits = (1 - np.array(USUAL_CUTS[::-1])) * front.emissions[-1]
        with suppress(TimeUp, SolverError):
            allow(last)
            solver.turn_to(limits / front.instance.data.units.carbon)
            allow(settings.time_limit)
            if len(front) > 1:
                solver.prove()
        asked = replace(settings, points=None, limits=tuple(limits))
        solved = certified_front(
            front.instance, solver, asked, {"ending": "done"}, with_envelope=False
        )
        front = replace(front, at_cuts=_as_cuts(solved, front))
    if front.instance.resources:
        progress("Pricing the resources", 1.0)
        allow(last)
        front = _with_worth(front, settings, clock)
    return front


def _as_cuts(solved: Front, front: Front) -> Cuts:
    """The usual cuts from the front `solved` for their limits.

    If some are out of reach, the main front's cleanest plan is added as the deepest cut.
    """
    assert solved.certificate
    is_ruled_out = np.array(solved.certificate.status) == "infeasible"
    bounds = np.where(is_ruled_out, -np.inf, solved.certificate.profit_bound)[::-1]
    shares, plans, met = np.array(USUAL_CUTS), solved.decisions[::-1], len(solved)
    deepest = 1 - front.emissions[0] / front.emissions[-1]
    if met < len(shares) and deepest > shares[:met].max(initial=0) + DISTINCT_CUT:
        shares, bounds = np.insert(shares, met, deepest), np.insert(bounds, met, front.bounds[0])
        plans = join([plans, front.decisions[0]])
    return Cuts(shares, plans, bounds)


def _with_worth(front: Front, settings: Settings, clock: Clock) -> Front:
    """Add shadow prices: first for the top plan and the cuts, in case time runs out."""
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
    worth = capacity_shadow_prices(front.instance.data, plans[order], limits[order], clock)[
        order.argsort()
    ]
    with_worth = cuts and replace(cuts, worth=worth[len(front) :])
    return replace(front, worth=worth[: len(front)], at_cuts=with_worth)
