"""`PlanEvaluation`: the flows, costs, emissions and constraint violations of a batch of plans."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mrplan.models.axes import (
    family_of,
    kind_of,
    per_product,
)
from mrplan.models.costs import Flow
from mrplan.models.data import Array, Data
from mrplan.models.plans import Plans
from mrplan.tolerances import FEASIBILITY_TOLERANCE, NO_VIOLATION


class Excess(NamedTuple):
    """The violation of one constraint by a batch of plans. It is positive where they break it.

    `amount` is (plan, row, period), or (plan, row). `rows` is the axis of its rows, or their own
    names. `words` describes the violation, with `{0}` for a row's kind of product or name. `size`
    is the scale that a row's amount is measured against; by default, a typical quantity.
    """

    words: str
    amount: Array
    rows: Literal["product", "family"] | Sequence[str] = "product"
    size: Array | float | None = None


class PlanEvaluation:
    """All that follows from a batch of plans. The first axis of every array is the plan.

    `evaluator.evaluate_plans` makes one, and each part's `evaluate` fills in its own attributes.
    """

    arrivals: Array  # (plan, product, period), as are the next six
    demand: Array
    sold: Array
    lost: Array
    stock: Array
    setup: NDArray[np.bool_]
    rate: Array  # emissions per unit made; with one period if it is the same in all
    returns: Array  # (plan, family, period), as are the next three
    cores: Array
    family_emitted: Array
    family_permits: Array  # emitted less free permits, before the plant's cap
    load: Array  # (plan, resource, period), as is the next
    overtime: Array
    emitted: Array  # (plan, period), as is the next
    permits: Array
    bought: Array  # (plan, settlement): permits; negative where they are sold
    revenue: Array  # (plan,), as are the next two and each cost
    profit: Array
    emissions: Array

    def __init__(
        self, data: Data, plans: Plans, requirements: Sequence[Callable[[Any], Iterable[Excess]]]
    ) -> None:
        self.data, self.plans, self._requirements = data, plans, requirements
        self.costs: dict[str, Array] = {}
        self.other_emissions: list[Array] = []  # (plan, product, period): all but rate * production
        self.site_emitted: Array = np.zeros((len(plans), data.periods))  # what no family emits

    def flow(self, name: Flow) -> Array | None:
        """What a `LinearCost` is paid on. None for cores, if no family can have any."""
        return getattr(self.plans if name == "production" else self, name, None)

    @cached_property
    def violation(self) -> Array:
        """By how much each plan breaks its requirements in all, relative to typical sizes."""
        total, excesses = np.zeros(len(self.plans)), self._excesses()
        worst = np.concatenate([excess.amount for excess in excesses], axis=None).max(initial=0)
        if not worst <= NO_VIOLATION * self.data.least_size:
            for excess in excesses:
                by_row = np.maximum(np.atleast_3d(excess.amount), 0).sum(axis=2)
                total += (by_row / self._size(excess)).sum(axis=1)
        return total

    @property
    def feasible(self) -> NDArray[np.bool_]:
        return self.violation <= FEASIBILITY_TOLERANCE

    def broken(self, plan: int) -> list[str]:
        """The requirements that one plan breaks, in words. Empty if it is feasible."""
        if self.feasible[plan]:
            return []
        notes, excesses = [], self._all_excesses
        noise = FEASIBILITY_TOLERANCE / sum(excess.amount[plan].size for excess in excesses)
        for excess in excesses:
            amount = excess.amount[plan].reshape(excess.amount.shape[1], -1)
            for row, t in np.argwhere(~(amount <= noise * self._size(excess)[:, None])):
                family, subject = self._name(excess, row)
                where = [*family, *[self.data.period_name(t)] * (excess.amount.ndim == 3)]
                said = f"{excess.words.format(subject)} by {amount[row, t]:.6g}"
                notes.append(f"{', '.join(where)}: {said}" if where else said)
        return notes

    def _excesses(self) -> list[Excess]:
        return [excess for requirements in self._requirements for excess in requirements(self)]

    @cached_property
    def _all_excesses(self) -> list[Excess]:
        """Kept only once a plan is described, since they take more memory than all the rest."""
        return self._excesses()

    def _size(self, excess: Excess) -> Array:
        if excess.size is not None:
            return np.atleast_1d(excess.size)
        quantity = self.data.typical_quantity
        return per_product(quantity) if excess.rows == "product" else quantity

    def _name(self, excess: Excess, row: int) -> tuple[tuple[str, ...], str]:
        """The row's family, if it has one with a name; and its product, or its own name."""
        if not isinstance(excess.rows, str):
            return (), excess.rows[row]
        family = family_of(row) if excess.rows == "product" else row
        return self.data.members.families[family : family + 1], kind_of(row)
