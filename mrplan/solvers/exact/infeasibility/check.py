"""Decides whether an instance has any feasible plan, by solving its elastic model."""

from mrplan.errors import first_names
from mrplan.models.instance import Instance
from mrplan.models.presolve.dominance import presolve
from mrplan.models.presolve.validity import ELASTIC_MODEL
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.infeasibility.elastic import is_relaxed, solve_elastic
from mrplan.solvers.exact.infeasibility.explanation import SECONDS, infeasibility
from mrplan.solvers.exact.solver_thread import run_in_thread

_INVESTMENTS_TRIED = 1.0, 0.0, 0.5
"""Shares of each investment's range, for a plant whose elastic model `is_relaxed`."""


def require_feasible(instance: Instance) -> list[str]:
    """Raise `InfeasibleError` if no plan is feasible, or `InputError` if profit has no bound.

    Returns no warning if a plan is feasible, and one warning if the question stays open.
    """
    data, clock = instance.data, Clock()
    presolve(data)
    if not ELASTIC_MODEL.applies_to(data):
        why = ELASTIC_MODEL.why_off(data)
        return [f"No plan was sought, since {why}. epsilon settles whether one exists."]
    return run_in_thread(lambda _: _decide(instance, clock), clock)


def _decide(instance: Instance, clock: Clock) -> list[str]:
    data = instance.data
    result = solve_elastic(data, clock, SECONDS)
    if result.is_infeasible:
        raise infeasibility(instance, clock, result)
    if not result.is_feasible:
        return [f"No plan was found within {SECONDS:g} s, nor ruled out. The limits may be tight."]
    tries = (solve_elastic(data, clock, SECONDS / 4, invested=x) for x in _INVESTMENTS_TRIED)
    if not is_relaxed(data) or any(tried.is_feasible for tried in tries):
        return []
    rules = first_names("the rule", data.rules.names_on("emitted"))
    return [f"No plan was found for {rules}, nor ruled out. epsilon settles whether one exists."]
