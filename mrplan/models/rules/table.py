"""Rules in the form that `Data` holds: by positions on its axes, and not by names."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mrplan.models.axes import (
    family_of,
)
from mrplan.models.data import Data, Indices
from mrplan.models.rules.text import AXES
from mrplan.tolerances import SAME_FIGURE

_SHARE_OF_A_SWITCH = 1e-6


class Place(NamedTuple):
    """One variable of a rule, by position.

    `row` is on the variable's own axis: a product, a family or a project. Both `row` and `period`
    count from 0, and are 0 where the variable has no such axis.
    """

    variable: str
    row: int
    period: int


class RuleRow(NamedTuple):
    """One rule, by positions. `size` is the scale that its violation is measured against."""

    name: str
    weights: dict[Place, float]
    at_least: float
    at_most: float
    size: float = 1.0


class RuleTerms(NamedTuple):
    """The terms of all rules in one variable, as arrays. `position` counts among all terms."""

    position: Indices
    rule: Indices
    row: Indices
    period: Indices
    weight: NDArray[np.float64]


class Rules:
    """An instance's rules: a sequence of `RuleRow`, with the same figures as arrays.

    `terms` has an entry for each variable that some rule uses.
    """

    def __init__(self, rows: Iterable[RuleRow] = ()) -> None:
        self._rows = rows = tuple(rows)
        self.names = [row.name for row in rows]
        self.at_least = np.array([row.at_least for row in rows])
        self.at_most = np.array([row.at_most for row in rows])
        self.size = np.array([row.size for row in rows])
        self.starts = np.cumsum([0, *(len(row.weights) for row in rows)])

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[RuleRow]:
        return iter(self._rows)

    def __eq__(self, other: object) -> bool:
        """Whether both ask the same, under any names and in any order."""
        if not isinstance(other, Rules):
            return NotImplemented
        (places, figures), (other_places, other_figures) = self._sorted(), other._sorted()
        return places == other_places and np.allclose(figures, other_figures, SAME_FIGURE, 0)

    def _sorted(self) -> tuple[list[Any], list[float]]:
        rows = sorted((sorted(row.weights.items()), row.at_least, row.at_most) for row in self)
        places = [[place for place, _ in terms] for terms, *_ in rows]
        return places, [x for terms, *limits in rows for x in (*dict(terms).values(), *limits)]

    @cached_property
    def terms(self) -> dict[str, RuleTerms]:
        listed: dict[str, list[tuple[int, int, int, int, float]]] = {}
        for rule, row in enumerate(self):
            for position, (place, weight) in enumerate(row.weights.items(), self.starts[rule]):
                entry = position, rule, place.row, place.period, weight
                listed.setdefault(place.variable, []).append(entry)
        return {
            variable: RuleTerms(*map(np.array, zip(*entries, strict=True)))
            for variable, entries in listed.items()
        }

    def names_on(self, variable: str) -> list[str]:
        """The rules in which a variable has a term."""
        return [row.name for row in self if any(p.variable == variable for p in row.weights)]


def size_of(row: RuleRow, data: Data) -> float:
    """The sum of `abs(weight) * what is typical of the term`.

    A project's weight may be huge, only to switch the rule off. Beside other terms it therefore
    counts only as far as it adds to the rounding.
    """

    def typical(place: Place) -> float:
        if place.variable in ("taken", "investment"):
            return 1.0
        if place.variable == "emitted":
            return data.units.carbon
        is_by_product = "product" in AXES[place.variable]
        return float(data.typical_quantity[family_of(place.row) if is_by_product else place.row])

    sizes = [(p.variable, abs(weight) * typical(p)) for p, weight in row.weights.items()]
    switches = sum(size for variable, size in sizes if variable == "taken")
    others = sum(size for variable, size in sizes if variable != "taken")
    return others + _SHARE_OF_A_SWITCH * switches if others else switches or 1.0
