"""The ε-constraint method: the most profit within each of several emission limits."""

import math
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

from mrplan.errors import InfeasibleError, SolverError
from mrplan.models.instance import Instance
from mrplan.models.presolve.coefficient_tightening import advice_on_failure
from mrplan.solvers.exact.archive import ParetoArchive
from mrplan.solvers.exact.certificate import FrontSolver, certified_front
from mrplan.solvers.exact.clock import Clock, TimeUp
from mrplan.solvers.exact.epsilon_grid import EmissionCut
from mrplan.solvers.exact.infeasibility.explanation import infeasibility
from mrplan.solvers.exact.post_optimal import with_analysis
from mrplan.solvers.exact.settings import Settings
from mrplan.solvers.exact.solver_thread import run_in_thread
from mrplan.solvers.front import Front
from mrplan.solvers.progress import Progress, silent


def solve_front(
    instance: Instance,
    settings: Settings,
    progress: Progress = silent,
    cut: EmissionCut | None = None,
    explains: bool = False,
    seeks_cause: bool = True,
) -> Front:
    """An instance's Pareto front, with a dual bound for each point.

    A `cut` replaces the points by two limits: its own, and none. With `explains`, the front also
    has the plans for the usual cuts, and its resources' shadow prices.

    Raises `SolverError` or `Interrupted`, with the front so far; or `InfeasibleError`, which says
    why if `seeks_cause`. That can take longer than the solve.
    """
    clock = Clock(settings.time_limit)

    def solve(report: Progress) -> Front:
        solver = front_solver_for(instance, settings, clock, report, cut)

        def front(ending: str) -> Front:
            asked, run = settings, dict[str, Any](method="epsilon", seed=None, ending=ending)
            if cut is not None:
                limit = cut.limit(solver.archive) * instance.data.units.carbon
                asked = replace(settings, points=None, limits=(limit, math.inf))
                run["cut"] = cut.share
            run["settings"] = asdict(asked) | {"limits": asked.limits and list(asked.limits)}
            found = certified_front(instance, solver, asked, run)
            found = replace(found, plan_in_use=cut and cut.plan_in_use)
            if explains and len(found) and ending in ("done", "time_limit"):
                found = with_analysis(found, solver, asked, clock, report)
            found.run["seconds"] = clock.elapsed
            return found

        def work() -> None:
            solver.start()
            solver.prove()

        return front_at_the_end(work, front, solver.archive, clock)

    return run_solvers(solve, instance, clock, progress, seeks_cause)


def front_at_the_end(
    work: Callable[[], None], front: Callable[[str], Front], archive: ParetoArchive, clock: Clock
) -> Front:
    """Do the `work` that fills an archive, and return `front(ending)` for the way that it ended.

    Raises `SolverError` if time ran out before any plan was found; or if a solver failed, with the
    front so far.
    """
    try:
        work()
    except TimeUp:
        if not archive.has_plans:
            raise SolverError(
                "The time limit ran out before any plan was found. That does not show that "
                "there is none; raise --time-limit."
            ) from None
        return front("interrupted" if clock.interrupted else "time_limit")
    except SolverError as error:
        partial = front("failed") if archive.has_plans else None
        raise SolverError(str(error), partial) from error
    return front("done")


def run_solvers(
    solve: Callable[[Progress], Front],
    instance: Instance,
    clock: Clock,
    progress: Progress,
    seeks_cause: bool = True,
) -> Front:
    """Run `solve` on the solvers' thread, and add to its errors what the instance shows."""

    def explained(report: Progress) -> Front:
        try:
            return solve(report)
        except InfeasibleError:
            if not seeks_cause:
                raise
            raise infeasibility(instance, clock) from None

    try:
        return run_in_thread(explained, clock, progress)
    except SolverError as error:
        if clock.left:  # a time-out is no rule's fault
            error.args = (f"{error}{advice_on_failure(instance.data)}",)
        raise


def front_solver_for(
    instance: Instance,
    settings: Settings,
    clock: Clock,
    progress: Progress,
    cut: EmissionCut | None = None,
) -> FrontSolver:
    """The MILP or the MINLP solver. Each is imported late, since its libraries load slowly."""
    if instance.data.is_linear and settings.solver == "highs":
        from mrplan.solvers.exact.milp.front_solver import MilpFrontSolver

        return MilpFrontSolver(instance, settings, clock, progress, cut)
    from mrplan.solvers.exact.minlp.front_solver import MinlpFrontSolver

    return MinlpFrontSolver(instance, settings, clock, progress, cut)
