"""The site's own emissions, such as heating and lighting, and what projects save there.

    site_emitted = site_emission - sum over the projects acting of site_emission_saving
    cost = -(sum over the projects acting of site_cost_saving)

Neither follows output, and neither belongs to a family.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from mrplan.errors import Fault
from mrplan.models.address import Address
from mrplan.models.data import Array, Data
from mrplan.models.evaluation import PlanEvaluation
from mrplan.models.parameters import EITHER_SIGN, Parameter
from mrplan.models.parts.part import Arrays, Part
from mrplan.models.parts.project_starts import acts
from mrplan.models.parts.projects import acting_in, best_of, could_act, too_much_saved
from mrplan.tolerances import SAME_FIGURE

if TYPE_CHECKING:
    from mrplan.models.builder import ModelBuilder

PARAMETERS = {
    "site_emission": Parameter(
        "series",
        "Emissions that do not follow output, such as heating and lighting",
        "{carbon}",
        default=0.0,
        owner="plant",
    ),
    "site_emission_saving": Parameter(
        "series", "The site's emissions saved in a period", "{carbon}", default=0.0, owner="project"
    ),
    "site_cost_saving": Parameter(
        "series",
        "Cost saved in a period, whatever is made; negative for a running cost",
        "{money}",
        default=0.0,
        allowed=EITHER_SIGN,
        owner="project",
    ),
}
_SAVINGS = "project_site_emission_saving", "project_site_cost_saving"


def derive(arrays: Arrays) -> None:
    """Savings become zero before a project's first period."""
    for name in _SAVINGS:
        arrays[name] = arrays[name] * could_act(arrays)


def check(data: Data) -> Iterator[Fault]:
    saved = best_of(data, data.project_site_emission_saving)
    for t in np.flatnonzero(saved > data.site_emission * (1 + SAME_FIGURE))[:1]:
        savings = data.project_site_emission_saving[:, t]
        field = Address("site_emission_saving", project=data.members.projects[savings.argmax()])
        excess = f"{saved[t]:g} in {data.period_name(t)}, but site_emission is only"
        yield Fault(
            str(field), too_much_saved(data, savings, f"{excess} {data.site_emission[t]:g}")
        )


def is_in_use(data: Data) -> bool:
    return not data.used.isdisjoint(["site_emission", *_SAVINGS])


def evaluate(evaluated: PlanEvaluation) -> None:
    data = evaluated.data
    saved = _while_acting(evaluated, data.project_site_emission_saving)
    evaluated.site_emitted = np.maximum(data.site_emission - saved, 0)
    if "project_site_cost_saving" in data.used:
        evaluated.costs["site"] = 0.0 - cash_flow(evaluated) @ data.money_weight


def cash_flow(evaluated: PlanEvaluation) -> Array:
    return _while_acting(evaluated, evaluated.data.project_site_cost_saving)


def _while_acting(evaluated: PlanEvaluation, savings: Array) -> Array:
    """(plan, period): the sum of the savings (project, period) of the projects that act."""
    return np.einsum("npt,pt->nt", acting_in(evaluated.data, evaluated.plans), savings)


def build_plant(plant: ModelBuilder) -> None:
    data = plant.data
    for t, amount in plant.by_period(data.site_emission).items():
        plant.emitted[t].append(amount)
    for terms, savings in (
        (plant.emitted, -data.project_site_emission_saving),
        (plant.earned, data.project_site_cost_saving),
    ):
        for p, t in np.argwhere(savings).tolist():
            terms[t + 1].append(float(savings[p, t]) * acts(plant, p, t + 1))


PART = Part(
    "the site's own emissions",
    PARAMETERS,
    is_in_use,
    derive=derive,
    check=check,
    evaluate=evaluate,
    cash_flow=cash_flow,
    build_plant=build_plant,
)
