"""The model builder, to which each part adds its Pyomo variables, constraints, money and emissions.

A *part* is one subject of the model, such as setups (see `parts/`). `assembly.py` calls each part's
`build_family` with every family's `FamilyBuilder`, and then its `build_plant` with the whole
plant's `ModelBuilder`. Last, it adds the objectives.
"""

from collections.abc import Callable, Iterable, Mapping
from itertools import product
from typing import Any

import numpy as np
import pyomo.core as pyo

from mrplan.models import components
from mrplan.models.axes import (
    family_of,
    kind_of,
    products_of,
)
from mrplan.models.bounds import StatedBounds
from mrplan.models.costs import Flow
from mrplan.models.data import Data
from mrplan.models.parameters import PRODUCTS

Bounds = Mapping[Any, tuple[float, float]]
Size = float | dict[Any, float]
"""A variable's typical size: one number for all its indices, or one for each."""


class Scope:
    """Adds Pyomo components to one block: the whole model's, or one family's.

    `constraint` and `expression` decorate a function of the index, as Pyomo's own decorators do.
    """

    def __init__(self, block: Any, quantity: float) -> None:
        self.block, self._quantity = block, quantity

    def variable(self, name: str, bounds: Bounds, *sets: Any, size: Size | None = None) -> Any:
        """One variable for each key of `bounds`. If the keys fill a product of `sets`, give those.

        Solvers scale the variable by its typical `size`. The default is the typical quantity, which
        suits only a variable that counts units of product.
        """
        variable = pyo.Var(*(sets or [list(bounds)]), bounds=dict(bounds))
        variable.typical_size = self._quantity if size is None else size
        return self._add(name, variable)

    def binary(self, name: str, *sets: Any) -> Any:
        return self._add(name, pyo.Var(*sets, domain=pyo.Binary))

    def constraint(self, *sets: Iterable[Any]) -> Callable[[components.Rule], None]:
        return components.constraint(self.block, *sets)

    def constraint_list(self, name: str, only_tightens: bool = False) -> Any:
        """Add a list of constraints. `only_tightens` marks them as valid inequalities, which a
        solver may leave out once the binaries are fixed.
        """
        rows = pyo.ConstraintList()
        rows.only_tightens = only_tightens
        return self._add(name, rows)

    def expression(self, *sets: Iterable[Any]) -> Callable[[components.Rule], None]:
        return components.expression(self.block, *sets)

    def _add(self, name: str, component: Any) -> Any:
        self.block.add_component(name, component)
        return component


class ModelBuilder(Scope):
    """The builder of a whole plant's model.

    Parts append terms to three lists: `earned[t]`, the money of period t, with costs negative;
    `emitted[t]`, its emissions; and `paid_once`, the money invested before the first period.
    `check` is called often during the build, and may raise to stop it.
    """

    total = staticmethod(pyo.quicksum)

    def __init__(self, data: Data, bounds: StatedBounds, check: Callable[[], None]) -> None:
        super().__init__(model := pyo.ConcreteModel("mrplan"), data.units.quantity)
        model.products, model.periods = pyo.Set(initialize=PRODUCTS), pyo.RangeSet(data.periods)
        self.data, self.bounds, self.periods, self.check = data, bounds, model.periods, check
        self.earned: dict[int, list[Any]] = {t: [] for t in self.periods}
        self.emitted: dict[int, list[Any]] = {t: [] for t in self.periods}
        self.paid_once: list[Any] = []
        self.waiting_for_bounds: list[Callable[[], None]] = []
        self.positive_parts: list[tuple[Any, Any]] = []
        if data.members.families:
            model.family = pyo.Block(data.members.families)
        blocks = family_blocks(model)
        self.families = [FamilyBuilder(self, index, block) for index, block in enumerate(blocks)]

    def once_bounded(self, step: Callable[[], None]) -> None:
        """Run a step that needs finite bounds on the variables, such as adding big-M rows.

        Without such bounds yet, it waits until `assemble` has derived them from the model's rows.
        """
        if self.bounds.are_finite:
            step()
        else:
            self.waiting_for_bounds.append(step)

    def declare_positive_part(self, variable: Any, expression: Any) -> None:
        """Declare that `variable` stands for `max(0, expression)`, as overtime does.

        No row bounds it from above, so `row_bounds.py` takes its upper bound from `expression`.
        """
        self.positive_parts.append((variable, expression))

    def by_period(self, values: Any) -> dict[int, float]:
        return dict(enumerate(values.tolist(), 1))

    def sum_over_products(self, weights: Any, name: str, t: int) -> Any:
        """The sum over all products of `weights` (product, period) times their variable `name`."""
        self.check()
        column = weights[:, t - 1]
        return self.total(
            float(column[i]) * getattr(self.families[family_of(i)].block, name)[kind_of(i), t]
            for i in np.flatnonzero(column).tolist()
        )


class FamilyBuilder(Scope):
    """The builder of one family's block of the model.

    `given` has the family's values in `Data`, and `bounds` its variables' bounds, both indexed as
    in Pyomo: `given.holding_cost["new", 3]`. `arrivals[j, t]` is the units of product j that become
    ready to sell in period t. A part that acts between production and stock, such as a lead time,
    may replace `arrivals`.
    """

    def __init__(self, plant: ModelBuilder, index: int, block: Any) -> None:
        super().__init__(block, float(plant.data.typical_quantity[index]))
        self.plant, self.index = plant, index
        self.products, self.periods = plant.block.products, plant.periods
        self.products_and_periods = self.products, self.periods
        self.given: Any = _LookUp(plant.data, self.part_of)
        self.bounds: Any = _LookUp(plant.bounds, self.part_of)
        self.arrivals: Mapping[tuple[str, int], Any] = {}

    def part_of(self, array: Any) -> Any:
        """The family's part of an array whose first axis is the product or the family."""
        if len(array) == self.plant.data.family_count:
            own = array[self.index]
            return self.plant.by_period(own) if own.ndim else own.item()
        own = array[products_of(self.index)]
        keys = product(*self.products_and_periods) if own.ndim == 2 else PRODUCTS
        return dict(zip(keys, own.ravel().tolist(), strict=True))

    def between(self, least: Mapping[Any, float] | float, most: Mapping[Any, float]) -> Bounds:
        if isinstance(least, Mapping):
            return {key: (least[key], most[key]) for key in most}
        return {key: (least, most[key]) for key in most}

    def pay_for(self, flow: Flow) -> None:
        """Pay every part's cost per unit of a *flow*: a variable such as "stock" (see `costs.py`).

        The part that adds the flow calls this.
        """
        self.pay(self.part_of(self.plant.data.cost_per[flow]), self.block.component(flow))

    def pay(self, rates: Mapping[Any, float], amounts: Any) -> None:
        """Take `rates * amounts` off each period's profit. An index's last entry is the period."""
        _add_terms(self.plant.earned, -1, rates, amounts)

    def emit(self, rates: Mapping[Any, float], amounts: Any) -> None:
        """Add `rates * amounts` to each period's emissions."""
        _add_terms(self.plant.emitted, 1, rates, amounts)

    def in_units(self, name: str, unit: float) -> dict[tuple[int, int], Any]:
        """A variable in multiples of `unit`, indexed by (product, period), both from 0."""
        variable = self.block.component(name)
        return {
            (PRODUCTS.index(j), t - 1): entry * (1 / unit) for (j, t), entry in variable.items()
        }

    @staticmethod
    def power(base: float, exponent: Any) -> Any:
        """`base ** exponent`, in the form that every solver and file format takes."""
        return pyo.exp(float(np.log(base)) * exponent)


def family_blocks(model: Any) -> list[Any]:
    """Each family's Pyomo block. For an instance without `families`, that is the model itself."""
    families = model.component("family")
    return list(families.values()) if isinstance(families, pyo.Block) else [model]


def typical_size(variable: Any) -> float:
    """The size by which solvers scale a variable: as given to `Scope.variable`, or else 1."""
    size = getattr(variable.parent_component(), "typical_size", 1.0)
    return float(size[variable.index()] if isinstance(size, dict) else size)


def _add_terms(
    terms: dict[int, list[Any]], sign: int, rates: Mapping[Any, float], amounts: Any
) -> None:
    for index, amount in amounts.items():
        if rate := rates[index]:
            terms[index[-1] if isinstance(index, tuple) else index].append(sign * rate * amount)


class _LookUp:
    """A view of an object's arrays, each of which is converted when it is first read."""

    def __init__(self, source: Any, convert: Callable[[Any], Any]) -> None:
        self._source, self._convert = source, convert

    def __getattr__(self, name: str) -> Any:
        return vars(self).setdefault(name, self._convert(getattr(self._source, name)))
