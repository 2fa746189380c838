"""The box that the metaheuristics search. At every emission limit, some optimal plan lies in it.

Only dominance presolve weighs money, and it keeps every unsold unit and unused core that may pay.
The other bounds, and every step of the repair, follow from the constraints alone. So neither the
sign of a cost nor the weight of a period's money matters to them.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from mrplan.errors import InputError
from mrplan.models.axes import REMAN, per_product
from mrplan.models.data import Array, Data
from mrplan.models.parts.projects import with_their_rivals
from mrplan.models.parts.stock import supply_of
from mrplan.models.plans import Plans, plans_from
from mrplan.models.presolve.dominance import presolve
from mrplan.models.presolve.propagation import PropagatedBounds
from mrplan.models.presolve.singleton_rules import narrowed
from mrplan.models.presolve.validity import SEARCH_BOX
from mrplan.tolerances import NEGLIGIBLE_QUANTITY

_NARROWED = "production", "stock", "returns", "cores", "investment", "taken"


class Box(Data):
    """A plant's data, with each `min_*` and `max_*` as narrow as is known.

    `max_returns` keeps its meaning, to which sales add. `most_returns` bounds the returns in all.
    """

    @classmethod
    def of(cls, data: Data) -> "Box":
        """Raises `InputError` if profit has no bound, or if no box is known to be valid."""
        if not SEARCH_BOX.applies_to(data):
            why = SEARCH_BOX.why_off(data)
            raise InputError(f"This instance cannot be searched, since {why}. Use epsilon.")
        data = _presolved_with_room_for_batches(data)
        arrays, propagated = narrowed(data, _NARROWED), PropagatedBounds(data)
        most_returns = np.minimum(arrays.pop("max_returns"), propagated.most_returns)
        arrays["most_returns"] = np.maximum(most_returns, arrays["min_returns"])
        arrays |= _production_bounds(data, arrays, propagated) | _project_bounds(data, arrays)
        return cls(data.members, data.periods, data.used, data.arrays).replace(**arrays)

    @cached_property
    def negligible(self) -> Array:
        """(product,): a quantity so small that it comes of rounding, and calls for no setup."""
        return NEGLIGIBLE_QUANTITY * per_product(self.typical_quantity)

    @property
    def decision_bounds(self) -> Plans:
        """Two plans: every decision at its lower bound, and every decision at its upper bound."""
        ends = plans_from(
            self,
            count=2,
            production=[self.min_production, self.max_production],
            price=[self.min_price, self.max_price],
            investment=[self.min_investment, self.max_investment],
        )
        # The repair works on returns and projects even where an instance does not decide them.
        return replace(
            ends,
            returns=np.array([self.min_returns, self.most_returns]),
            projects=np.array([self.min_taken, self.max_taken]) > 0,
        )


def _presolved_with_room_for_batches(data: Data) -> Data:
    """What is needed comes in batches, so the last stock may be that much more than is of use."""
    presolved = presolve(data)
    batches = supply_of(data, data.min_batch).max(axis=1, keepdims=True)
    return presolved.replace(max_stock=np.minimum(presolved.max_stock + batches, data.max_stock))


def _production_bounds(
    data: Data, bounds: dict[str, Array], propagated: PropagatedBounds
) -> dict[str, Array]:
    """Each is zero, or at least a batch."""
    # Returns that must be taken, and cannot be stored, must be remanufactured.
    unstored = (bounds["min_returns"] - bounds["max_cores"]) / data.returns_per_unit
    least = bounds["min_production"].copy()
    least[REMAN] = np.maximum(least[REMAN], unstored)
    least = np.where(least > 0, np.maximum(least, data.min_batch), 0)
    most = np.minimum(propagated.most_production, bounds["max_production"])
    most = np.where(
        most < data.min_batch * (1 - NEGLIGIBLE_QUANTITY), 0, np.maximum(most, data.min_batch)
    )
    return {"min_production": least, "max_production": np.maximum(most, least)}


def _project_bounds(data: Data, bounds: dict[str, Array]) -> dict[str, Array]:
    """Each is 0 or 1. A project that a rule forces shuts out its rivals."""
    is_forced = bounds["min_taken"] > NEGLIGIBLE_QUANTITY
    is_allowed = (bounds["max_taken"] > 1 - NEGLIGIBLE_QUANTITY) & ~with_their_rivals(
        data, is_forced
    )
    is_possible = is_forced | is_allowed
    return {"min_taken": is_forced.astype(float), "max_taken": is_possible.astype(float)}
