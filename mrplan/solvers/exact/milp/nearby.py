"""Good plans between the points of a linear plant's front."""

from contextlib import suppress
from functools import cached_property

from mrplan.models.instance import Instance
from mrplan.models.plans import Plans
from mrplan.solvers.exact.clock import Clock, TimeUp
from mrplan.solvers.exact.milp.goals import new_archive
from mrplan.solvers.exact.milp.leaves import Effort
from mrplan.solvers.exact.milp.solver import Solver

_GAP = 1e-6


class LinearNearby:
    """Once the clock has run out, the answers come from the plans known by then.

    They are None where no plan is known that will do.
    """

    def __init__(self, instance: Instance, known: Plans, clock: Clock) -> None:
        self._data, self._clock = instance.data, clock
        self._archive = new_archive(self._data)
        self._archive.offer(known)

    def most_profitable(self, emissions: float) -> Plans | None:
        """The best plan found that emits no more than this."""
        limit = emissions / self._data.units.carbon
        with suppress(TimeUp):
            self._clock.check()
            within = min(limit, self._solver.profit.goal.loosest)
            self._solver.profit.sketch(within)
            self._solver.narrow(within, _GAP, self._effort)
        return self._archive.plan_at(limit) if self._archive.meets(limit) else None

    def cleanest(self, profit: float) -> Plans | None:
        """The cleanest plan found that earns at least this."""
        archive, target = self._archive, profit / self._data.units.money
        with suppress(TimeUp):
            self._clock.check()
            self._solver.polish_cleanest(target)
            self._solver.narrow_cleanest(_GAP, self._effort, target)
        is_enough = archive.profit >= target - 1e-9 * max(abs(target), 1)
        return archive.plan_at(archive.emissions[is_enough].min()) if is_enough.any() else None

    @cached_property
    def _solver(self) -> Solver:
        solver = Solver(self._data, self._archive, self._clock, jobs=1)
        if not (self._archive.has_plans or solver.find_ends()):
            raise TimeUp  # the given plan was feasible only by the evaluator's tolerance
        return solver

    @property
    def _effort(self) -> Effort:
        return Effort(nodes=500) if self._solver.plant.is_small else Effort(steps=10)
