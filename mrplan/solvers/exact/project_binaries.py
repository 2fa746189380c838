"""The binaries that decide a plant's projects: whether each is taken, and when it starts."""

from typing import Any

import numpy as np

from mrplan.models.data import Array, Data
from mrplan.models.parts.project_starts import possible_starts
from mrplan.models.parts.projects import starts_in
from mrplan.models.plans import Plans
from mrplan.solvers.exact.backends.program import sums_by


class ProjectBinaries:
    """The model's `taken` and then its `started`, as one list.

    Binary `k` says that `project[k]` has started by `period[k]`. For `taken`, that period is the
    project's latest start. So a project's binaries never fall as their periods rise.

    *Fixings* are 0 or 1 for each binary that is fixed, and otherwise NaN.
    """

    def __init__(self, data: Data) -> None:
        self._data, self._count = data, len(data.members.projects)
        starts = [possible_starts(data, p) for p in range(self._count)]
        taken = [(p, own[-1]) for p, own in enumerate(starts)]
        started = [(p, t) for p, own in enumerate(starts) for t in own[:-1]]
        self.project, self.period = np.array(taken + started, int).reshape(-1, 2).T
        order = np.argsort(self.period)
        self._by_period = [order[self.project[order] == p] for p in range(self._count)]
        self.is_of_start = np.bincount(self.project)[self.project] > 1
        """(binary,): whether its project's start is a decision."""

    def variables_in(self, model: Any) -> dict[int, Any]:
        """Each binary's Pyomo variable, by its position."""
        names = self._data.members.projects
        return {
            k: model.taken[names[p]] if k < self._count else model.started[names[p], t]
            for k, (p, t) in enumerate(
                zip(self.project.tolist(), self.period.tolist(), strict=True)
            )
        }

    def acting_in(self, project: int, period: int) -> int:
        """The position of the binary that says whether a project acts in a period, from 1."""
        own = self._by_period[project]
        return int(own[min(period - self.period[own[0]], len(own) - 1)])

    def summed(self, values: Array) -> Array:
        """(project,): the sum of a value for each binary."""
        return sums_by(self.project, values, self._count)

    def at_median(self, amounts: Array) -> Array:
        """(binary,): each project's sum of amounts, at the binary that parts them most evenly."""
        gathered = np.zeros(len(amounts))
        for own in self._by_period:
            running = amounts[own].cumsum()
            gathered[own[np.searchsorted(running, running[-1] / 2)]] = running[-1]
        return gathered

    def values_in(self, plan: Plans) -> Array:
        """(binary,): 0 or 1, in one plan."""
        if plan.projects is None:
            return np.zeros(len(self.project))
        has_started = starts_in(self._data, plan)[0, self.project] <= self.period
        return 1.0 * (plan.projects[0, self.project] & has_started)

    def decisions(self, values: Array) -> dict[str, Any]:
        """The `projects` and `project_starts` of one plan, from the binaries' rounded values."""
        is_taken, is_on = values[: self._count] > 0.5, values > 0.5
        if not self._data.has_starts:
            return {"projects": is_taken[None]}
        starts = np.full(self._count, np.inf)
        np.minimum.at(starts, self.project[is_on], self.period[is_on])
        return {"projects": is_taken[None], "project_starts": np.where([is_taken], starts, np.nan)}

    def with_implied(self, fixings: Array) -> Array:
        """The fixings, and what follows from them: a project that has started by some period has
        started by all later ones, and one that has not has started by no earlier one.
        """
        if not self._data.has_starts:
            return fixings
        started_by, not_by = np.full(self._count, np.inf), np.zeros(self._count)
        np.minimum.at(started_by, self.project[fixings == 1], self.period[fixings == 1])
        np.maximum.at(not_by, self.project[fixings == 0], self.period[fixings == 0])
        is_on, is_off = self.period >= started_by[self.project], self.period <= not_by[self.project]
        return np.where(np.isnan(fixings), np.select([is_on, is_off], [1, 0], np.nan), fixings)

    def most_saved(self, saving: Array, fixings: Array) -> float:
        """The most that the fixings let `saving @ binaries` be, with one project of each group."""
        most = self.summed(np.where(np.isnan(fixings), np.maximum(saving, 0), saving * fixings))
        return float((self._data.rivals * most).max(axis=1, initial=0).sum())
