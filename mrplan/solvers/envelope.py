"""The envelope of a front: a dual bound on profit at every level of emissions."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mrplan.models.data import Array
from mrplan.tolerances import ENVELOPE_STEP_PAST_LIMIT

_STEPS = 1000


@dataclass(frozen=True, eq=False)
class Envelope:
    """A rising, piecewise linear upper bound on the Pareto front.

    No feasible plan that emits at most E earns more than its value at E. It starts at the lowest
    emissions possible, and is level beyond its last corner.
    """

    emissions: Array
    profit_bound: Array

    @classmethod
    def sample(cls, bound: Callable[[Array], Array], limits: Array, highest: float) -> "Envelope":
        """Sample a bound that is known at any level, exactly at `limits` and finely in between.

        The best profit never falls as emissions rise, so each corner takes the next one's bound.
        """
        last = limits[np.isfinite(limits)].max()
        nudge = ENVELOPE_STEP_PAST_LIMIT * (last or 1.0)
        steps = np.linspace(limits.min(), last, _STEPS)
        beyond = np.linspace(last, max(last, highest), _STEPS // 10)
        levels = np.unique(np.concatenate([steps, beyond, limits, limits + nudge, [np.inf]]))
        values = np.maximum.accumulate(bound(levels))[1:]
        level = (values[:-2] == values[1:-1]) & (values[1:-1] == values[2:])
        keep = np.concatenate([[True], ~level, [True]])
        return cls(levels[:-1][keep], values[keep])

    def at(self, emissions: Array) -> Array:
        """The most that any feasible plan can earn, in the instance's money.

        Args:
            emissions: A limit on emissions, or an array of them, in the instance's unit of carbon.
        """
        return np.interp(emissions, self.emissions, self.profit_bound)

    def distance(self, emissions: Array, profit: Array, spans: tuple[float, float]) -> float:
        """The most by which any feasible plan can beat all the given points in one objective.

        This is the additive ε of the points against the envelope, with emissions and profit
        divided by `spans`. The points come by rising emissions and profit.
        """
        across, up = spans
        # A plan can be far from two neighbours only on the diagonal through the corner between
        # them. Along the envelope, the two distances cross exactly once on each such diagonal.
        level = self.emissions / across + self.profit_bound / up
        corners = emissions[1:] / across + profit[:-1] / up
        crossing = np.interp(corners, level, self.emissions)
        between = np.minimum(
            (emissions[1:] - crossing) / across, (self.at(crossing) - profit[:-1]) / up
        )
        ends = (
            (emissions[0] - self.emissions[0]) / across,
            (self.profit_bound[-1] - profit[-1]) / up,
        )
        return float(max(0.0, *ends, *between))
