"""The columns for what projects save on production, where a project's start is a decision."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from mrplan.models.axes import family_of
from mrplan.models.builder import family_blocks, typical_size
from mrplan.models.data import Array, Data
from mrplan.solvers.exact.project_binaries import ProjectBinaries


class StartSaving(NamedTuple):
    """The money or the emissions that one project saves on one family in one period, from 0.

    If its `binary` is 1, the `column` is `per_unit @ production[:, period]`, for a plan's
    production and in multiples of its own typical size. Otherwise it is 0.
    """

    family: int
    period: int
    binary: int  # a position among the `ProjectBinaries`
    column: int
    per_unit: Array  # (product,)


def start_savings(
    data: Data, model: Any, columns_of: Callable[[Any], Any], binaries: ProjectBinaries
) -> Iterator[StartSaving]:
    """Each such column of a model's families. `columns_of` gives those of a Pyomo variable."""
    savings = {
        "emission_saved": data.project_emission_saving,
        "cost_saved": data.project_cost_saving,
    }
    owner = family_of(np.arange(len(data.has_product)))
    for family, block in enumerate(family_blocks(model)):
        for name, per_unit in savings.items():
            if (saved := block.component(name)) is None:
                continue
            for (project, t), column in zip(saved, columns_of(saved), strict=True):
                p = data.members.projects.index(project)
                if binaries.is_of_start[binary := binaries.acting_in(p, t)]:
                    own = (
                        per_unit[p, :, t - 1] * (owner == family) / typical_size(saved[project, t])
                    )
                    yield StartSaving(family, t - 1, binary, column, own)
