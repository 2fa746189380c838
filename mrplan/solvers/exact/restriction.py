"""The most profitable plan under further rules, beside the most profitable plan without them."""

from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from mrplan.errors import InfeasibleError
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.instance import Instance
from mrplan.models.plans import join
from mrplan.solvers.exact.certificate import FrontSolver, certified_front, statuses
from mrplan.solvers.exact.clock import Clock, TimeUp
from mrplan.solvers.exact.epsilon import front_at_the_end, front_solver_for, run_solvers
from mrplan.solvers.exact.post_optimal import with_analysis
from mrplan.solvers.exact.settings import Settings
from mrplan.solvers.front import Certificate, Front
from mrplan.solvers.progress import Progress


def solve_restriction(
    instance: Instance,
    restricted: Instance,
    settings: Settings,
    clock: Clock,
    progress: Progress,
    record: dict[str, Any],
) -> Front:
    """A front of `instance` with two rows: the best plan of `restricted`, and then its own best.

    `restricted` is the instance with further rules. The first row's bound holds only under those,
    so that row has no emission limit, and the front has no envelope. The row has no plan if it is
    `infeasible`, or if time ran out. Both rows have the same plan if `run["already_met"]`.

    `record` joins the front's `run`. Raises as `solve_front` does.
    """
    settings = replace(settings, points=1, limits=None)

    def solve(report: Progress) -> Front:
        both = _BothProblems(instance, restricted, settings, clock, report, record)
        return front_at_the_end(both.solve, both.front, both.free.archive, clock)

    return run_solvers(solve, instance, clock, progress)


class _BothProblems:
    """Solves an instance and its restriction on one clock, each for its most profitable plan."""

    def __init__(
        self,
        instance: Instance,
        restricted: Instance,
        settings: Settings,
        clock: Clock,
        progress: Progress,
        record: dict[str, Any],
    ) -> None:
        self._instance, self._restricted, self._settings = instance, restricted, settings
        self._clock, self._progress, self._record = clock, progress, record
        self.free = front_solver_for(instance, settings, clock, progress)
        self._within: FrontSolver | None = None
        self._is_infeasible = False

    def solve(self) -> None:
        """The free problem comes first, since its answer may settle both.

        Its proof gets half of the time, and then whatever the other leaves.
        """
        with suppress(TimeUp):  # both problems' first plans may take the clock's grace
            self.free.start()
        if not self.free.archive.has_plans:
            raise TimeUp
        try:
            if not self._top_keeps_the_rules():
                self._started_within()  # shows early if there is no plan
            is_proven = False
            with suppress(TimeUp), self._clock.at_most(self._clock.left / 2):
                self.free.prove()
                is_proven = True
            if not (is_proven and self._top_keeps_the_rules()):
                self._started_within().prove()
        except InfeasibleError:
            self._is_infeasible = True
            return
        if not is_proven:
            self.free.prove()

    def _top_keeps_the_rules(self) -> bool:
        top = self.free.archive.plan_at(np.inf)
        return bool(evaluate_plans(self._restricted.data, top).feasible[0])

    def _started_within(self) -> FrontSolver:
        if self._within is None:
            self._within = front_solver_for(
                self._restricted, self._settings, self._clock, self._progress
            )
            self._within.start()
        return self._within

    def front(self, ending: str) -> Front:
        within = self._within if self._within and self._within.archive.has_plans else None
        if within:  # within the gap, the restricted problem may have found the better plan
            self.free.archive.offer(within.archive.plan_at(np.inf))
        top = self._certified(self._instance, self.free, ending)
        best = top if self._top_keeps_the_rules() else None
        if within and best is None:
            best = self._certified(self._restricted, within, ending)
        front = _with_first_row(top, best, self._settings, self._is_infeasible)
        front.run.update(self._record, already_met=best is top, seconds=self._clock.elapsed)
        if within:
            front.run["evaluations"] += within.archive.evaluations
        return front

    def _certified(self, instance: Instance, solver: FrontSolver, ending: str) -> Front:
        run = {"method": "epsilon", "seed": None, "ending": ending}
        front = certified_front(instance, solver, self._settings, run)
        front.run["settings"] = asdict(self._settings) | {"points": None}
        if self._is_infeasible or ending not in ("done", "time_limit"):
            return front
        return with_analysis(front, solver, self._settings, self._clock, self._progress)


def _with_first_row(
    top: Front, best: Front | None, settings: Settings, is_infeasible: bool
) -> Front:
    """The one-point front `top`, after a row for the plan of `best`, which may be missing."""
    assert top.certificate
    bound = gap = np.array([np.nan])
    status: tuple[str, ...] = ("infeasible" if is_infeasible else "time_limit",)
    if best is not None:
        bound = np.maximum(np.minimum(best.bounds, top.bounds), best.profit)
        gap = (bound - best.profit) / top.gap_scale(best.profit)
        status = statuses(gap, settings, top.run["ending"])
    own = top.certificate
    certificate = Certificate(
        emission_limit=np.append(np.nan, own.emission_limit),
        profit_bound=np.append(bound, own.profit_bound),
        gap=np.append(gap, own.gap),
        status=status + own.status,
        marginal_cost=np.append(np.nan, own.marginal_cost),
    )
    fronts = [top] if best is None else [best, top]
    worths = [front.worth for front in fronts if front.worth is not None]
    return replace(
        top,
        decisions=join(front.decisions for front in fronts),
        certificate=certificate,
        worth=np.concatenate(worths) if worths else None,
    )
