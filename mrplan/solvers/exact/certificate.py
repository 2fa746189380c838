"""Turns a front solver's incumbents and dual bounds into a `Front` with its `Certificate`."""

from typing import Any, Protocol

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.instance import Instance
from mrplan.models.plans import join, no_plans
from mrplan.solvers.envelope import Envelope
from mrplan.solvers.exact.archive import ParetoArchive
from mrplan.solvers.exact.settings import Settings
from mrplan.solvers.front import Certificate, Front
from mrplan.solvers.gap import gap_scale
from mrplan.tolerances import BOUND_CONTRADICTION, LEAST_EMISSIONS_MARGIN, LEAST_GAP

GAP_MARGIN = 0.999
"""A proof aims at this share of the gap asked for, so that rounding does not leave it open."""


class FrontSolver(Protocol):
    """Solves the ε-constraint subproblems of one instance: the most profit within each limit.

    Emissions and profit are in multiples of `Data.units`.
    """

    archive: ParetoArchive

    @property
    def least_emissions(self) -> float:
        """Proven: no plan emits less."""

    @property
    def most_emissions(self) -> float:
        """Proven: no plan needs to emit more."""

    @property
    def work(self) -> dict[str, Any]:
        """For `run.json`: the counts of `solves`, and where `ipopt` came from if it was used."""

    def start(self) -> None:
        """Find first plans. Whatever this or `prove` raises, the other members stay usable.

        Raises `InfeasibleError`, with no message, if there is proven to be none.
        """

    def turn_to(self, limits: Array) -> None:
        """After `start`, make these rising limits the ε-grid, and find a plan for each."""

    def prove(self) -> None:
        """Work until the gap is closed at every limit of the ε-grid."""

    def limits_met(self) -> Array:
        """The limits of the ε-grid that have a plan, rising."""

    def bound(self, limits: Array) -> Array:
        """The dual bound on profit at any limits; NaN where the solver proves nothing."""

    def marginal_cost(self, limit: float) -> float:
        """A limit's shadow price at its incumbent; NaN where it has none."""


def has_shrunk(scale: Array | float, earlier: Array | float) -> bool:
    """Whether a better plan has shrunk a gap's scale by more than `GAP_MARGIN` allows for."""
    return bool(np.any(scale < (1 + GAP_MARGIN) / 2 * earlier))


def rounded_down(least: float) -> float:
    """The level below which a limit is infeasible, for proven least emissions of either sign."""
    return min(least * (1 - LEAST_EMISSIONS_MARGIN), least)


def emission_scale(archive: ParetoArchive) -> float:
    """What a gap in the least emissions is relative to: those of the most profitable plan."""
    return max(archive.emissions[-1], 1)


def statuses(gaps: Array, settings: Settings, ending: str) -> tuple[str, ...]:
    """Each plan's status, from its gap. The gaps are NaN if the solver proves nothing."""
    if np.isnan(gaps).all() and ending == "done":
        return ("local",) * len(gaps)
    return tuple(np.where(gaps <= max(settings.gap, LEAST_GAP), "optimal", "time_limit").tolist())


def certified_front(
    instance: Instance,
    solver: FrontSolver,
    settings: Settings,
    run: dict[str, Any],
    with_envelope: bool = True,
) -> Front:
    """A solver's front in the instance's units, with a row for each limit, rising.

    Limits with no known plan come first. Raises `SolverError` if a plan beats its own dual bound.
    """
    data, archive, units = instance.data, solver.archive, instance.data.units
    scaled = solver.limits_met()
    asked = np.array(settings.limits) if settings.limits else scaled * units.carbon
    unmet, limits = np.split(asked, [len(asked) - len(scaled)])
    plans = join([no_plans(data), *map(archive.plan_at, scaled)])
    evaluated = evaluate_plans(data, plans)

    # gap = (bound - profit) / scale
    most_profit = float(evaluated.profit.max(initial=archive.profit[-1] * units.money))
    scale = gap_scale(data, evaluated.profit, most_profit)
    bounds = solver.bound(scaled) * units.money
    beats_its_bound = evaluated.profit - bounds > BOUND_CONTRADICTION * (scale + units.money)
    if not evaluated.feasible.all() or beats_its_bound.any():
        raise SolverError("A plan and its bound contradict each other; no result can be trusted.")
    bounds = np.maximum(bounds, evaluated.profit)
    gaps = (bounds - evaluated.profit) / scale
    status = statuses(gaps, settings, run["ending"])
    is_ruled_out = unmet / units.carbon < rounded_down(solver.least_emissions)
    is_ruled_out |= solver.bound(unmet / units.carbon) == -np.inf

    def by_row(values: Any) -> Array:
        """From a value for each plan."""
        return np.concatenate([np.full(len(unmet), np.nan), values])

    slopes = [solver.marginal_cost(limit) * units.money / units.carbon for limit in scaled]
    if not settings.limits:  # a limit of our own gives way to a plan that needs the archive's slack
        asked = np.maximum(asked, evaluated.emissions)
    certificate = Certificate(
        emission_limit=np.where(np.isinf(asked), by_row(evaluated.emissions), asked),
        profit_bound=by_row(bounds),
        gap=by_row(gaps),
        status=(*np.where(is_ruled_out, "infeasible", "time_limit").tolist(), *status),
        marginal_cost=by_row(slopes),
    )
    run |= {"evaluations": archive.evaluations, **solver.work, "most_profit": most_profit}
    run["least_emissions"] = {
        "proven": float(solver.least_emissions * units.carbon),
        "found": float(max(archive.emissions[0], solver.least_emissions) * units.carbon),
    }
    envelope = None
    if with_envelope and settings.points != 1 and len(limits) and not np.isnan(bounds).any():
        traced = _envelope(solver, scaled)
        envelope = Envelope(traced.emissions * units.carbon, traced.profit_bound * units.money)
    return Front(instance, plans, run, certificate, envelope)


def _envelope(solver: FrontSolver, limits: Array) -> Envelope:
    archive = solver.archive
    return Envelope.sample(
        lambda levels: np.maximum(solver.bound(levels), archive.profit_at(levels)),
        np.append(limits, [solver.least_emissions, archive.emissions[-1]]),
        solver.most_emissions,
    )
