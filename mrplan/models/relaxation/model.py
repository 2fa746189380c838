"""The relaxation as a linear program in Pyomo: the exact model, with its nonconvex terms relaxed.

Every figure that changes from one region of the search to another is a mutable parameter.

A family that sets prices has no `price` and no `lost` variable here, since both follow from its
sales. A part that used either would fail to build, and rightly: they would no longer follow.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pyomo.core as pyo

from mrplan.models.assembly import assemble
from mrplan.models.builder import FamilyBuilder
from mrplan.models.data import Array, Data
from mrplan.models.parameters import PRODUCTS
from mrplan.models.parts import abatement, demand, production, setups, stock
from mrplan.models.parts.rules import wants_emissions
from mrplan.models.presolve.lot_sizing_cuts import add_sold_or_kept
from mrplan.models.presolve.propagation import PropagatedBounds
from mrplan.models.relaxation.emissions import HIGH, LOW, add_emissions, emission_planes
from mrplan.models.relaxation.family import ScaledFamily
from mrplan.models.relaxation.hull import Hull
from mrplan.models.relaxation.planes import Planes
from mrplan.models.relaxation.region import Bounds, CellSpace, Space


class RelaxedFamily:
    """One family's search space, and the parameters of its relaxation in any region of that space.

    `has_ceilings` says whether emissions need overestimators too. `anchors` are the points at which
    the tangents to revenue touch.
    """

    def __init__(self, data: ScaledFamily, has_ceilings: bool) -> None:
        self.data, self.has_ceilings = data, has_ceilings
        self.space = CellSpace(data) if data.sets_prices else Space(data)
        self.planes = Planes(self.space) if isinstance(self.space, CellSpace) else None
        self.first_anchors = self.planes.first_anchors() if self.planes else np.empty(0)

    @cached_property
    def root(self) -> Bounds | None:
        """The propagated bounds of the whole space. None proves that the family has no plan."""
        return self.space.bounds(self.space.whole)

    @cached_property
    def root_values(self) -> dict[str, Array]:
        assert self.root
        return self.values(self.root, self.first_anchors)

    def values(self, bounds: Bounds, anchors: Array) -> dict[str, Array]:
        """The value of each mutable parameter by name, always in the same order."""
        values = {"production_range": bounds.production}
        if self.data.invests:
            values |= emission_planes(self.data, bounds, self.has_ceilings)
        if self.planes:
            values |= self.planes.values(bounds, anchors)
        return values


def relaxed_families(presolved: Data) -> list[RelaxedFamily]:
    """For data that `surplus.presolved` has made finite."""
    bounds, has_ceilings = PropagatedBounds(presolved), wants_emissions(presolved)
    scaled = (ScaledFamily(presolved, bounds, f) for f in range(presolved.family_count))
    return [RelaxedFamily(family, has_ceilings) for family in scaled]


def relaxed_model(
    presolved: Data, families: Sequence[RelaxedFamily], check: Callable[[], None] = lambda: None
) -> pyo.ConcreteModel:
    """The model for every family's `root`, which must exist. `check` may raise."""

    def relaxed_production(builder: FamilyBuilder) -> None:
        family, m = families[builder.index], builder.block
        _add_parameters(builder, family.root_values)
        production.build_family(builder)
        for (name, period), made in m.production.items():
            ends = (
                m.production_range[end, PRODUCTS.index(name), period - 1] for end in (LOW, HIGH)
            )
            made.bounds = tuple(family.data.units.quantity * end for end in ends)

    def relaxed_abatement(builder: FamilyBuilder) -> None:
        family = families[builder.index]
        if family.data.invests:
            add_emissions(builder, family.space, family.has_ceilings)
        else:
            abatement.build_family(builder)

    def relaxed_demand(builder: FamilyBuilder) -> None:
        if not families[builder.index].planes:
            demand.build_family(builder)

    def relaxed_stock(builder: FamilyBuilder) -> None:
        if planes := families[builder.index].planes:
            stock.build_flows(builder)
            Hull(builder, planes).add()
        else:
            stock.build_family(builder)

    def relaxed_setups(builder: FamilyBuilder) -> None:
        setups.build_family(builder)
        add_sold_or_kept(builder)

    relaxations: dict[Any, Any] = {
        production.build_family: relaxed_production,
        abatement.build_family: relaxed_abatement,
        demand.build_family: relaxed_demand,
        stock.build_family: relaxed_stock,
        setups.build_family: relaxed_setups,
    }
    return assemble(presolved, PropagatedBounds(presolved), check, relaxations)


def _add_parameters(builder: FamilyBuilder, values: Mapping[str, Array]) -> None:
    for name, array in values.items():
        builder.plant.check()
        index = list(product(*map(range, array.shape))) if array.ndim > 1 else range(len(array))
        start = dict(zip(index, array.astype(float).ravel().tolist(), strict=True))
        parameter = pyo.Param(list(index), mutable=True, initialize=start, within=pyo.Any)
        builder.block.add_component(name, parameter)
