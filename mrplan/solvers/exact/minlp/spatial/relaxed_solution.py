"""The solution of a node's LP relaxation: the plan that it suggests, and what to branch on."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from mrplan.models.axes import KINDS
from mrplan.models.data import Array, Data
from mrplan.models.plans import Plans, plans_from
from mrplan.models.relaxation.region import Bounds
from mrplan.solvers.exact.backends.program import LinearProgram, LpResult
from mrplan.solvers.exact.minlp.spatial.emission_errors import EmissionErrors
from mrplan.solvers.exact.minlp.spatial.pseudocosts import Candidate, Pseudocosts
from mrplan.solvers.exact.minlp.spatial.relaxation import PlantRegion, Relaxation
from mrplan.solvers.exact.minlp.spatial.revenue_errors import RevenueErrors
from mrplan.solvers.exact.minlp.spatial.split import Split
from mrplan.solvers.exact.project_binaries import ProjectBinaries
from mrplan.tolerances import (
    INTEGRALITY,
    LP_SOLUTION_FEASIBILITY,
    NO_RELAXATION_ERROR,
    SETUP_PRODUCTION,
    ZERO_FRACTION,
)

_WEIGHTS = {"range": 1, "start": 2, "binary": 6}
"""A binary is decided by one split, a start by a few and a range by many. The fewer it takes, the
more its error counts."""
_BROKEN_ROW_VALUE = 0.1
"""What rounding is taken to cost for each unit by which it breaks a row with no multiplier."""
_FRACTION_VALUE = 1e-7
"""Binaries that can each be rounded at no cost may not all be, so none is taken to be harmless."""
_ROUND_UP = 0.3


class FamilyDecisions(NamedTuple):
    """One family's decisions in a relaxed solution, in the instance's units."""

    production: Array
    price: Array
    investment: Array
    returns: Array


class Refinement(NamedTuple):
    """The result of refining a region: its children, the likelier first, and its new tangents.

    `regions` has the region itself if only its tangents move, and is empty if nothing is left to
    refine. `error` is the sum of all the relaxation's errors.
    """

    regions: list[PlantRegion]
    anchors: tuple[Array, ...]
    error: float
    candidate: Candidate | None


class RelaxedSolution:
    """An optimal solution of a node's LP relaxation, with its multipliers and dual `bound`."""

    def __init__(
        self,
        relaxation: Relaxation,
        bounds: Sequence[Bounds],
        program: LinearProgram,
        answer: LpResult,
    ) -> None:
        assert answer.solution is not None
        self._relaxation, self._bounds, self._program = relaxation, bounds, program
        self.bound, self.multipliers = answer.bound, answer.multipliers
        # A solver's tolerance lets a weight fall just below zero. Errors that are divided by it
        # would then be large and negative, and hide the real ones.
        self.solution = np.clip(answer.solution, program.lower, program.upper)
        self._values = [
            {name: self.solution[at] for name, at in member.columns.items()}
            for member in relaxation.members
        ]

    @cached_property
    def _revenues(self) -> list[RevenueErrors | None]:
        parts = zip(self._relaxation.members, self._bounds, self._values, strict=True)
        return [
            RevenueErrors(m.family.planes, bounds, value) if m.family.planes else None
            for m, bounds, value in parts
        ]

    @property
    def limit_multiplier(self) -> float:
        return float(self.multipliers[self._relaxation.limit_row])

    @property
    def started(self) -> Array:
        """The value of each of the projects' binaries."""
        return self.solution[self._relaxation.projects]

    @property
    def decisions(self) -> list[FamilyDecisions]:
        """Each family's decisions. A fraction of a setup is rounded up."""
        found = []
        parts = zip(self._relaxation.members, self._values, self._revenues, strict=True)
        for member, value, revenue in parts:
            data, made = member.family.data, value["production"].reshape(KINDS, -1).copy()
            for index, setup in zip(member.setups, value.get("setup", ()), strict=True):
                made[index] = max(made[index], SETUP_PRODUCTION) if setup > INTEGRALITY else 0
            returns = value.get("returns", np.full(data.periods, np.nan))
            price = revenue.price if revenue else data.max_price
            quantity, per_unit, _ = data.units
            made, price, returns = quantity * made, per_unit * price, quantity * returns
            found.append(FamilyDecisions(made, price, value["investment"], returns))
        return found

    def plan(self, data: Data) -> Plans:
        """The suggested plan, which may be infeasible. It needs a relaxation of the whole plant."""
        return plan_from(data, self.decisions, self.started)

    @cached_property
    def rounding_costs(self) -> Array:
        """(down or up, binary): what rounding each loses directly, and in the rows it breaks."""
        relaxation, program, at = self._relaxation, self._program, self._program.sparsity
        binaries, entries = relaxation.binaries, relaxation.binary_entries
        row, binary = at.row[entries], np.searchsorted(binaries, at.column[entries])
        slack = np.maximum(program.rhs - program.times(self.solution), 0)[row]
        least_cost = _BROKEN_ROW_VALUE * relaxation.binary_money[binary]
        row_cost = np.abs(self.multipliers[row]) + least_cost
        costs = []
        for change in -self.solution[binaries], 1 - self.solution[binaries]:
            moved = program.entries[entries] * change[binary]
            broken = np.where(at.is_equality[row], np.abs(moved), np.maximum(moved - slack, 0))
            direct = -program.cost[binaries] * change
            costs.append(direct + np.bincount(binary, row_cost * broken, len(binaries)))
        return np.maximum(costs, 0)

    @property
    def fractions(self) -> Array:
        """(binary,): how far each is from being whole."""
        value = self.solution[self._relaxation.binaries]
        return np.maximum(np.minimum(value, 1 - value), 0)

    def refine(
        self,
        region: PlantRegion,
        anchors: Sequence[Array],
        limit: float,
        pseudocosts: Pseudocosts,
        may_stay: bool,
    ) -> Refinement:
        """Move the tangents or branch, whichever removes the largest error.

        Without `may_stay`, the tangents' error counts for little.
        """
        is_lowest_limit = (
            limit <= self._relaxation.least_emissions(region) + LP_SOLUTION_FEASIBILITY
        )
        splits: list[tuple[int, Split]] = []
        moved, from_tangents = list(anchors), 0.0
        for position, revenue in enumerate(self._revenues):
            tight_region = region.families[position] if is_lowest_limit else None
            splits += [(position, split) for split in self._splits(position, anchors, tight_region)]
            if revenue:
                moved[position] = revenue.anchors
                from_tangents += revenue.from_tangents
        from_binaries = self._binary_errors(region.fixings)
        error = from_tangents + from_binaries.sum() + sum(s.errors.sum() for _, s in splits)

        candidates = [
            Candidate("range", k, s.errors.max(initial=0)) for k, (_, s) in enumerate(splits)
        ]
        candidates += [
            Candidate("start" if self._relaxation.is_start[k] else "binary", k, from_binaries[k])
            for k in np.flatnonzero(from_binaries).tolist()
        ]
        candidates = [
            candidate for candidate in candidates if candidate.error > NO_RELAXATION_ERROR
        ]
        weights = [
            pseudocosts.weighted(candidate) * _WEIGHTS[candidate.kind] for candidate in candidates
        ]
        regions, candidate = [], None
        if from_tangents * (1 if may_stay else 1e-3) > max(weights, default=NO_RELAXATION_ERROR):
            regions = [region]
        elif candidates:
            candidate = candidates[np.argmax(weights)]
            regions = self._halves(region, candidate, splits)
        return Refinement(regions, tuple(moved), float(error), candidate)

    def _halves(
        self, region: PlantRegion, candidate: Candidate, splits: list[tuple[int, Split]]
    ) -> list[PlantRegion]:
        if candidate.kind != "range":
            is_nearer_one = self.solution[self._relaxation.binaries[candidate.place]] > _ROUND_UP
            ways = (1, 0) if is_nearer_one else (0, 1)
            return [self._relaxation.with_binaries(region, [candidate.place], way) for way in ways]
        position, split = splits[candidate.place]
        halves = split.halves(region.families[position], int(split.errors.argmax()))
        return [region.with_family(position, half) for half in halves]

    def _splits(self, position: int, anchors: Sequence[Array], tight_region: Any) -> list[Split]:
        member, weight = self._relaxation.members[position], self._relaxation.profit_weight
        splits: list[Split] = []
        green: Array | float = 0.0
        if revenue := self._revenues[position]:
            names = "under_tangents", "under_second_way"
            multipliers = {name: self.multipliers[member.rows[name]] for name in names}
            splits += revenue.assess(anchors[position], multipliers, member.money, weight)
            green = revenue.from_green_demand
        if member.family.data.invests:
            cost = self._column_costs[member.columns["rate_times_made"]].reshape(KINDS, -1)
            errors = EmissionErrors(member, self._bounds[position], self._values[position], cost)
            splits += errors.assess(green, weight, tight_region)
        return splits

    @cached_property
    def _column_costs(self) -> Array:
        """Each column's unit cost, in the objective and in all rows but the emission planes."""
        multipliers = self.multipliers * ~self._relaxation.is_plane_on_emissions
        return self._program.weighted_rows(multipliers) - self._program.cost

    def _binary_errors(self, fixings: Array) -> Array:
        """A tiny fraction can matter beside a large coefficient, so rounding costs decide."""
        if not len(fixings):
            return np.empty(0)
        costs, fractions = self.rounding_costs, self.fractions
        cheaper, either_way = costs.min(axis=0), np.sqrt(costs.prod(axis=0))
        error = np.where(cheaper > INTEGRALITY * self._relaxation.binary_money, either_way, cheaper)
        if self._relaxation.is_start.any():
            error = np.where(self._relaxation.is_start, self._start_errors(), error)
        error += _FRACTION_VALUE * fractions + 10 * NO_RELAXATION_ERROR * (
            fractions > ZERO_FRACTION
        )
        return error * np.isnan(fixings)

    def _start_errors(self) -> Array:
        """(binary,): for each project, one error, at the middle of its fractional starts.

        Rounding a binary alone would break the order of the starts, and overstate the error. So it
        is taken as `stake / 2 * value * (1 - value)`, where the stake is all the money that the
        binary moves: in the objective, and through each row that is not on projects alone.
        """
        relaxation, program = self._relaxation, self._program
        multipliers = np.abs(self.multipliers) * ~relaxation.is_on_projects_alone
        in_rows = program._replace(entries=np.abs(program.entries)).weighted_rows(multipliers)
        stake = (np.abs(program.cost) + in_rows)[relaxation.projects]
        by_period = stake / 2 * self.started * (1 - self.started)
        errors = np.zeros(len(relaxation.binaries))
        errors[relaxation.project_positions] = relaxation.project_binaries.at_median(by_period)
        return errors


def plan_from(data: Data, families: Sequence[FamilyDecisions], started: Array) -> Plans:
    """One plan from each family's decisions, and the value of each of the projects' binaries."""
    production, price, investment, returns = map(np.array, zip(*families, strict=True))
    return plans_from(
        data,
        production=np.maximum(production.reshape(1, -1, data.periods), data.min_production),
        price=np.clip(price.reshape(1, -1, data.periods), data.min_price, data.max_price),
        investment=investment.reshape(1, -1),
        returns=returns,
        **ProjectBinaries(data).decisions(started),
    )
