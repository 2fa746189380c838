"""A relaxed solution: the plan that it suggests, and the best way to refine its region."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from mrplan.models.data import Array, Data
from mrplan.models.plans import Plans
from mrplan.models.relaxation.region import Bounds
from mrplan.solvers.exact.backends.program import LpResult, Program
from mrplan.solvers.exact.minlp.spatial.emission_errors import EmissionErrors
from mrplan.solvers.exact.minlp.spatial.pseudocosts import Cause, Pseudocosts
from mrplan.solvers.exact.minlp.spatial.relaxation import PlantRegion, Relaxation
from mrplan.solvers.exact.minlp.spatial.revenue_errors import RevenueErrors
from mrplan.solvers.exact.minlp.spatial.split import FITS, Split

WHOLE = 1e-5
"""A binary that is this near to 0 or 1 stands for it."""

_WEIGHTS = {"range": 1, "binary": 6}
"""A binary is settled by one split, where a range takes many, so its error counts for more."""
_BROKEN_ROW_VALUE = 0.1
"""What rounding is taken to cost for each unit by which it breaks a row that has no price."""
_FRACTION_VALUE = 1e-7
"""Binaries that can each be rounded at no cost may not all be, so none is taken to be harmless."""
_ROUND_UP = 0.3
_NO_ERROR = 1e-12


class Decisions(NamedTuple):
    """One family's, in the instance's units."""

    production: Array
    price: Array
    investment: Array
    returns: Array


class Refinement(NamedTuple):
    """Regions that cover a region, the likelier first: itself alone, if its tangents should be
    moved, and none if nothing is left to refine. `error` is the sum of all errors.
    """

    regions: list[PlantRegion]
    anchors: tuple[Array, ...]
    error: float
    cause: Cause | None


class RelaxedSolution:
    def __init__(
        self, relaxation: Relaxation, bounds: Sequence[Bounds], program: Program, answer: LpResult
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
    def limit_price(self) -> float:
        return float(self.multipliers[self._relaxation.limit_row])

    @property
    def taken(self) -> Array:
        return self.solution[self._relaxation.projects]

    @property
    def decisions(self) -> list[Decisions]:
        """A fraction of a setup is rounded up."""
        found = []
        parts = zip(self._relaxation.members, self._values, self._revenues, strict=True)
        for member, value, revenue in parts:
            data, made = member.family.data, value["production"].reshape(2, -1).copy()
            for index, setup in zip(member.setups, value.get("setup", ()), strict=True):
                made[index] = max(made[index], FITS / 1e3) if setup > WHOLE else 0
            returns = value.get("returns", np.full(data.periods, np.nan))
            price = revenue.price if revenue else data.max_price
            quantity, per_unit, _ = data.units
            made, price, returns = quantity * made, per_unit * price, quantity * returns
            found.append(Decisions(made, price, value["investment"], returns))
        return found

    def plan(self, data: Data) -> Plans:
        """For a relaxation of the whole plant."""
        return plan_from(data, self.decisions, self.taken)

    @cached_property
    def rounding_costs(self) -> Array:
        """(down or up, binary): what rounding each loses directly, and in the rows it breaks."""
        relaxation, program, at = self._relaxation, self._program, self._program.sparsity
        binaries, entries = relaxation.binaries, relaxation.binary_entries
        row, binary = at.row[entries], np.searchsorted(binaries, at.column[entries])
        room = np.maximum(program.rhs - program.times(self.solution), 0)[row]
        least_price = _BROKEN_ROW_VALUE * relaxation.binary_worth[binary]
        row_price = np.abs(self.multipliers[row]) + least_price
        costs = []
        for change in -self.solution[binaries], 1 - self.solution[binaries]:
            moved = program.entries[entries] * change[binary]
            broken = np.where(at.is_equality[row], np.abs(moved), np.maximum(moved - room, 0))
            direct = -program.cost[binaries] * change
            costs.append(direct + np.bincount(binary, row_price * broken, len(binaries)))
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
        record: Pseudocosts,
        may_stay: bool,
    ) -> Refinement:
        """Mend the largest error. Without `may_stay`, that of the tangents counts for little."""
        is_at_floor = limit <= self._relaxation.least_emissions(region) + FITS
        splits: list[tuple[int, Split]] = []
        moved, from_tangents = list(anchors), 0.0
        for position, revenue in enumerate(self._revenues):
            floor_of = region.families[position] if is_at_floor else None
            splits += [(position, split) for split in self._splits(position, anchors, floor_of)]
            if revenue:
                moved[position] = revenue.anchors
                from_tangents += revenue.from_tangents
        from_binaries = self._binary_errors(region.fixings)
        error = from_tangents + from_binaries.sum() + sum(s.errors.sum() for _, s in splits)

        causes = [Cause("range", k, s.errors.max(initial=0)) for k, (_, s) in enumerate(splits)]
        causes += [Cause("binary", int(k), from_binaries[k]) for k in np.flatnonzero(from_binaries)]
        causes = [cause for cause in causes if cause.error > _NO_ERROR]
        weights = [record.weighted(cause) * _WEIGHTS[cause.kind] for cause in causes]
        regions, cause = [], None
        if from_tangents * (1 if may_stay else 1e-3) > max(weights, default=_NO_ERROR):
            regions = [region]
        elif causes:
            cause = causes[np.argmax(weights)]
            regions = self._halves(region, cause, splits)
        return Refinement(regions, tuple(moved), float(error), cause)

    def _halves(
        self, region: PlantRegion, cause: Cause, splits: list[tuple[int, Split]]
    ) -> list[PlantRegion]:
        if cause.kind == "binary":
            is_nearer_one = self.solution[self._relaxation.binaries[cause.place]] > _ROUND_UP
            ways = (1, 0) if is_nearer_one else (0, 1)
            return [self._relaxation.with_binaries(region, [cause.place], way) for way in ways]
        position, split = splits[cause.place]
        halves = split.halves(region.families[position], int(split.errors.argmax()))
        return [region.with_family(position, half) for half in halves]

    def _splits(self, position: int, anchors: Sequence[Array], floor_of: Any) -> list[Split]:
        member, weight = self._relaxation.members[position], self._relaxation.profit_weight
        splits: list[Split] = []
        green: Array | float = 0.0
        if revenue := self._revenues[position]:
            names = "under_tangents", "under_second_way"
            multipliers = {name: self.multipliers[member.rows[name]] for name in names}
            splits += revenue.assess(anchors[position], multipliers, member.money, weight)
            green = revenue.from_green_demand
        if member.family.data.invests:
            price = self._column_prices[member.columns["rate_times_made"]].reshape(2, -1)
            errors = EmissionErrors(member, self._bounds[position], self._values[position], price)
            splits += errors.assess(green, weight, floor_of)
        return splits

    @cached_property
    def _column_prices(self) -> Array:
        """What a unit of each column costs, in the objective and in all rows but the stand-ins'."""
        multipliers = self.multipliers * ~self._relaxation.is_plane_on_emissions
        return self._program.weighted_rows(multipliers) - self._program.cost

    def _binary_errors(self, fixings: Array) -> Array:
        """A tiny fraction can matter beside a large coefficient, so rounding costs decide."""
        if not len(fixings):
            return np.empty(0)
        costs, fractions = self.rounding_costs, self.fractions
        cheaper, either_way = costs.min(axis=0), np.sqrt(costs.prod(axis=0))
        error = np.where(cheaper > WHOLE * self._relaxation.binary_worth, either_way, cheaper)
        error += _FRACTION_VALUE * fractions + 10 * _NO_ERROR * (fractions > 1e-14)
        return error * np.isnan(fixings)


def plan_from(data: Data, families: Sequence[Decisions], taken: Array) -> Plans:
    production, price, investment, returns = map(np.array, zip(*families, strict=True))
    return Plans(
        production=np.maximum(production.reshape(1, -1, data.periods), data.min_production),
        price=np.clip(price.reshape(1, -1, data.periods), data.min_price, data.max_price),
        investment=investment.reshape(1, -1),
        returns=returns[None] if data.stores_cores.any() else None,
        projects=taken[None] > 0.5 if data.members.projects else None,
    )
