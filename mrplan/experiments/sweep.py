"""Fronts as one parameter varies."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mrplan.errors import Fault, InfeasibleError, InputError, Interrupted, SolverError, suggestion
from mrplan.files.numbers import NumberReader
from mrplan.limits import MAX_POINTS
from mrplan.models.instance import Instance
from mrplan.models.schema import PARAMETERS
from mrplan.solvers.exact.settings import Settings
from mrplan.solvers.front import Front
from mrplan.solvers.progress import Progress, silent

_BEST = (
    *("profit", "emissions", "investment_new", "investment_reman"),
    *("production_new", "production_reman", "price_new", "price_reman", "gap"),
)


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
        """How the most profitable plan moves: with total production and mean prices."""
        rows = []
        for label in self.labels:
            row: dict[str, Any] = {"value": label, "status": "infeasible"}
            if front := self.fronts.get(label):
                plan = front.decisions[-1]
                figures = [front.profit[-1], front.emissions[-1], *plan.investment[0]]
                figures += [*plan.production[0].sum(axis=1), *plan.price[0].mean(axis=1), front.gap]
                assert front.certificate
                late = "time_limit" in front.certificate.status
                row |= dict(zip(_BEST, figures, strict=True))
                row["status"] = "time_limit" if late else front.certificate.status[-1]
            rows.append(row)
        return pd.DataFrame(rows, columns=["value", *_BEST, "status"])

    @property
    def points(self) -> pd.DataFrame:
        """Every front's points, with the value that they belong to."""
        tables = {label: front.points for label, front in self.fronts.items()}
        return pd.concat(tables, names=["value"]).reset_index(level=0).reset_index(drop=True)


def run_sweep(
    instance: Instance,
    parameter: str,
    values: Sequence[float | str],
    settings: Settings,
    progress: Progress = silent,
) -> Sweep:
    """The time limit is for each front."""
    variants, started = _variants(instance, parameter, values), time.perf_counter()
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
            progress(f"{parameter} = {label}: {stage.lower()}", share)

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


def _variants(instance: Instance, name: str, values: Sequence[float | str]) -> dict[str, Instance]:
    """A number replaces the parameter in every period; "1.5x" multiplies it, keeping its shape."""
    numeric = [n for n, parameter in PARAMETERS.items() if parameter.kind in ("series", "number")]
    if name not in numeric:
        hint = suggestion(name, numeric) or " 'mrplan check' lists them."
        raise InputError(Fault("vary", f"{name!r} is not a numeric parameter.{hint}"))
    if isinstance(values, str) or not 1 <= len(values) <= MAX_POINTS:
        raise InputError(Fault("vary", f"give a list of 1 to {MAX_POINTS:,} values for {name}."))
    variants, faults, read = {}, list[Fault | str](), NumberReader((), ".", [])
    for value in values:
        label = value.strip() if isinstance(value, str) else f"{value:.12g}"
        try:
            number: Any = read(label.removesuffix("x"), name)
            if label.endswith("x"):
                if getattr(instance, name) is None:
                    raise ValueError(
                        "the instance does not give it, so give numbers, not multiples."
                    )
                number = np.multiply(getattr(instance, name), number)
            variants[label] = instance.replace(**{name: number})
        except ValueError as error:
            faults.append(f"{name} = {label}: {error}")
    if faults:
        raise InputError(*faults)
    return variants
