"""The two ε-constraint problems of a linear plant: most profit, and least emissions.

Each maximises an `objective` with `limited <= limit`, in multiples of `Data.units`.
"""

from abc import ABC, abstractmethod

import numpy as np

from mrplan.models.data import Data
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.plans import Plans
from mrplan.solvers.exact.archive import ParetoArchive
from mrplan.solvers.exact.milp.compiled import AffineFunction
from mrplan.solvers.exact.milp.model import MilpModel
from mrplan.tolerances import (
    MILP_LEAST_EMISSIONS_PRECISION,
    MILP_LIMIT_AMOUNT,
    MILP_LIMIT_SHARE,
    MILP_TIE_BREAK,
)


def new_archive(data: Data) -> ParetoArchive:
    """An empty Pareto archive, with the tolerances that suit the MILP."""
    return ParetoArchive(data, MILP_TIE_BREAK, MILP_LIMIT_SHARE, MILP_LIMIT_AMOUNT)


class MilpGoal(ABC):
    """An objective and a limited function of the MILP, with the incumbents from an archive."""

    def __init__(
        self,
        model: MilpModel,
        archive: ParetoArchive,
        objective: AffineFunction,
        limited: AffineFunction,
    ) -> None:
        self.model, self.archive, self.objective, self.limited = model, archive, objective, limited
        self.loosest = model.most(limited)  # every plan is within this limit

    @abstractmethod
    def limit_tolerance(self, limit: float) -> float:
        """By how much a plan may exceed a limit, and still meet it."""

    @abstractmethod
    def incumbent_value(self, limit: float) -> float:
        """The objective of the best plan known within a limit; -inf if there is none."""

    @abstractmethod
    def incumbent(self, limit: float) -> Plans:
        """The best plan known within a limit. There must be one."""

    @abstractmethod
    def limited_value(self, plan: Plans) -> float:
        """A plan's value of `limited`, according to the evaluator."""

    def has_interior(self, limit: float) -> bool:
        """Whether a limit can bind, and a plan can be strictly within it."""
        return limit < self.loosest

    def widened(self, limit: float) -> float:
        """The limit to prove a bound for, so that it holds for every plan that meets `limit`."""
        return limit + 2 * self.limit_tolerance(limit)


class MilpProfitGoal(MilpGoal):
    """Maximise profit, within a limit on emissions."""

    def __init__(self, model: MilpModel, archive: ParetoArchive) -> None:
        super().__init__(model, archive, model.profit, model.emissions)

    def limit_tolerance(self, limit: float) -> float:
        return MILP_LIMIT_SHARE * abs(limit) + MILP_LIMIT_AMOUNT

    def has_interior(self, limit: float) -> bool:
        above_least = np.abs(self.archive.emissions[:1] - limit)
        is_lowest = above_least <= MILP_LEAST_EMISSIONS_PRECISION * abs(limit)
        return limit < self.loosest and not is_lowest.any()

    def incumbent_value(self, limit: float) -> float:
        return float(self.archive.profit_at(limit)) if self.archive.meets(limit) else -np.inf

    def incumbent(self, limit: float) -> Plans:
        return self.archive.plan_at(limit)

    def limited_value(self, plan: Plans) -> float:
        data = self.model.data
        return float(evaluate_plans(data, plan).emissions[0] / data.units.carbon)


class MilpEmissionsGoal(MilpGoal):
    """Minimise emissions, for at least a given profit. The objective and the limit are negated."""

    def __init__(self, model: MilpModel, archive: ParetoArchive) -> None:
        super().__init__(model, archive, model.emissions.times(-1), model.profit.times(-1))

    def limit_tolerance(self, limit: float) -> float:
        return MILP_LIMIT_SHARE * max(abs(limit), 1)

    def incumbent_value(self, limit: float) -> float:
        earns_enough = -self.archive.profit <= limit + self.limit_tolerance(limit)
        return -float(self.archive.emissions[earns_enough].min(initial=np.inf))

    def incumbent(self, limit: float) -> Plans:
        return self.archive.plan_at(-self.incumbent_value(limit))

    def limited_value(self, plan: Plans) -> float:
        data = self.model.data
        return -float(evaluate_plans(data, plan).profit[0] / data.units.money)
