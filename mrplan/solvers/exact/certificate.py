"""Turn what a method has found into a front in the instance's own units."""

from typing import Any, Protocol

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.instance import Instance
from mrplan.models.plans import Plans, join, no_plans
from mrplan.solvers.envelope import Envelope
from mrplan.solvers.exact.archive import ParetoArchive
from mrplan.solvers.exact.settings import Settings
from mrplan.solvers.front import Certificate, Front
from mrplan.solvers.gap import LEAST_GAP, gap_scale

ROUNDED_DOWN = 1 - 1e-12
"""A limit that is this near the least emissions counts as meeting them."""
GAP_MARGIN = 0.999
"""A proof aims at this share of the gap asked for, so that rounding does not leave it open."""
_CONTRADICTION = 1e-5
"""A plan that is above its bound by less than this share shows only the solvers' tolerances."""


class FrontSolver(Protocol):
    """One way to find and prove a front. Emissions and profit are in multiples of `Data.units`."""

    archive: ParetoArchive

    @property
    def least_emissions(self) -> float:
        """Proven: no plan emits less."""

    @property
    def most_emissions(self) -> float: ...

    @property
    def work(self) -> dict[str, Any]:
        """For `run.json`: the counts of `solves`, and where `ipopt` came from if it was used."""

    def run(self) -> None:
        """Work until all is proven. Whatever it raises, the rest tells what was found by then."""

    def turn_to(self, limits: Array) -> None:
        """After `run`, make these rising limits the rows, and find a plan for each."""

    def prove(self) -> None:
        """Work until the rows are proven."""

    def limits_met(self) -> Array:
        """The rows that have a plan, rising: of the limits asked for, or else its own."""

    def plan(self, scaled_limit: float, limit: float) -> Plans:
        """The best plan within a limit, in the instance's units."""

    def bound(self, limits: Array) -> Array:
        """What is proven at any limits; NaN where the solver proves nothing."""

    def marginal_cost(self, limit: float) -> float: ...


def has_shrunk(scale: Array | float, earlier: Array | float) -> bool:
    """Whether a better plan has cut a gap's scale by more than `GAP_MARGIN` allows for."""
    return bool(np.any(scale < (1 + GAP_MARGIN) / 2 * earlier))


def emission_scale(archive: ParetoArchive) -> float:
    """What a gap in the least emissions is relative to: the emissions of the front's top end."""
    return max(archive.emissions[-1], 1)


def certified_front(
    instance: Instance,
    found: FrontSolver,
    settings: Settings,
    run: dict[str, Any],
    traces: bool = True,
) -> Front:
    """A row for each limit, rising. Those for which no plan is known come first.

    It has an envelope if it `traces` one.
    """
    data, archive, units = instance.data, found.archive, instance.data.units
    scaled = found.limits_met()
    asked = np.array(settings.limits) if settings.limits else scaled * units.carbon
    unmet, limits = np.split(asked, [len(asked) - len(scaled)])
    plans = join([no_plans(data), *map(found.plan, scaled, limits)])
    evaluated = evaluate_plans(data, plans)

    # gap = (bound - profit) / scale
    most_profit = float(evaluated.profit.max(initial=archive.profit[-1] * units.money))
    scale = gap_scale(data, evaluated.profit, most_profit)
    bounds = found.bound(scaled) * units.money
    beats_its_bound = evaluated.profit - bounds > _CONTRADICTION * (scale + units.money)
    if not evaluated.feasible.all() or beats_its_bound.any():
        raise SolverError("A plan and its bound contradict each other; no result can be trusted.")
    bounds = np.maximum(bounds, evaluated.profit)
    gaps = (bounds - evaluated.profit) / scale
    status = np.where(gaps <= max(settings.gap, LEAST_GAP), "optimal", "time_limit")
    if np.isnan(bounds).all() and run["ending"] == "done":
        status = np.full(len(limits), "local")
    is_ruled_out = unmet / units.carbon < found.least_emissions * ROUNDED_DOWN
    is_ruled_out |= found.bound(unmet / units.carbon) == -np.inf

    def by_row(values: Any) -> Array:
        """From a value for each plan."""
        return np.concatenate([np.full(len(unmet), np.nan), values])

    slopes = [found.marginal_cost(limit) * units.money / units.carbon for limit in scaled]
    if not settings.limits:  # a limit of our own gives way to a plan that needs the pool's slack
        asked = np.maximum(asked, evaluated.emissions)
    certificate = Certificate(
        emission_limit=np.where(np.isinf(asked), by_row(evaluated.emissions), asked),
        profit_bound=by_row(bounds),
        gap=by_row(gaps),
        status=(*np.where(is_ruled_out, "infeasible", "time_limit").tolist(), *status.tolist()),
        marginal_cost=by_row(slopes),
    )
    run |= {"evaluations": archive.evaluations, **found.work, "most_profit": most_profit}
    run["least_emissions"] = {
        "proven": float(found.least_emissions * units.carbon),
        "found": float(max(archive.emissions[0], found.least_emissions) * units.carbon),
    }
    envelope = None
    if traces and len(limits) and not np.isnan(bounds).any():
        traced = _envelope(found, scaled)
        envelope = Envelope(traced.emissions * units.carbon, traced.profit_bound * units.money)
    return Front(instance, plans, run, certificate, envelope)


def _envelope(found: FrontSolver, limits: Array) -> Envelope:
    archive = found.archive
    return Envelope.sample(
        lambda levels: np.maximum(found.bound(levels), archive.profit_at(levels)),
        np.append(limits, [found.least_emissions, archive.emissions[-1]]),
        found.most_emissions,
    )
