"""A project's start in Pyomo, as binaries that say whether it has started by each period.

    started[t] <= started[t + 1] <= taken        for first_period <= t < latest_start

From `latest_start` on, `taken` itself says so. Branching on such a binary splits the possible
starts into earlier and later ones, which is more even than one start against all others.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from mrplan.models.data import Data

if TYPE_CHECKING:
    from mrplan.models.builder import ModelBuilder


def possible_starts(data: Data, p: int) -> range:
    """The periods, from 1, in which the project at a position may start."""
    return range(int(data.project_first_period[p]), int(data.project_latest_start[p]) + 1)


def add_started(plant: ModelBuilder) -> None:
    """Add the binaries `started[project, t]`. The model must have `taken` already."""
    names = plant.data.members.projects
    undecided = [(p, t) for p in range(len(names)) for t in possible_starts(plant.data, p)[:-1]]
    plant.binary("started", [(names[p], t) for p, t in undecided])
    rows = plant.constraint_list("stays_started")
    for p, t in undecided:
        rows.add(acts(plant, p, t) <= acts(plant, p, t + 1))


def acts(plant: ModelBuilder, p: int, t: int) -> Any:
    """The binary that is 1 if the project at a position acts in period t; 0 if it cannot yet."""
    name, starts = plant.data.members.projects[p], possible_starts(plant.data, p)
    if t < starts[0]:
        return 0
    return plant.block.started[name, t] if t < starts[-1] else plant.block.taken[name]


def by_start(plant: ModelBuilder, p: int, amounts: Any) -> Any:
    """The one of `amounts` (period,) that belongs to a project's start; 0 if it is not taken.

    That is the sum over its possible starts b of `amounts[b] * (acts[b] - acts[b - 1])`.
    """
    starts = possible_starts(plant.data, p)
    level = {b: float(amounts[b - 1]) for b in starts}
    return plant.total((level[b] - level.get(b + 1, 0)) * acts(plant, p, b) for b in starts)
