"""Sensitivity analysis: a Pareto front for each value of one parameter."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from mrplan.decisions.regret import Regret, has_choices, regret_of
from mrplan.errors import InfeasibleError, InputError, Interrupted, SolverError
from mrplan.models.axes import by_family
from mrplan.models.data import Array
from mrplan.models.instance import Instance, same_figures
from mrplan.models.parameters import PRODUCTS
from mrplan.models.tables import Columns, columns_of, projects_taken, starts_taken
from mrplan.solvers.exact.settings import Settings
from mrplan.solvers.front import Front
from mrplan.solvers.progress import Progress, Proving, silent
from mrplan.tolerances import FEASIBILITY_TOLERANCE

BASE = "base"
"""The label of the instance as it stands, where none of the values gives that."""


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """The result of `sweep`: a Pareto front for each value of one parameter.

    Values are labelled as text, such as "80" or "1.5x". Money and carbon are in the instance's
    units, and tables are pandas data frames. Members that are not listed here are internal.

    Attributes:
        best: A table of each value's most profitable plan: `profit`, `emissions`, totals of
            production and lost sales, and where they are decisions, mean prices, investments,
            `projects` and `project_starts`.
        points: A table of every front's points, each with its `value`.
        regret: A table of the `loss` of profit from keeping the projects, starts and investment
            `planned_for` one value when another is `actual`. It is empty where there is no such
            choice. Of the tables, it alone has a base case that is none of the values, as "base".
        fronts: Each feasible value's `Front` by its label, in the order given.
        infeasible: For each other value, by its label, why it has no plan.
        base: The `Front` of the instance as it stands, or None if none was found.
        run: A dictionary of how it was made: `method`, `seconds`, `evaluations` and `ending`.
    """

    instance: Instance
    parameter: str
    labels: list[str]
    fronts: dict[str, Front]
    infeasible: dict[str, str]
    run: dict[str, Any]
    extra_base: Front | None = None
    """The front of the instance as it stands, if that had to be solved apart."""
    losses: Regret | None = None

    def __repr__(self) -> str:
        return f"<Sweep of {self.parameter} over {', '.join(self.labels)}>"

    @property
    def best(self) -> pd.DataFrame:
        """How the most profitable plan moves: its total production, and what else is decided."""
        return self._best(self.labels)

    def best_columns(self) -> Columns:
        """`best`, after a row for the base case if that is none of the values."""
        return columns_of(self._best([BASE] * (self.base_label == BASE) + self.labels))

    def _best(self, labels: list[str]) -> pd.DataFrame:
        has_starts = any(front.instance.data.has_starts for front in self.cases.values())
        found = {k: _best_plan(self.cases[k], has_starts) for k in labels if k in self.cases}
        rows = [{"value": label, **found.get(label, {"status": "infeasible"})} for label in labels]
        return pd.DataFrame(rows, columns=["value", *next(iter(found.values()))])

    @property
    def base(self) -> Front | None:
        """The front of the instance as it stands; None if it has none."""
        return self.cases.get(self.base_label or "")

    @property
    def regret(self) -> pd.DataFrame:
        """The profit lost by keeping one value's projects and investment under another."""
        return pd.DataFrame((self.losses or Regret.empty()).columns())

    @cached_property
    def cases(self) -> dict[str, Front]:
        """Every front by its label: the base case if it was solved apart, and then `fronts`."""
        return self.fronts if self.extra_base is None else {BASE: self.extra_base, **self.fronts}

    @cached_property
    def base_label(self) -> str | None:
        """The key in `cases` of the instance as it stands, if it has a front."""
        alike = (
            k for k, front in self.cases.items() if same_figures(front.instance, self.instance)
        )
        return next(alike, None)

    @property
    def points(self) -> pd.DataFrame:
        """Every front's points, with the value that they belong to."""
        tables = {label: front.points for label, front in self.fronts.items()}
        return pd.concat(tables, names=["value"]).reset_index(level=0).reset_index(drop=True)


def _best_plan(front: Front, with_starts: bool) -> dict[str, Any]:
    """A row of `Sweep.best`, for a front's most profitable plan.

    Units are totals, and prices and investments are means, over the families and periods.
    """
    assert front.certificate
    data, plan, status = front.instance.data, front.decisions[-1], front.certificate.status

    def by_product(name: str, values: Array) -> dict[str, float]:
        return {f"{name}_{product}": values[j] for j, product in enumerate(PRODUCTS)}

    def totals(units: Array) -> Array:
        """(product,), with zero for a total so small that it is a solver's error."""
        summed = by_family(units).sum(axis=(0, 2))
        return np.where(summed > FEASIBILITY_TOLERANCE * data.units.quantity, summed, 0.0)

    row: dict[str, Any] = {"profit": front.profit[-1], "emissions": front.emissions[-1]}
    if not data.is_linear:
        points = front.point_columns()
        row |= {f"investment_{j}": points[f"investment_{j}"][-1] for j in PRODUCTS}
    row |= by_product("production", totals(plan.production[0]))
    if data.sets_prices.any():
        row |= by_product("price", by_family(plan.price[0]).mean(axis=(0, 2)))
    row["lost_sales"] = totals(front.evaluated.lost[-1]).sum()
    if not data.is_linear:
        row["investment_cost"] = front.evaluated.costs["investment"][-1]
    row |= {"gap": front.gap, "status": "time_limit" if "time_limit" in status else status[-1]}
    if data.members.projects:
        row["projects"] = projects_taken(front.evaluated)[-1]
    if with_starts:
        row["project_starts"] = starts_taken(front.evaluated)[-1]
    return row


def run_sweep(
    instance: Instance,
    parameter: str,
    variants: Mapping[str, Instance],
    settings: Settings,
    progress: Progress = silent,
) -> Sweep:
    """Solve the front of each variant and of the base case, and then the regret table.

    `variants` holds the instance at each value. The time limit is for each front, and once more for
    the whole regret table.
    """
    from mrplan.solvers.exact.epsilon import solve_front  # late: loading a sweep needs no solver

    started = time.perf_counter()
    fronts: dict[str, Front] = {}
    infeasible: dict[str, str] = {}

    def solved(label: str, variant: Instance) -> Front:
        def report(stage: str, share: float) -> None:
            name = f"{parameter} = {label}: {stage.lower()}"
            progress(Proving(stage.gap, name) if isinstance(stage, Proving) else name, share)

        return solve_front(variant, settings, report, explains=True)

    def result(ending: str, base: Front | None = None, losses: Regret | None = None) -> Sweep:
        labels = [label for label in variants if label in fronts or label in infeasible]
        run = {"method": "sweep", "ending": ending, "seconds": time.perf_counter() - started}
        run["evaluations"] = sum(front.run["evaluations"] for front in fronts.values())
        return Sweep(instance, parameter, labels, fronts, infeasible, run, base, losses)

    for label, variant in variants.items():
        try:
            fronts[label] = solved(label, variant)
        except InfeasibleError as error:
            infeasible[label] = str(error)
        except (KeyboardInterrupt, SolverError) as error:
            if partial := getattr(error, "partial", None):
                fronts[label] = partial
            if isinstance(error, SolverError):
                raise SolverError(str(error), result("failed") if fronts else None) from error
            raise Interrupted(result("interrupted") if fronts else None) from None
    if not fronts:
        raise InfeasibleError(f"At every value of {parameter}: {next(iter(infeasible.values()))}")

    # The values are what was asked for, so a base case that has no front is only remarked on.
    base, losses, remarks = None, None, {}
    try:
        if not any(same_figures(instance, variant) for variant in variants.values()):
            try:
                base = solved(BASE, instance)
            except (InfeasibleError, InputError, SolverError) as error:
                remarks["no_base"] = str(error)
        cases = result("done", base).cases
        if len(cases) > 1 and has_choices(instance.data):
            losses = regret_of(cases, settings, progress)
    except KeyboardInterrupt:
        raise Interrupted(result("interrupted", base)) from None
    whole = result("done", base, losses)
    return replace(whole, run=whole.run | remarks)
