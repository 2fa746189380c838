"""The two questions asked of a plant. Each maximises an `objective` with `limited <= limit`."""

from abc import ABC, abstractmethod

import numpy as np

from mrplan.models.data import Data
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.plans import Plans
from mrplan.solvers.exact.archive import ParetoArchive
from mrplan.solvers.exact.milp.plant import Plant
from mrplan.solvers.exact.milp.program import Linear

SLACK = 1e-10
"""A plan that is over a limit by this share meets it: the lowest limit can be met no closer."""
_TRACE = 1e-13
"""And so does one that is over by this much: rounding leaves such traces where the limit is 0."""
HAIR = 1e-8
"""The least emissions are known no more closely than this share, given HiGHS's tolerance."""
_TIE_BREAK = 1e-9


def new_archive(data: Data) -> ParetoArchive:
    return ParetoArchive(data, _TIE_BREAK, SLACK, _TRACE)


class Goal(ABC):
    def __init__(
        self, plant: Plant, archive: ParetoArchive, objective: Linear, limited: Linear
    ) -> None:
        self.plant, self.archive, self.objective, self.limited = plant, archive, objective, limited
        self.loosest = plant.program.most(limited)  # every plan is within this limit

    @abstractmethod
    def slack(self, limit: float) -> float: ...

    @abstractmethod
    def best(self, limit: float) -> float:
        """The objective of the best plan known within a limit; -inf if there is none."""

    @abstractmethod
    def best_plan(self, limit: float) -> Plans:
        """The plan that `best` is about."""

    @abstractmethod
    def judged(self, plan: Plans) -> float:
        """`limited`, by the evaluator."""

    def has_inside(self, limit: float) -> bool:
        """False where only HiGHS's tolerance would let a solution get below the limit."""
        return limit < self.loosest

    def with_room(self, limit: float) -> float:
        """The limit for which a bound is proven, so that it holds for all that meets `limit`."""
        return limit + 2 * self.slack(limit)


class MostProfit(Goal):
    """The most profit within an emission limit."""

    def __init__(self, plant: Plant, archive: ParetoArchive) -> None:
        super().__init__(plant, archive, plant.profit, plant.emissions)

    def slack(self, limit: float) -> float:
        return SLACK * abs(limit) + _TRACE

    def has_inside(self, limit: float) -> bool:
        is_lowest = np.abs(self.archive.emissions[:1] - limit) <= HAIR * abs(limit)
        return limit < self.loosest and not is_lowest.any()

    def best(self, limit: float) -> float:
        return float(self.archive.profit_at(limit)) if self.archive.meets(limit) else -np.inf

    def best_plan(self, limit: float) -> Plans:
        return self.archive.plan_at(limit)

    def judged(self, plan: Plans) -> float:
        return float(
            evaluate_plans(self.plant.data, plan).emissions[0] / self.plant.data.units.carbon
        )


class LeastEmissions(Goal):
    """The least emissions for a given profit. Objective and limit are the negatives of those."""

    def __init__(self, plant: Plant, archive: ParetoArchive) -> None:
        super().__init__(plant, archive, plant.emissions.times(-1), plant.profit.times(-1))

    def slack(self, limit: float) -> float:
        return SLACK * max(abs(limit), 1)

    def best(self, limit: float) -> float:
        earns_enough = -self.archive.profit <= limit + self.slack(limit)
        return -float(self.archive.emissions[earns_enough].min(initial=np.inf))

    def best_plan(self, limit: float) -> Plans:
        return self.archive.plan_at(-self.best(limit))

    def judged(self, plan: Plans) -> float:
        return -float(evaluate_plans(self.plant.data, plan).profit[0] / self.plant.data.units.money)
