"""Fronts as one parameter varies."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mrplan.errors import InfeasibleError, Interrupted, SolverError
from mrplan.models.data import Array, by_family
from mrplan.models.instance import Instance
from mrplan.models.outcome import TOLERANCE
from mrplan.models.parameters import PRODUCTS
from mrplan.models.tables import projects_taken
from mrplan.solvers.exact.settings import Settings
from mrplan.solvers.front import Front
from mrplan.solvers.progress import Progress, Proving, silent


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """`fronts` by the value's label, in the order given; `infeasible` says why others have none."""

    instance: Instance
    parameter: str
    labels: list[str]
    fronts: dict[str, Front]
    infeasible: dict[str, str]
    run: dict[str, Any]

    def __repr__(self) -> str:
        return f"<Sweep of {self.parameter} over {', '.join(self.labels)}>"

    @property
    def best(self) -> pd.DataFrame:
        """How the most profitable plan moves: its total production, and what else is decided."""
        found = {label: _best_plan(front) for label, front in self.fronts.items()}
        rows = [
            {"value": label, **found.get(label, {"status": "infeasible"})} for label in self.labels
        ]
        return pd.DataFrame(rows, columns=["value", *next(iter(found.values()))])

    @property
    def points(self) -> pd.DataFrame:
        """Every front's points, with the value that they belong to."""
        tables = {label: front.points for label, front in self.fronts.items()}
        return pd.concat(tables, names=["value"]).reset_index(level=0).reset_index(drop=True)


def _best_plan(front: Front) -> dict[str, Any]:
    """Units are totals, and prices and investments means, over the families and periods."""
    assert front.certificate
    data, plan, status = front.instance.data, front.decisions[-1], front.certificate.status

    def by_product(name: str, values: Array) -> dict[str, float]:
        return {f"{name}_{product}": values[j] for j, product in enumerate(PRODUCTS)}

    def totals(units: Array) -> Array:
        """(product,), with a solver's traces as the zeros that they stand for."""
        summed = by_family(units).sum(axis=(0, 2))
        return np.where(summed > TOLERANCE * data.units.quantity, summed, 0.0)

    row: dict[str, Any] = {"profit": front.profit[-1], "emissions": front.emissions[-1]}
    if not data.is_linear:
        points = front.point_columns()
        row |= {f"investment_{j}": points[f"investment_{j}"][-1] for j in PRODUCTS}
    row |= by_product("production", totals(plan.production[0]))
    if data.sets_prices.any():
        row |= by_product("price", by_family(plan.price[0]).mean(axis=(0, 2)))
    if not data.sets_prices.all():
        row["lost_sales"] = totals(front.outcome.lost[-1]).sum()
    row |= {"gap": front.gap, "status": "time_limit" if "time_limit" in status else status[-1]}
    if data.members.projects:
        row["projects"] = projects_taken(front.outcome)[-1]
    return row


def run_sweep(
    instance: Instance,
    parameter: str,
    variants: Mapping[str, Instance],
    settings: Settings,
    progress: Progress = silent,
) -> Sweep:
    """`variants` holds the instance at each value. The time limit is for each front."""
    started = time.perf_counter()
    fronts: dict[str, Front] = {}
    infeasible: dict[str, str] = {}

    def result(ending: str) -> Sweep:
        labels = [label for label in variants if label in fronts or label in infeasible]
        run = {"method": "sweep", "ending": ending, "seconds": time.perf_counter() - started}
        run["evaluations"] = sum(front.run["evaluations"] for front in fronts.values())
        return Sweep(instance, parameter, labels, fronts, infeasible, run)

    from mrplan.solvers.exact.epsilon import solve_front  # late: loading a sweep needs no solver

    for label, variant in variants.items():

        def report(stage: str, share: float, label: str = label) -> None:
            name = f"{parameter} = {label}: {stage.lower()}"
            progress(Proving(stage.gap, name) if isinstance(stage, Proving) else name, share)

        try:
            fronts[label] = solve_front(variant, settings, report)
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
    return result("done")
