"""Whether an instance has any feasible plan."""

from mrplan.errors import first_names
from mrplan.models.instance import Instance
from mrplan.models.presolve.dominance import presolve
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.solver_thread import run_in_thread
from mrplan.solvers.progress import Progress

_INVESTMENTS_TRIED = 1.0, 0.0, 0.5
"""Shares of each investment's range, for a plant whose elastic model `is_relaxed`."""


def require_feasible(instance: Instance) -> list[str]:
    """Raises `InfeasibleError`, or `InputError` if profit has no bound.

    Returns a warning if the question is too hard to settle soon.
    """
    data, clock = instance.data, Clock()

    from mrplan.solvers.exact.infeasibility.elastic import is_relaxed, least_shortfalls
    from mrplan.solvers.exact.infeasibility.explanation import SECONDS, infeasibility

    def settle(_: Progress) -> list[str]:
        verdict = least_shortfalls(data, clock, SECONDS)
        if verdict.is_infeasible:
            raise infeasibility(instance, clock, verdict)
        doubt = f"No plan was found within {SECONDS:g} s, nor ruled out. The limits may be tight."
        if not verdict.is_feasible:
            return [doubt]
        tries = (least_shortfalls(data, clock, SECONDS / 4, invested=x) for x in _INVESTMENTS_TRIED)
        if not is_relaxed(data) or any(tried.is_feasible for tried in tries):
            return []
        rules = first_names("the rule", data.rules.names_on("emitted"))
        return [
            f"No plan was found for {rules}, nor ruled out. epsilon settles whether one exists."
        ]

    presolve(data)
    return run_in_thread(settle, clock)
