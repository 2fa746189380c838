"""Branching above the Lagrangian dual, where no one set of multipliers closes the duality gap."""

from dataclasses import dataclass, field, replace

import numpy as np

from mrplan.models.axes import family_of, kind_index_of
from mrplan.models.data import Array, Data
from mrplan.models.parts.projects import with_their_rivals
from mrplan.models.plans import Plans
from mrplan.solvers.exact.minlp.lagrangian.dual import LagrangianDual
from mrplan.solvers.exact.minlp.spatial.relaxation import PlantRegion, Relaxation
from mrplan.solvers.exact.project_binaries import ProjectBinaries

_DISSENT = 0.01
"""A project or a start is split on if this share of the families would decide it the other way."""
_FAR = 0.1
"""Investments that differ by less are not worth a split."""


@dataclass(eq=False)
class Case:
    """A region of the plant with Lagrangian multipliers of its own, for one emission limit.

    The `multipliers` were taken at `plan`, when the limit's incumbent earned `incumbent_profit`.
    The case is bounded by its `duals` and, once it is split, by the higher of its `halves`.
    """

    region: PlantRegion
    plan: Plans
    multipliers: Array = field(init=False)
    incumbent_profit: float = -np.inf
    duals: list[LagrangianDual] = field(default_factory=list)
    halves: list["Case"] = field(default_factory=list)

    def bound(self, levels: Array) -> Array:
        bounds = [np.full(len(levels), np.inf), *(own.bound(levels) for own in self.duals)]
        if self.halves:
            bounds.append(np.maximum(*(half.bound(levels) for half in self.halves)))
        return np.min(bounds, axis=0)

    def split(self, data: Data, whole: Relaxation, suggested: Plans, started: Array) -> None:
        """Branch where the families depart from this case's plan. The first half keeps that plan.

        `suggested` is what they would do, and `started` their mean of each project's binaries.
        """
        self.halves = self._by_project(data, whole, started) or self._by_investment(suggested)

    def _by_project(self, data: Data, whole: Relaxation, started: Array) -> list["Case"]:
        if self.plan.projects is None:
            return []
        binaries, positions = whole.project_binaries, whole.project_positions
        in_plan = binaries.values_in(self.plan)
        dissent = np.abs(started - in_plan) * np.isnan(self.region.fixings[positions])
        if dissent[k := int(dissent.argmax())] <= _DISSENT:
            return []
        ways = in_plan[k], 1 - in_plan[k]
        regions = [whole.with_binaries(self.region, positions[[k]], way) for way in ways]
        return [
            Case(own, _with_projects(data, self.plan, binaries, own.fixings[positions]))
            for own in regions
        ]

    def _by_investment(self, suggested: Plans) -> list["Case"]:
        distance = np.abs(suggested.investment - self.plan.investment)[0]
        if distance[product := int(distance.argmax())] < _FAR:
            return []
        own, other = self.plan.investment[0, product], suggested.investment[0, product]
        position, j = family_of(product), kind_index_of(product)
        below, above = self.region.families[position].split("investment", (j,), (own + other) / 2)
        near, far = (below, above) if own < other else (above, below)
        projects, starts = self.plan.projects, self.plan.project_starts
        other_plan = replace(suggested, projects=projects, project_starts=starts)
        return [
            Case(self.region.with_family(position, near), self.plan),
            Case(self.region.with_family(position, far), other_plan),
        ]


def _with_projects(data: Data, plan: Plans, binaries: ProjectBinaries, fixings: Array) -> Plans:
    """A plan that keeps to the fixings of the projects, without any rival of those they take."""
    is_taken = binaries.summed(fixings == 1) > 0
    is_excluded = with_their_rivals(data, is_taken) & ~is_taken
    kept = binaries.values_in(plan) * ~is_excluded[binaries.project]
    return replace(plan, **binaries.decisions(np.where(np.isnan(fixings), kept, fixings)))
