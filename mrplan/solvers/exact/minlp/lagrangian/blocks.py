"""The block structure of a plant's LP relaxation, for Lagrangian decomposition by family.

The *linking* rows are those of resources, the carbon account, and rules on several families. For
any multipliers `y` on them that are not negative on the inequalities, every feasible plan has

    profit <= profit + y @ (rhs - A @ x) = constant + sum over families of a subproblem's objective

where the constant takes the plant's own columns, such as overtime, at their best bounds. Each
family decides on its own copy of the projects and their starts, and pays a part of their cost. The
parts add up.

The emission limit is not dualised. Each family keeps it as a row, and `knapsack.py` shares it out.
That row has an equal part of the site's emissions, less what the family's copy of the projects
saves on that part. In a plan all copies agree, so these parts add up too.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mrplan.models.data import Array
from mrplan.models.plans import Plans
from mrplan.solvers.exact.backends.program import weak_duality
from mrplan.solvers.exact.minlp.spatial.compiled import Compiled
from mrplan.solvers.exact.minlp.spatial.relaxation import PlantRegion, Relaxation
from mrplan.solvers.exact.project_binaries import ProjectBinaries
from mrplan.tolerances import NEGLIGIBLE_MULTIPLIER

_PLANT, _EVERY_FAMILY = -1, -2
"""Owners of a row or a column, besides a family's position."""


class LagrangianSubproblems(NamedTuple):
    """The Lagrangian relaxation for some multipliers: a constant, and a subproblem for each family.

    The constant plus the subproblems' optima, each over its region, bounds the plant's profit.
    """

    constant: float
    families: list[Relaxation]
    regions: list[PlantRegion]
    stakes: Array  # (family, project's binary), adding up to 1 over the families


class BlockStructure:
    """Splits a plant's LP relaxation into one block for each family, and the linking rows."""

    def __init__(self, whole: Relaxation) -> None:
        self._whole, at = whole, whole.compiled.sparsity
        self._owner = owner = np.full(at.width, _PLANT)
        for position, member in enumerate(whole.members):
            owner[member.own_columns] = position
        owner[whole.projects] = _EVERY_FAMILY
        if whole.emissions[owner == _PLANT].any():
            raise TypeError("all that is emitted must be some family's, or the site's")

        # A row is a family's if it has no column of another, or of the plant.
        counts = owner[at.column] != _EVERY_FAMILY
        first, last = np.full(at.height, len(whole.members)), np.full(at.height, _EVERY_FAMILY)
        np.minimum.at(first, at.row[counts], owner[at.column[counts]])
        np.maximum.at(last, at.row[counts], owner[at.column[counts]])
        self._row_owner = np.where(first < last, _PLANT, last)
        self._row_owner[whole.limit_row] = _EVERY_FAMILY

        sizes = [sum(v.size for v in m.family.root_values.values()) for m in whole.members]
        self._columns = [self._of(owner, position) for position in range(len(sizes))]
        shared = self._with_part_of_site(1 / len(sizes)) if whole.site_emissions else whole.compiled
        self.families = [self._part(shared, k, sum(sizes[:k])) for k in range(len(sizes))]

    def _with_part_of_site(self, share: float) -> Compiled:
        """The whole LP, with a share of the site's emissions and savings in the limit's row."""
        whole, (_, _, column, row) = self._whole, self._whole.compiled.monomials
        is_of_site = (column < 0) | np.isin(column, whole.projects)
        return whole.compiled.scaled(is_of_site & (row == whole.limit_row), share)

    @staticmethod
    def _of(owner: Any, position: int) -> Any:
        return np.flatnonzero((owner == position) | (owner == _EVERY_FAMILY))

    def _part(self, shared: Compiled, position: int, earlier_parameters: int) -> Relaxation:
        whole, member = self._whole, self._whole.members[position]
        rows, columns = self._of(self._row_owner, position), self._columns[position]
        renumbered = member._replace(
            columns={name: np.searchsorted(columns, at) for name, at in member.columns.items()},
            rows={name: np.searchsorted(rows, at) for name, at in member.rows.items()},
        )
        return Relaxation(
            shared.part(rows, columns, earlier_parameters),
            members=(renumbered,),
            binaries=np.flatnonzero(np.isin(columns, whole.binaries)),
            projects=np.searchsorted(columns, whole.projects),
            project_binaries=whole.project_binaries,
            limit_row=int(np.searchsorted(rows, whole.limit_row)),
        )

    def dual_values(
        self, multipliers: Array, plan: Plans, by_name: Mapping[str, float] | None = None
    ) -> Array:
        """The linking rows' multipliers, and then what each family gains by each project's binary.

        They come from the multipliers of the whole relaxation near a plan, but for any that are
        given by name: the profit that a constraint gains for each unit that its sides are raised.
        """
        whole, linking = self._whole, multipliers.copy()
        if by_name is not None:
            for row, (name, factor) in whole.sources.items():
                linking[row] = factor * by_name.get(name, 0)
        gains = self._gains(multipliers, linking, plan).ravel()
        prices = np.append(linking[self._row_owner == _PLANT], gains)
        return prices * (np.abs(prices) > NEGLIGIBLE_MULTIPLIER)

    def _gains(self, multipliers: Array, linking: Array, plan: Plans) -> Array:
        """(family, project's binary): what each family's rows gain where the binary is 1.

        The multipliers of its own rows tell that only roughly, which will not do for neighbouring
        starts that earn nearly alike. For those, the gain is the value of what the plan would save.
        """
        whole, root, count = self._whole, self._whole.root, len(self.families)
        if not len(whole.projects):
            return np.empty((count, 0))
        own_rows = (multipliers * (self._row_owner == position) for position in range(count))
        gains = np.array([-root.weighted_rows(own)[whole.projects] for own in own_rows])

        gains[:, whole.project_binaries.is_of_start] = 0
        value = root.cost - root.weighted_rows(linking * (self._row_owner < 0))
        for family, period, binary, column, per_unit in whole.start_savings:
            gains[family, binary] += value[column] * per_unit @ plan.production[0, :, period]
        on_site = -multipliers[whole.limit_row] * whole.emissions[whole.projects]
        return gains + on_site / count

    def subproblems(self, prices: Array, region: PlantRegion) -> LagrangianSubproblems:
        """The Lagrangian relaxation over a region, for multipliers from `dual_values`."""
        whole, root, is_linking = self._whole, self._whole.root, self._row_owner == _PLANT
        multipliers = np.zeros(len(is_linking))
        multipliers[is_linking], gains = np.split(prices, [is_linking.sum()])
        is_plants = self._owner == _PLANT
        own_columns = root._replace(lower=root.lower * is_plants, upper=root.upper * is_plants)
        constant, multipliers = weak_duality(own_columns, multipliers)

        bonus = -root.weighted_rows(multipliers)
        in_full = root.cost[whole.projects]
        gains = gains.reshape(len(self.families), -1)
        # Each family pays what it gains by a project's binary, and gets its stake in what is then
        # left over. So all families tend to make the same choice.
        stakes = _stakes(gains, whole.project_binaries)
        parts = stakes * (in_full + bonus[whole.projects] + gains.sum(axis=0)) - gains
        families, regions = [], []
        for position, family in enumerate(self.families):
            columns = self._columns[position]
            bonus[whole.projects] = parts[position] - in_full
            families.append(replace(family, bonus=bonus[columns]))
            fixings = region.fixings[np.isin(whole.binaries, columns)]
            regions.append(PlantRegion((region.families[position],), fixings))
        return LagrangianSubproblems(constant, families, regions, stakes)


def _stakes(gains: Array, binaries: ProjectBinaries) -> Array:
    """(family, project's binary): each family's share in all that the project gains."""
    by_project = np.array([binaries.summed(own) for own in np.abs(gains)])
    stake = by_project[:, binaries.project] + NEGLIGIBLE_MULTIPLIER
    return stake / stake.sum(axis=0)
