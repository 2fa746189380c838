"""Parts of a plant that each get prices of their own, where no one set of prices bounds it well."""

from dataclasses import dataclass, field, replace

import numpy as np

from mrplan.models.data import Array, Data
from mrplan.models.parts.projects import with_their_rivals
from mrplan.models.plans import Plans
from mrplan.solvers.exact.minlp.lagrangian.dual import LagrangianDual
from mrplan.solvers.exact.minlp.spatial.relaxation import PlantRegion, Relaxation

_DISSENT = 0.01
"""A project is split on if this share of the families would decide it the other way."""
_FAR = 0.1
"""Investments that differ by less are not worth a split."""


@dataclass(eq=False)
class Case:
    """The plans of a region, at one limit. Its `prices` were taken at `plan`, when the best plan
    in any case earned `priced_at`.
    """

    region: PlantRegion
    plan: Plans
    prices: Array = field(init=False)
    priced_at: float = -np.inf
    pricings: list[LagrangianDual] = field(default_factory=list)
    halves: list["Case"] = field(default_factory=list)

    def bound(self, levels: Array) -> Array:
        bounds = [np.full(len(levels), np.inf), *(own.bound(levels) for own in self.pricings)]
        if self.halves:
            bounds.append(np.maximum(*(half.bound(levels) for half in self.halves)))
        return np.min(bounds, axis=0)

    def split(self, data: Data, whole: Relaxation, suggested: Plans, takers: Array) -> None:
        """Where the families depart from its plan: into the half with that plan, and the other.

        `suggested` is what they would do, and `takers` the share of them that take each project.
        """
        self.halves = self._by_project(data, whole, takers) or self._by_investment(suggested)

    def _by_project(self, data: Data, whole: Relaxation, takers: Array) -> list["Case"]:
        if (taken := self.plan.projects) is None:
            return []
        positions = np.searchsorted(whole.binaries, whole.projects)
        dissent = np.abs(takers - taken[0]) * np.isnan(self.region.fixings[positions])
        if dissent[p := int(dissent.argmax())] <= _DISSENT:
            return []
        ways = taken[0, p], not taken[0, p]
        regions = [whole.with_binaries(self.region, positions[[p]], way) for way in ways]
        return [
            Case(own, _with_projects(data, self.plan, own.fixings[positions])) for own in regions
        ]

    def _by_investment(self, suggested: Plans) -> list["Case"]:
        distance = np.abs(suggested.investment - self.plan.investment)[0]
        if distance[product := int(distance.argmax())] < _FAR:
            return []
        own, other = self.plan.investment[0, product], suggested.investment[0, product]
        position, j = divmod(product, 2)
        below, above = self.region.families[position].split("investment", (j,), (own + other) / 2)
        near, far = (below, above) if own < other else (above, below)
        other_plan = replace(suggested, projects=self.plan.projects)
        return [
            Case(self.region.with_family(position, near), self.plan),
            Case(self.region.with_family(position, far), other_plan),
        ]


def _with_projects(data: Data, plan: Plans, decided: Array) -> Plans:
    """A plan with the projects that are decided, and without any rival of those taken."""
    assert plan.projects is not None
    is_excluded = with_their_rivals(data, decided == 1)
    taken = np.where(np.isnan(decided), plan.projects & ~is_excluded, decided == 1)
    return replace(plan, projects=taken)
