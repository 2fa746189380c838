"""The LP relaxation of the MINLP, compiled for any region: of a whole plant, or of one family.

Profit and emissions are in multiples of `Data.units`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo

from mrplan.models.builder import family_blocks
from mrplan.models.data import Array, Data
from mrplan.models.parameters import PRODUCTS
from mrplan.models.relaxation.model import RelaxedFamily, relaxed_model
from mrplan.models.relaxation.region import Bounds, Region
from mrplan.solvers.exact.backends.linear_solver import LinearSolver
from mrplan.solvers.exact.backends.program import LinearProgram, weak_duality
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.minlp.spatial.compiled import OBJECTIVE, Compiled, Compiler
from mrplan.solvers.exact.minlp.spatial.start_savings import StartSaving, start_savings
from mrplan.solvers.exact.project_binaries import ProjectBinaries
from mrplan.tolerances import REGION_EMISSIONS_MARGIN

_LARGE_FAMILY = 1000
"""In rows, of a family that sets its prices: about ten periods."""
_PLANES_ON_EMISSIONS = (
    "over_period_planes",
    "over_total_planes",
    "under_period_planes",
    "under_total_planes",
)


class Member(NamedTuple):
    """One family's part of a `Relaxation`: its columns and rows, by their components' names."""

    family: RelaxedFamily
    columns: dict[str, Any]
    rows: dict[str, Any]
    setups: list[tuple[int, int]]  # the product and period of each of `columns["setup"]`
    money: float  # its own units, in the plant's
    carbon: float

    @property
    def own_columns(self) -> Any:
        return np.concatenate(list(self.columns.values()))


class PlantRegion(NamedTuple):
    """The domain of a branch-and-bound node: a region for each family, and the fixed binaries.

    `fixings` is 0 or 1 for each binary that is fixed, and otherwise NaN.
    """

    families: tuple[Region, ...]
    fixings: Array

    def with_family(self, position: int, region: Region) -> "PlantRegion":
        families = list(self.families)
        families[position] = region
        return self._replace(families=tuple(families))


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The LP relaxation that bounds the MINLP over any `PlantRegion`, within any emission limit.

    It maximises `profit_weight * profit + bonus @ columns + constant`. In a Lagrangian subproblem,
    `bonus` has the multipliers' terms. A point emits `emissions @ columns + site_emissions`.
    """

    compiled: Compiled
    members: tuple[Member, ...]
    binaries: Any  # columns, as are the next
    projects: Any  # those of `project_binaries`, in its order
    project_binaries: ProjectBinaries
    limit_row: int
    sources: Mapping[int, tuple[str, float]] = field(default_factory=dict)
    """For each row that is in no family's block, its `Compiler.source_of`."""
    start_savings: tuple[StartSaving, ...] = ()
    profit_weight: float = 1.0
    bonus: Array | float = 0.0
    constant: float = 0.0

    @classmethod
    def of(
        cls, presolved: Data, families: Sequence[RelaxedFamily], check: Callable[[], None]
    ) -> "Relaxation":
        model, units = relaxed_model(presolved, families, check), presolved.units
        model.emission_limit.value = 0  # each program adds its own
        blocks = list(zip(families, family_blocks(model), strict=True))
        parameters = [block.component(name) for f, block in blocks for name in f.root_values]
        compiler = Compiler(model, parameters, check)

        def member(family: RelaxedFamily, block: Any) -> Member:
            variables, constraints = (
                block.component_objects(kind, descend_into=False)
                for kind in (pyo.Var, pyo.Constraint)
            )
            setups = block.component("setup")
            return Member(
                family,
                columns={v.local_name: compiler.columns(v) for v in variables},
                rows={c.local_name: compiler.rows(c) for c in constraints},
                setups=[(PRODUCTS.index(j), t - 1) for j, t in (() if setups is None else setups)],
                money=family.data.units.money / units.money,
                carbon=family.data.units.carbon / units.carbon,
            )

        limit_row = int(compiler.rows(model.within_limit)[0])
        compiled = compiler.compiled({OBJECTIVE: units.money, limit_row: units.carbon})
        project_binaries = ProjectBinaries(presolved)
        of_plant = model.component_objects(pyo.Constraint, descend_into=False)
        plant_rows = [row for rows in of_plant for row in compiler.rows(rows) if len(families) > 1]
        return cls(
            compiled,
            members=tuple(member(*pair) for pair in blocks),
            binaries=np.flatnonzero(compiler.is_binary),
            projects=compiler.columns(project_binaries.variables_in(model)),
            project_binaries=project_binaries,
            limit_row=limit_row,
            sources={row: compiler.source_of(row) for row in plant_rows},
            start_savings=tuple(
                start_savings(presolved, model, compiler.columns, project_binaries)
            ),
        )

    def for_least_emissions(self) -> "Relaxation":
        """The same relaxation with minus the emissions as its objective."""
        return replace(
            self, profit_weight=0.0, bonus=-self.emissions, constant=-self.site_emissions
        )

    @cached_property
    def is_large(self) -> bool:
        """Whether an interior-point method beats a warm-started simplex method on this LP.

        Branching changes one family's rows, so the largest family counts most.
        """
        rows = [sum(map(len, m.rows.values())) for m in self.members if m.family.planes]
        return max(rows, default=0) >= _LARGE_FAMILY or sum(rows) >= 4 * _LARGE_FAMILY

    def solver(self, clock: Clock, gap: float) -> LinearSolver:
        return LinearSolver(self.compiled.sparsity, self.is_large, clock, gap)

    @cached_property
    def whole(self) -> PlantRegion:
        regions = tuple(member.family.space.whole for member in self.members)
        return PlantRegion(regions, np.full(len(self.binaries), np.nan))

    @cached_property
    def root(self) -> LinearProgram:
        """The LP for the whole region and a limit of zero, with profit as its objective."""
        values = (v for member in self.members for v in member.family.root_values.values())
        return self.compiled.program(list(values))

    @cached_property
    def emissions(self) -> Array:
        """(column,): what each emits."""
        return self.root.weighted_rows(1.0 * (np.arange(len(self.root.rhs)) == self.limit_row))

    @cached_property
    def site_emissions(self) -> float:
        """What the site emits before any project's saving: the constant in the limit's row."""
        return -float(self.root.rhs[self.limit_row])

    @cached_property
    def most_emissions(self) -> float:
        ends = self.emissions * [self.root.lower, self.root.upper]
        return float(ends.max(axis=0).sum()) + self.site_emissions

    @cached_property
    def most_by_columns(self) -> float:
        """The bound on the objective that the columns' own bounds give."""
        return weak_duality(self.with_objective(self.root), np.zeros_like(self.root.rhs))[0]

    @cached_property
    def is_plane_on_emissions(self) -> Any:
        """(row,): whether it is one of the planes that relax the emissions of an investment."""
        rows = [
            m.rows[name] for m in self.members for name in _PLANES_ON_EMISSIONS if name in m.rows
        ]
        return np.isin(np.arange(len(self.root.rhs)), np.concatenate([[], *rows]))

    @cached_property
    def is_on_projects_alone(self) -> Any:
        """(row,): whether it has no column but the projects', as those that order their starts."""
        at = self.compiled.sparsity
        return ~np.isin(np.arange(at.height), at.row[~np.isin(at.column, self.projects)])

    @cached_property
    def binary_entries(self) -> Any:
        """The positions of the matrix's entries in the binaries' columns."""
        return np.flatnonzero(np.isin(self.compiled.sparsity.column, self.binaries))

    @cached_property
    def binary_money(self) -> Array:
        """(binary,): the unit of money of each one's family; for a project, of all families."""
        worth = np.full(len(self.root.cost), sum(member.money for member in self.members))
        for member in self.members:
            worth[member.own_columns] = member.money
        worth[self.projects] = worth.max()
        return worth[self.binaries]

    def with_objective(self, program: LinearProgram) -> LinearProgram:
        """An LP whose objective is profit, with this relaxation's objective in its place."""
        cost = self.profit_weight * program.cost + self.bonus
        offset = self.profit_weight * program.offset + self.constant
        return program._replace(cost=cost, offset=offset)

    def program(
        self, bounds: Sequence[Bounds], anchors: Sequence[Array], fixings: Array, limit: float
    ) -> LinearProgram:
        """The LP for each family's bounds and tangent points, some fixings, and a limit."""
        parts = zip(self.members, bounds, anchors, strict=True)
        values = [v for m, own, at in parts for v in m.family.values(own, at).values()]
        program = self.compiled.program(values)
        program.rhs[self.limit_row] += limit
        is_fixed = ~np.isnan(fixings)
        program.lower[self.binaries[is_fixed]] = fixings[is_fixed]
        program.upper[self.binaries[is_fixed]] = fixings[is_fixed]
        return self.with_objective(program)

    def least_emissions(self, region: PlantRegion) -> float:
        """A lower bound on a region's emissions. An LP gives one too, but only to its tolerance."""
        parts = zip(self.members, region.families, strict=True)
        of_families = sum(m.carbon * m.family.space.least_emissions(own) for m, own in parts)
        return of_families + self.least_site_emissions(region)

    def least_site_emissions(self, region: PlantRegion) -> float:
        """What the site emits with the largest savings that a region's fixings allow."""
        if not self.site_emissions:
            return 0.0
        saving, fixings = -self.emissions[self.projects], region.fixings[self.project_positions]
        saved = self.project_binaries.most_saved(saving, fixings)
        return max((1 - REGION_EMISSIONS_MARGIN) * self.site_emissions - saved, 0)

    def with_binaries(self, region: PlantRegion, which: Any, values: Any) -> PlantRegion:
        """Fix some of `binaries`, by position, and the starts that follow from them.

        A setup also narrows its period's production.
        """
        fixings, of_projects = region.fixings.copy(), self.project_positions
        fixings[which] = values
        fixings[of_projects] = self.project_binaries.with_implied(fixings[of_projects])
        region = region._replace(fixings=fixings)
        for binary in np.intersect1d(which, list(self._setups)).tolist():
            position, index = self._setups[binary]
            least_batch = self.members[position].family.data.min_batch[index]
            ends = (least_batch, np.inf) if fixings[binary] else (0, 0)
            narrowed = region.families[position].within("production", index, *ends)
            region = region.with_family(position, narrowed)
        return region

    @cached_property
    def project_positions(self) -> Any:
        """The position of each of `projects` among the `binaries`."""
        return np.searchsorted(self.binaries, self.projects)

    @cached_property
    def is_start(self) -> Any:
        """(binary,): whether it belongs to a project whose start is a decision."""
        positions = self.project_positions[self.project_binaries.is_of_start]
        return np.isin(np.arange(len(self.binaries)), positions)

    @cached_property
    def is_setup(self) -> Any:
        """(binary,): whether it is a setup."""
        return np.isin(np.arange(len(self.binaries)), list(self._setups))

    @cached_property
    def _setups(self) -> dict[int, tuple[int, tuple[int, int]]]:
        """By a binary's position: its member's position, and its product and period."""
        return {
            int(np.searchsorted(self.binaries, column)): (position, index)
            for position, member in enumerate(self.members)
            for column, index in zip(member.columns.get("setup", ()), member.setups, strict=True)
        }
