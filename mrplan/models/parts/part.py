"""`Part`: one subject of the model, as the steps that validate, evaluate and build it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from mrplan.errors import Fault
from mrplan.models.costs import FAMILY_FLOWS, FLOWS, LinearCost
from mrplan.models.data import Array, Data
from mrplan.models.evaluation import Excess, PlanEvaluation
from mrplan.models.family import Family
from mrplan.models.parameters import Parameter

if TYPE_CHECKING:  # reading and evaluating do without Pyomo
    from mrplan.models.builder import FamilyBuilder, ModelBuilder

Arrays = dict[str, Any]
"""What will become `Data`."""


def _nothing(_: Any) -> tuple[()]:
    return ()


@dataclass(frozen=True)
class Part:
    """One subject of the model: its parameters, its linear costs, and its steps.

    The steps are listed in the order in which they are taken. A part gives those that it needs.
    """

    subject: str
    """The part's name, in a planner's words. A workbook has its optional columns under this, and
    `presolve/validity.py` knows the part by it."""
    parameters: Mapping[str, Parameter]
    is_in_use: Callable[[Data], bool] = lambda data: True
    costs: Sequence[LinearCost] = ()
    """The evaluator and the Pyomo model charge these by themselves: see `models/costs.py`."""

    resolve_keys: Callable[[Family], object] = _nothing
    """Check one family's keys against each other, and fill in the values that follow."""
    derive: Callable[[Arrays], object] = _nothing
    """Add the arrays that are computed with, and remove those that they replace."""
    check: Callable[[Data], Iterable[Fault]] = _nothing
    """Find the faults that show only in the whole plant."""

    evaluate: Callable[[PlanEvaluation], object] = _nothing
    """Work out flows, emissions and other costs of a batch of plans. Pass money through
    `Data.weighted`."""
    cash_flow: Callable[[PlanEvaluation], Array | float] = lambda evaluated: 0.0
    """Give the money (plan, period) that `evaluate` counts, not discounted, with costs negative.
    Leave out `costs`, and what is invested."""
    requirements: Callable[[PlanEvaluation], Iterable[Excess]] = _nothing
    """Give the violation of each of the part's constraints."""

    build_family: Callable[[FamilyBuilder], object] = _nothing
    """Add one family's variables, constraints and terms to the Pyomo model."""
    build_plant: Callable[[ModelBuilder], object] = _nothing
    """Add what the families share, once each has its own."""

    @property
    def is_only_a_cost(self) -> bool:
        """Whether the part has linear costs and no step, as those from `cost_part` do."""
        steps = self.resolve_keys, self.derive, self.evaluate, self.requirements
        steps_of_the_model = self.build_family, self.build_plant
        return bool(self.costs) and {*steps, *steps_of_the_model} == {_nothing}


def cost_part(parameters: Mapping[str, Parameter], cost: LinearCost) -> Part:
    """A part that is one linear cost. It leaves no trace in results where its rate is zero.

    Raises `ValueError` for a cost that could not be worked out, or that would make bounds false.
    """
    if cost.per not in FLOWS:
        raise ValueError(f"{cost.name}: per must be one of {', '.join(FLOWS)}.")
    rates = [p for name, p in parameters.items() if (p.array or name) == cost.rate]
    if not rates:
        raise ValueError(f"{cost.name}: no parameter is called {cost.rate}.")
    for rate in rates:
        if rate.kind != "series" or rate.owner not in ("plant", "family") or rate.default != 0:
            raise ValueError(f"{cost.rate} must be a plant's or a family's series, by default 0.")
        if rate.allowed.low < 0 or rate.allowed.unlimited:
            raise ValueError(f"{cost.rate} must be finite and not negative: the proofs rest on it.")
        if rate.product and cost.per in FAMILY_FLOWS:
            raise ValueError(f"{cost.rate} cannot differ by product: {cost.per} are a family's.")
    return Part(cost.words.lower(), parameters, lambda data: cost.rate in data.used, costs=[cost])
