"""The encoding of plans as decision vectors, which every search algorithm shares.

A vector holds production, prices, investments, returns, projects and their starts, in that order.
Each block runs through its products, families or projects in the instance's order, and each of
those through its periods. A block has rows only for what is a decision. So the paper's model has
4T + 2 numbers.
"""

from dataclasses import replace
from functools import lru_cache
from typing import Any, Protocol

import numpy as np

from mrplan.errors import InputError
from mrplan.models.axes import per_product
from mrplan.models.data import Array, Data
from mrplan.models.evaluation import PlanEvaluation
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.one_family import OneFamily, beyond_one_family
from mrplan.models.parts.projects import taken_in
from mrplan.models.plans import DECISIONS, Plans, plans_from
from mrplan.models.presolve.rule_floors import LARGE
from mrplan.models.repair.one_family import repair
from mrplan.models.repair.plant import PlantRepair
from mrplan.tolerances import SURELY_FEASIBLE_TOLERANCE

_NO_SETUP = 0.5
"""Where production has a setup, its entry reaches below zero by this share of its upper bound."""
_TAKEN = 0.5
"""A project is taken if its entry is above this."""

_ENCODED = "production", "price", "investment", "returns", "projects", "project_starts"
"""The decisions that vectors hold and the repair mends. An instance with any other is refused."""


class Encoding(Protocol):
    """Converts one instance's decision vectors to plans, and repairs them towards feasibility."""

    bounds: Array
    """(lower or upper, entry)."""
    revision: tuple[int, ...]
    """Part of a saved run's key. Raise it if a change here or in the repair alters runs."""

    def repaired(self, vectors: Array) -> tuple[PlanEvaluation, Array]:
        """Repair any vectors. Returns the evaluation of the repaired plans, and their vectors."""

    def read(self, repaired: Array) -> Plans:
        """The plans of vectors that have been repaired."""


@lru_cache(maxsize=8)
def encoding_of(data: Data) -> Encoding:
    """The encoding that suits an instance.

    Raises `InputError` if profit has no bound, or the instance has a decision that no vector holds.
    """
    for decision in DECISIONS:
        if decision.name not in _ENCODED and decision.is_made_in(data):
            raise InputError(
                f"The searches cannot decide {decision.name}, as this instance needs. Use epsilon."
            )
    if beyond_one_family(data) or not data.always_invests:
        return _PlantEncoding(data)
    # The paper's box is as wide as it is given, which 1e9 typed for "no limit" would make useless.
    family = OneFamily.of(data)
    is_too_wide = family.capacity.max() > LARGE * data.units.quantity
    return _PlantEncoding(data) if is_too_wide else _PaperEncoding(data, family)


class _PaperEncoding:
    """The encoding for the paper's model of one family.

    Its vectors are laid out as `_PlantEncoding`'s, and its repair is several times as fast.
    """

    revision: tuple[int, ...] = ()

    def __init__(self, data: Data, family: OneFamily) -> None:
        self._data, self._family = data, family
        self.bounds = family.decision_bounds.to_vectors()
        self._box_is_allowed = (family.min_production <= family.capacity).all()
        self._rounding = SURELY_FEASIBLE_TOLERANCE * data.units.quantity

    def repaired(self, vectors: Array) -> tuple[PlanEvaluation, Array]:
        # With the plans adjacent in memory, NumPy's inner loops run over them, not a few periods.
        plans = repair(self._family, Plans.from_vectors(np.asfortranarray(vectors)))
        evaluated = evaluate_plans(self._data, plans)
        if self._is_surely_feasible(evaluated):
            evaluated.violation = np.zeros(len(plans))  # working it out takes a tenth of a run
        return evaluated, plans.to_vectors()

    def _is_surely_feasible(self, evaluated: PlanEvaluation) -> bool:
        """Whether all the repaired plans are feasible, by a test that is cheaper than the full one.

        Within the variables' bounds, only a negative demand or a full store can break a constraint.
        """
        family = self._family
        if not self._box_is_allowed or evaluated.demand.min(initial=0) < -self._rounding:
            return False
        overflow = (evaluated.stock - family.max_stock).max(initial=0) if family.can_overflow else 0
        return overflow <= self._rounding

    def read(self, repaired: Array) -> Plans:
        return Plans.from_vectors(repaired.copy())


class _PlantEncoding:
    """The encoding for any plant. Yes-or-no decisions are continuous entries with a threshold.

    A production entry at or below zero means no setup. A project is taken if its entry is above a
    half, and is the highest in its group. It starts in the period nearest to its start's entry.
    """

    revision: tuple[int, ...] = (1,)

    def __init__(self, data: Data) -> None:
        self._data, self._repair = data, PlantRepair(data)
        ends = self._repair.box.decision_bounds
        self._fixed = ends[0]
        is_decided = {
            "production": data.has_product,
            "price": per_product(data.sets_prices),
            "investment": data.max_investment > 0,
            "returns": data.stores_cores,
            "projects": np.ones(len(data.members.projects), bool),
            "project_starts": data.project_latest_start > data.project_first_period,
        }
        self._rows = {name: is_decided[name] for name in _ENCODED if vars(ends)[name] is not None}
        least, most = ends.production
        lowest = np.where(data.has_setup & (least == 0), -_NO_SETUP * most, least)
        # Half a period more at each end gives every start an equal share of the range.
        starts = [data.project_first_period - 0.5, data.project_latest_start + 0.5]
        widened = {"production": np.array([lowest, most]), "project_starts": np.array(starts)}
        self.bounds = self._joined(vars(ends) | widened)

    def repaired(self, vectors: Array) -> tuple[PlanEvaluation, Array]:
        entries = self._split(np.clip(vectors, *self.bounds))
        evaluated = self._repair(replace(self._fixed, **self._decisions(entries)))
        plans = evaluated.plans
        # An entry that means "no setup" stays negative, so that a small step seldom switches it on.
        # The entry of a project that lost to a rival is mirrored to below the threshold. A start's
        # entry is not rounded, so that small steps can add up to another period.
        unmade, level = np.minimum(entries["production"], 0), entries["projects"]
        kept = {
            "production": np.where(plans.production > 0, plans.production, unmade),
            "projects": np.where(taken_in(evaluated), level, np.minimum(level, 1 - level)),
            "project_starts": entries.get("project_starts"),
        }
        return evaluated, self._joined(vars(plans) | kept)

    def read(self, repaired: Array) -> Plans:
        return plans_from(self._data, len(repaired), **self._decisions(self._split(repaired)))

    def _decisions(self, entries: dict[str, Array]) -> dict[str, Any]:
        """The decisions that a vector's blocks stand for, by their names in `Plans`.

        Of a group of rival projects, only the one with the highest entry can be taken.
        """
        data, level = self._data, entries["projects"]
        taken = np.zeros(level.shape, bool)
        for rivals in data.rivals:
            taken[np.arange(len(level)), np.where(rivals, level, -1).argmax(axis=1)] = True
        taken &= level > _TAKEN
        decisions = entries | {
            "production": np.maximum(entries["production"], 0),
            "projects": taken,
        }
        if data.has_starts:
            window = data.project_first_period, data.project_latest_start
            starts = np.clip(entries["project_starts"].round(), *window)
            decisions["project_starts"] = np.where(taken, starts, np.nan)
        return decisions

    def _joined(self, entries: dict[str, Any]) -> Array:
        """Vectors from each decision's array, without the rows that are fixed. Undoes `_split`."""
        blocks = [entries[name][:, rows] for name, rows in self._rows.items()]
        return np.hstack([b.reshape(len(b), np.prod(b.shape[1:])) for b in blocks], dtype=float)

    def _split(self, vectors: Array) -> dict[str, Array]:
        """Each block of the vectors, shaped as in `Plans`, with the fixed rows filled in."""
        entries, start = {}, 0
        for name, rows in self._rows.items():
            block = getattr(self._fixed, name).astype(float).repeat(len(vectors), axis=0)
            shape = len(vectors), rows.sum(), *block.shape[2:]
            end = start + np.prod(shape[1:])
            block[:, rows] = vectors[:, start:end].reshape(shape)
            entries[name], start = block, end
        return entries
