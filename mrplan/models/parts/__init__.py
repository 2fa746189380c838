"""The model, one module a subject. Numbers in brackets are equations of Guo et al. (2021).

A *part* holds one subject's equations and parameters, and states the equations twice: in NumPy for
the evaluator, and in Pyomo for the solvers. `part.py` lists the steps that a part may have.

A part may use what those before it in `PARTS` have worked out. The carbon account adds up all that
the others emit, so only the user's rules come after it.
"""

from mrplan.models.data import Data
from mrplan.models.parts import (
    abatement,
    carbon,
    closing_values,
    demand,
    discounting,
    production,
    projects,
    resources,
    returns,
    rules,
    setups,
    site,
    stock,
)
from mrplan.models.parts.part import Part

PARTS: tuple[Part, ...] = (
    production.PART,
    abatement.PART,
    demand.PART,
    stock.PART,
    returns.PART,
    closing_values.PART,
    setups.PART,
    resources.PART,
    discounting.PART,
    projects.PART,
    site.PART,
    carbon.PART,
    rules.PART,
)
if len({part.subject for part in PARTS}) < len(PARTS):
    raise ValueError("Each part needs a subject of its own: reductions know the parts by it.")

LINEAR_COSTS = tuple(cost for part in PARTS for cost in part.costs)


def parts_in_use(data: Data) -> list[Part]:
    return [part for part in PARTS if part.is_in_use(data)]
