"""The limits that a front has rows for. Most of them move with the ends that the pool holds."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from mrplan.models.data import Array
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.plans import Plans
from mrplan.solvers.exact.archive import ParetoArchive
from mrplan.solvers.exact.even_grid import EvenGrid
from mrplan.solvers.exact.settings import Settings

_LIFT = 2e-6
"""The share by which `lift_lowest` moves a limit."""


class Cut(NamedTuple):
    """A share below the emissions of the plan in use; without one, of the most profitable."""

    share: float
    plan_in_use: Plans | None = None

    def limit(self, archive: ParetoArchive) -> float:
        """In multiples of `Data.units`."""
        before = archive.emissions[-1]
        if self.plan_in_use:
            before = (
                evaluate_plans(archive.data, self.plan_in_use).emissions[0]
                / archive.data.units.carbon
            )
        return float((1 - self.share) * before)


class EpsilonGrid(ABC):
    def __init__(self, archive: ParetoArchive, hair: float) -> None:
        self._archive, self._hair = archive, hair

    @property
    @abstractmethod
    def limits(self) -> Array:
        """Those to prove, rising."""

    @property
    def met(self) -> Array:
        """The rows' limits for which there is a plan."""
        return np.array([limit for limit in self.limits if self._archive.meets(limit)])

    @property
    def needs_cleanest(self) -> bool:
        """Whether the least emissions must be proven too."""
        return False

    @property
    def is_outdated(self) -> bool:
        """The top end has moved so far that `lay_out` would change the limits."""
        return False

    def lay_out(self, anew: bool) -> None:  # noqa: B027
        """Follow the ends, where they have moved far; with `anew`, wherever they are."""

    def lift_lowest(self) -> None:  # noqa: B027
        """Move a lowest limit that is of our own choosing a little above the least emissions."""

    def fill(self) -> Array:
        """Further limits to try."""
        return np.empty(0)

    def _attainable(self, limits: Array) -> Array:
        """A limit that is a hair below the cleanest plan's emissions stands for those."""
        least = self._archive.emissions[0]
        return np.where(limits >= (1 - self._hair) * least, np.maximum(limits, least), limits)


class GivenLimits(EpsilonGrid):
    def __init__(self, archive: ParetoArchive, hair: float, limits: Array) -> None:
        super().__init__(archive, hair)
        self._limits = limits

    @property
    def limits(self) -> Array:
        return self._attainable(self._limits)


class Target(EpsilonGrid):
    """A cut, and the most profitable plan."""

    def __init__(self, archive: ParetoArchive, hair: float, cut: Cut) -> None:
        super().__init__(archive, hair)
        self._cut = cut

    @property
    def limits(self) -> Array:
        return self._attainable(np.array([self._cut.limit(self._archive), np.inf]))

    @property
    def needs_cleanest(self) -> bool:
        return not self._archive.meets(self.limits[0])


class Points(EpsilonGrid):
    """So many distinct points, both ends included."""

    def __init__(self, archive: ParetoArchive, hair: float, points: int) -> None:
        super().__init__(archive, hair)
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
        self._lift = _LIFT * max(self._archive.emissions[0], 1)

    def fill(self) -> Array:
        return self._grid.fill()

    @property
    def _grid(self) -> EvenGrid:
        least = float(self._archive.emissions[0] + self._lift)
        self._laid_out = self._laid_out or EvenGrid(self._archive, self._points, least)
        self._laid_out.lower_to(least)
        return self._laid_out


def grid_for(
    archive: ParetoArchive, settings: Settings, cut: Cut | None, hair: float
) -> EpsilonGrid:
    """The least emissions are known no more closely than the share `hair`."""
    if cut is not None:
        return Target(archive, hair, cut)
    if settings.points:
        return Points(archive, hair, settings.points)
    return GivenLimits(archive, hair, np.array(settings.limits) / archive.data.units.carbon)
