"""Why no plan keeps to a target's path: the first year that fails, and the least that it can emit.

That year is the first whose limit cannot be kept along with those of all earlier years. The elastic
model gives its least emissions, as the least violation of its own limit. Where that model leaves a
bracket, bisection on the limit narrows it.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from mrplan.decisions.emission_path import EmissionPath, within_limits
from mrplan.errors import InfeasibleError, InputError, SolverError
from mrplan.models.data import Array
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.instance import Instance
from mrplan.models.plans import Plans
from mrplan.models.presolve.validity import ELASTIC_MODEL
from mrplan.solvers.exact.clock import Clock, TimeUp
from mrplan.solvers.exact.epsilon import front_solver_for
from mrplan.solvers.exact.infeasibility.elastic import least_violation
from mrplan.solvers.exact.settings import Settings
from mrplan.solvers.progress import Progress, silent
from mrplan.tolerances import LEAST_YEARLY_EMISSIONS_GAP

_BISECTION_SECONDS = 20.0
"""For narrowing the least emissions of a year that is known to fail."""


@dataclass
class _LeastEmissions:
    """A bracket on the least that one year can emit, while the years before it keep their limits.

    `limits` ends with that year's own. No plan emits less than `proven`, and one emits `found`.
    """

    instance: Instance
    path: EmissionPath
    limits: Array
    proven: float = -math.inf
    found: float = math.inf

    @property
    def is_kept(self) -> bool:
        return bool(self.found <= self.limits[-1])

    @property
    def fails(self) -> bool:
        return bool(self.proven >= self.limits[-1]) and not self.is_kept

    @property
    def is_closed(self) -> bool:
        return self.proven >= (1 - LEAST_YEARLY_EMISSIONS_GAP) * self.found

    def offer(self, plan: Plans) -> None:
        """Lower `found` to a feasible plan's emissions, if it keeps the earlier years' limits."""
        emitted = self._by_year(plan)
        if (emitted[:-1] <= self.limits[:-1]).all():
            self.found = min(self.found, emitted[-1])

    def narrow(self, settings: Settings, clock: Clock) -> None:
        """Settle whether the year fails and, if it does, close the bracket."""
        data, limit = within_limits(self.instance, self.limits).data, self.limits[-1]
        if ELASTIC_MODEL.applies_to(data):
            least, most = least_violation(data, len(data.rules) - 1, clock)
            # Dominance presolve raises no year's emissions. But a user's rules can call for the
            # bound from a known plan, which keeps only the plans that are efficient in total.
            if least and not self.instance.rules:
                self._rule_out(limit + least)
            self.found = min(self.found, limit + most)
        if not (self.is_kept or self.fails):
            self._try(limit, settings, clock)
        with clock.at_most(_BISECTION_SECONDS):
            if self.fails and not self.is_closed:  # the plan at hand is often the cleanest
                self._try((1 - LEAST_YEARLY_EMISSIONS_GAP) * self.found, settings, clock)
            while self.fails and not self.is_closed:
                self._try((self.proven + self.found) / 2, settings, clock)

    def _try(self, limit: float, settings: Settings, clock: Clock) -> None:
        """Find any plan that emits at most `limit` in the year, or prove that there is none."""
        clock.check()
        within = within_limits(self.instance, np.append(self.limits[:-1], limit))
        solver = front_solver_for(within, replace(settings, points=1), clock, silent)
        try:
            solver.start()
        except InfeasibleError:
            self._rule_out(limit)
        else:
            self.found = min(limit, self._by_year(solver.archive.plan_at(math.inf))[-1])

    def _rule_out(self, below: float) -> None:
        if below == math.inf:
            raise SolverError("The earlier years keep their limits only within a tolerance.")
        self.proven = max(self.proven, below)

    def _by_year(self, plan: Plans) -> Array:
        emitted = evaluate_plans(self.instance.data, plan).emitted[0]
        return self.path.years.total(emitted)[: len(self.limits)]


def why_no_plan(
    instance: Instance,
    path: EmissionPath,
    known: Plans,
    settings: Settings,
    clock: Clock,
    progress: Progress,
) -> InfeasibleError:
    """The error for a path that is proven to have no plan. `known` is any plan of the instance."""
    limited = np.flatnonzero(np.isfinite(path.limits)).tolist()
    for done, year in enumerate(limited):
        progress("Seeking the first year that fails", done / len(limited))
        least = _LeastEmissions(instance, path, path.limits[: year + 1])
        if is_last := year == limited[-1]:  # the others can be kept, and all together cannot
            least.proven = path.limits[year]
        least.offer(known)
        if not least.is_kept:
            with suppress(TimeUp, SolverError, InputError):  # presolve may refuse a trial
                least.narrow(settings, clock)
        if is_last or not least.is_kept:
            break
    stopped = "The solvers' precision" if clock.left else "The time limit"
    if not (is_last or least.fails):
        said = (
            f"{stopped} ran out before the first year that fails was found. It is {_name(least)} "
            "or a later one."
        )
    else:
        said = f"{_failure(least, has_earlier_limits=done > 0)} {_mend(least)}"
    if not (clock.left or (least.fails and least.is_closed)):
        said += " For an exact answer, raise --time-limit."
    return InfeasibleError(f"No plan keeps to the path. {said}")


def _failure(least: _LeastEmissions, has_earlier_limits: bool) -> str:
    def amount(value: float) -> str:
        digits = f"{value:,.6g}" if value < 1e5 else f"{value:,.0f}"
        return f"{digits} {least.instance.carbon_unit or ''}".rstrip()

    if least.is_closed:
        figure = f"is {amount(least.found)}"
    elif least.found < math.inf:
        figure = f"is only known to lie between {amount(least.proven)} and {amount(least.found)}"
    else:
        figure = f"is only known to be above {amount(least.proven)}"
    while_kept = ", while the earlier years keep to the path," * has_earlier_limits
    return (
        f"The first year that fails is {_name(least)}. Its limit is {amount(least.limits[-1])}, "
        f"and the least that it can emit{while_kept} {figure}."
    )


def _mend(least: _LeastEmissions) -> str:
    """The options that raise the limit of the year that fails."""
    path, year = least.path, len(least.limits)
    if least.proven > path.base * path.years.share[year - 1]:
        return "That is more than the base year's; check --base, which is for a whole year."
    options = ["a smaller --cut"]
    options += ["a later --by"] * (year <= path.by < len(path.years))
    options += ["--path end"] * (year < path.by)
    return f"Try {' or '.join(options)}."


def _name(least: _LeastEmissions) -> str:
    """The year as "2029 (year 3)", or as "year 3" if it has no label of its own."""
    numbered, label = f"year {len(least.limits)}", least.path.years.labels[len(least.limits) - 1]
    return numbered if label.lower() == numbered else f"{label} ({numbered})"
