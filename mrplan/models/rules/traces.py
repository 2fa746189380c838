"""Give a plan a trace of production in each setup that a rule needs only for its emissions.

A model may set up and make nothing, but a plan has a setup only where it makes something. Where a
rule asks for emissions, such a plan therefore makes a trace.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from mrplan.models.axes import per_product
from mrplan.models.data import Data
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.parts.rules import emissions_wanted
from mrplan.models.plans import Plans
from mrplan.tolerances import FEASIBILITY_TOLERANCE, TRACE_OF_PRODUCTION


def with_traces(data: Data, plan: Plans, is_set_up: NDArray[np.bool_]) -> Plans:
    """One plan, with a trace for each idle setup (product, period) if it is infeasible without."""
    if not data.rules:
        return plan
    is_idle = is_set_up & (plan.production[0] <= 0) & (data.setup_emission > 0)
    is_idle &= emissions_wanted(data)
    if not is_idle.any() or evaluate_plans(data, plan).violation[0] <= FEASIBILITY_TOLERANCE / 100:
        return plan
    trace = TRACE_OF_PRODUCTION * per_product(data.typical_quantity)[:, None]
    return replace(plan, production=np.where(is_idle, trace, plan.production))
