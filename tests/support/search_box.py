"""Whether the metaheuristics can reach a proven front: plans as vectors, put through the repair."""

import numpy as np

from mrplan.models.parts.projects import starts_in
from mrplan.solvers.front import Front
from mrplan.solvers.search.problem import Problem
from mrplan.tolerances import NEGLIGIBLE_QUANTITY

TOLERANCE = 1e-5
"""A share of a typical size. A solver's plan keeps to its rows only so well."""


def vectors_of(front):
    """The front's plans, laid out as docs/algorithms.md says."""
    data, plans = front.instance.data, front.decisions
    blocks = [
        plans.production[:, data.has_product],
        plans.price[:, data.sets_prices.repeat(2)],
        plans.investment[:, data.max_investment > 0],
        front.evaluated.returns[:, data.stores_cores],
        *([] if plans.projects is None else [plans.projects]),
        starts_in(data, plans)[:, data.project_latest_start > data.project_first_period],
    ]
    return np.hstack([block.reshape(len(plans), np.prod(block.shape[1:])) for block in blocks])


def faults_in_reach(front):
    """In words, why a search could not find all of the front's plans.

    A plan that sets up for a mere trace, as a rule may need, is left out: the repair drops traces.
    """
    made, data = front.decisions.production, front.instance.data
    is_trace = (made > 0) & (made < NEGLIGIBLE_QUANTITY * data.units.quantity) & data.has_setup
    front = Front(front.instance, front.decisions[~is_trace.any(axis=(1, 2))])
    problem, vectors, units = Problem(front.instance), vectors_of(front), data.units
    margin = TOLERANCE * max(1, units.quantity)
    if (vectors < problem.lower - margin).any() or (vectors > problem.upper + margin).any():
        yield "a plan of the front lies outside the box"
    if problem.evaluate(vectors).violation.any():
        yield "the repair makes a plan of the front infeasible"
    decoded = Front(front.instance, problem.decode(vectors))
    margins = TOLERANCE * np.array([units.carbon, units.money])
    if not np.allclose(decoded.objectives, front.objectives, TOLERANCE, margins):
        yield "the repair changes what a plan of the front earns or emits"
