"""Valid inequalities on what a project saves over the whole horizon.

A period's saving is `acts * per_unit * production`. Its McCormick inequalities are loose where
`acts` is a fraction, since one period's production has a wide range. A product's total has a far
narrower one. So split the `total` that is made from the project's first period on:

    made_with            what is made from its start on; 0 if it is not taken
    total - made_with    what is made before its start; the whole total if it is not taken

Each lies within the range that belongs to the start chosen, which is linear in the binaries. With
only one possible start, these are the four McCormick inequalities of `taken * total`. Then

    sum over periods of saved <= sum over products of (highest per_unit) * made_with
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from mrplan.models.axes import family_of, kind_of, product_of, products_of
from mrplan.models.data import Array
from mrplan.models.parameters import PRODUCTS
from mrplan.models.parts.project_starts import by_start
from mrplan.models.presolve.spans import Spans

if TYPE_CHECKING:  # reading and evaluating do without Pyomo
    from mrplan.models.builder import FamilyBuilder, ModelBuilder, Scope


class _Ranges:
    """The ranges of a total on either side of a start, each (least or most, product, start).

    `in_spans` is `made_in` or `supplied_in` of the propagated bounds.
    """

    def __init__(self, in_spans: Callable[[Spans], Array]) -> None:
        self._in_spans, self.after = in_spans, in_spans(Spans.to_the_end())
        self.before = cache(self._before)

    def _before(self, first: int) -> Array:
        """For what is made from the period `first`, counted from 1, until just before the start."""
        before = np.zeros_like(self.after)
        before[..., first:] = self._in_spans(Spans.starting_in(first - 1))[..., :-1]
        return before


def add_made_with(plant: ModelBuilder) -> None:
    """Add each family's `made_with[project, j]`, for each product that the project saves on."""
    propagated: Any = plant.bounds
    made, supplied = _Ranges(propagated.made_in), _Ranges(propagated.supplied_in)
    for family in plant.families:
        _add_to_family(family, made, supplied)


def _add_to_family(family: FamilyBuilder, made: _Ranges, supplied: _Ranges) -> None:
    """The inequalities hold for each product's total, and for a pooled family's two together."""
    plant, data, own = family.plant, family.plant.data, products_of(family.index)
    emission_saving, cost_saving = data.project_emission_saving, data.project_cost_saving
    is_helped = emission_saving[:, own].any(axis=2) | cost_saving[:, own].any(axis=2)
    is_helped |= family.given.pooled & is_helped.any(axis=1, keepdims=True)  # (project, kind)
    if not is_helped.any():
        return
    names, helped = data.members.projects, np.argwhere(is_helped).tolist()
    most = made.after[1, own].max(axis=1).tolist()
    bounds = {(names[p], PRODUCTS[j]): (0, most[j]) for p, j in helped}
    made_with = family.variable("made_with", bounds)
    rows = family.constraint_list("made_with_rows", only_tightens=True)

    def add_ranges(p: int, kinds: tuple[str, ...], ranges: _Ranges) -> None:
        first, taken = int(data.project_first_period[p]), plant.block.taken[names[p]]
        product = product_of(family.index, kinds[0])
        least_after, most_after = ranges.after[:, product]
        least_before, most_before = ranges.before(first)[:, product]
        low, high = ranges.after[:, product, first - 1].tolist()

        periods = range(first, data.periods + 1)
        total = plant.total(family.block.production[j, t] for j in kinds for t in periods)
        with_project = sum(made_with[names[p], j] for j in kinds)
        rows.add(with_project >= by_start(plant, p, least_after))
        rows.add(with_project <= by_start(plant, p, most_after))
        rows.add(with_project <= total - by_start(plant, p, least_before) - low * (1 - taken))
        rows.add(with_project >= total - by_start(plant, p, most_before) - high * (1 - taken))

    for p, j in helped:
        add_ranges(p, (PRODUCTS[j],), made)
        if family.given.pooled and PRODUCTS[j] == "new":
            add_ranges(p, PRODUCTS, supplied)


def limit_total_savings(plant: ModelBuilder, scope: Scope, saved: Any, per_unit: Array) -> None:
    """Bound the sum of `saved[project, t]` over periods. `per_unit` is (project, product, period).

    Every family must have its `made_with` already.
    """
    rows = scope.constraint_list(f"{saved.local_name}_in_total", only_tightens=True)
    for project in dict.fromkeys(project for project, _ in saved):
        p = plant.data.members.projects.index(project)
        highest = per_unit[p, :, int(plant.data.project_first_period[p]) - 1 :].max(axis=1)
        from_totals = plant.total(
            float(highest[i]) * plant.families[family_of(i)].block.made_with[project, kind_of(i)]
            for i in np.flatnonzero(highest).tolist()
        )
        periods = [t for t in plant.periods if (project, t) in saved]
        rows.add(plant.total(saved[project, t] for t in periods) <= from_totals)
