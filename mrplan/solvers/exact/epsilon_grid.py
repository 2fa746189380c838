"""The ε-grid: the emission limits that the ε-constraint method solves for.

Limits that the user has not given move with the front's two ends, as the archive improves.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from mrplan.models.data import Array
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.plans import Plans
from mrplan.solvers.exact.archive import ParetoArchive
from mrplan.solvers.exact.even_grid import EvenGrid
from mrplan.solvers.exact.settings import Settings
from mrplan.tolerances import EXACT_LIMIT_SLACK, LOWEST_LIMIT_LIFT


class EmissionCut(NamedTuple):
    """A reduction by a share of the emissions of `plan_in_use`, the user's current plan.

    Without that plan, it is a share of the most profitable plan's emissions.
    """

    share: float
    plan_in_use: Plans | None = None

    def limit(self, archive: ParetoArchive) -> float:
        """The emission limit that makes this cut, in multiples of `Data.units`."""
        before = archive.emissions[-1]
        if self.plan_in_use:
            before = (
                evaluate_plans(archive.data, self.plan_in_use).emissions[0]
                / archive.data.units.carbon
            )
        return float((1 - self.share) * before)


class EpsilonGrid(ABC):
    """The emission limits of one front, in multiples of `Data.units`.

    `precision` is the relative accuracy with which a solver finds the least emissions.
    """

    is_top_alone = False
    """Whether only the most profitable plan is wanted, so that no work goes to the cleanest end."""

    def __init__(self, archive: ParetoArchive, precision: float) -> None:
        self._archive, self._precision = archive, precision

    @property
    @abstractmethod
    def limits(self) -> Array:
        """The limits to prove, rising."""

    @property
    def met(self) -> Array:
        """The limits that the front reports and that have a plan."""
        return np.array([limit for limit in self.limits if self._archive.meets(limit)])

    @property
    def needs_cleanest(self) -> bool:
        """Whether the least emissions must be proven too."""
        return False

    @property
    def is_outdated(self) -> bool:
        """Whether the most profitable end has moved so far that `lay_out` would move limits."""
        return False

    def lay_out(self, anew: bool) -> None:  # noqa: B027
        """Space the limits again between the front's ends, if `is_outdated` or `anew`."""

    def lift_lowest(self) -> None:  # noqa: B027
        """Raise the lowest limit a little above the least emissions, unless the user gave it.

        Where the front is very steep, a solver's tolerance would otherwise keep that gap open.
        """

    def fill(self) -> Array:
        """Add limits to make up for those that share an incumbent, and return the added ones."""
        return np.empty(0)

    def _attainable(self, limits: Array) -> Array:
        """The limits, with any just below the cleanest plan's emissions raised to meet them."""
        least = self._archive.emissions[0]
        precision = EXACT_LIMIT_SLACK if self._archive.is_exact(least) else self._precision
        return np.where(limits >= (1 - precision) * least, np.maximum(limits, least), limits)


class GivenLimits(EpsilonGrid):
    """An ε-grid of fixed limits."""

    def __init__(self, archive: ParetoArchive, precision: float, limits: Array) -> None:
        super().__init__(archive, precision)
        self._limits = limits

    @property
    def limits(self) -> Array:
        return self._attainable(self._limits)


class TopAlone(EpsilonGrid):
    """An ε-grid of one limit, infinity, for the most profitable plan alone."""

    is_top_alone = True

    @property
    def limits(self) -> Array:
        return np.array([np.inf])


class Target(EpsilonGrid):
    """An ε-grid of two limits: the one that makes a cut in emissions, and infinity."""

    def __init__(self, archive: ParetoArchive, precision: float, cut: EmissionCut) -> None:
        super().__init__(archive, precision)
        self._cut = cut

    @property
    def limits(self) -> Array:
        return self._attainable(np.array([self._cut.limit(self._archive), np.inf]))

    @property
    def needs_cleanest(self) -> bool:
        return not self._archive.meets(self.limits[0])


class Points(EpsilonGrid):
    """An ε-grid that gives a number of distinct points, with both ends of the front among them."""

    def __init__(self, archive: ParetoArchive, precision: float, points: int) -> None:
        super().__init__(archive, precision)
        self._points, self._lift = points, 0.0
        self._laid_out: EvenGrid | None = None

    @property
    def limits(self) -> Array:
        return np.union1d(self._grid.even, self._grid.chosen())

    @property
    def met(self) -> Array:
        return self._grid.chosen()

    @property
    def needs_cleanest(self) -> bool:
        return True

    @property
    def is_outdated(self) -> bool:
        return self._grid.is_outdated

    def lay_out(self, anew: bool) -> None:
        if anew or self.is_outdated:
            self._laid_out = None

    def lift_lowest(self) -> None:
        self._lift = LOWEST_LIMIT_LIFT * max(self._archive.emissions[0], 1)

    def fill(self) -> Array:
        return self._grid.fill()

    @property
    def _grid(self) -> EvenGrid:
        least = float(self._archive.emissions[0] + self._lift)
        self._laid_out = self._laid_out or EvenGrid(self._archive, self._points, least)
        self._laid_out.lower_to(least)
        return self._laid_out


def grid_for(
    archive: ParetoArchive, settings: Settings, cut: EmissionCut | None, precision: float
) -> EpsilonGrid:
    """The ε-grid that was asked for. `precision` is as in `EpsilonGrid`."""
    if cut is not None:
        return Target(archive, precision, cut)
    if settings.points == 1:
        return TopAlone(archive, precision)
    if settings.points:
        return Points(archive, precision, settings.points)
    return GivenLimits(archive, precision, np.array(settings.limits) / archive.data.units.carbon)
