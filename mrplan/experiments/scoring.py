"""Computes quality indicators for the points or plans of any other program, run by run."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from mrplan.errors import InputError
from mrplan.experiments.indicators import efficient, indicators, ns_and_er
from mrplan.experiments.reference_set import ReferenceSet
from mrplan.experiments.sanity_checks import check_points
from mrplan.files.records.plan_table import plans_in
from mrplan.files.records.points import ColumnNames, PointFile, Runs, runs_of_values
from mrplan.files.records.runs import ONLY_RUN
from mrplan.files.results.fronts import front_for
from mrplan.models.data import Array
from mrplan.models.diagnostics.plan_warnings import setups_for_traces
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.instance import Instance
from mrplan.models.tables import Columns, frame
from mrplan.solvers.front import Front

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Score:
    """The result of `score`: how near a set of points comes to a reference Pareto front.

    Members that are not listed here are internal.

    Attributes:
        indicators: A dictionary; of several runs, it holds the medians. `igd`, `igd_plus` and
            `epsilon` are better when lower, and `hypervolume` when higher; for these, both
            objectives are scaled to [0, 1] by the reference's ends. `ns` counts the points that
            the reference does not dominate, and `er` is the share that it does.
        runs: A pandas table with a row for each run: its label under `run`, its indicators, and
            its number of `points`.
        points: An array of the efficient (emissions, profit) rows, one run after another.
        reference: An array of the reference's (emissions, profit) rows.
        run: A dictionary of how it was made, with the number of `infeasible` plans that were left
            out, and the `reference_gap`.
    """

    indicators: dict[str, float]
    points: Array
    reference: Array
    run: dict[str, Any]
    _parts: dict[str, "Score"] = field(default_factory=dict, repr=False)

    @classmethod
    def of_runs(cls, parts: dict[str, "Score"], run: dict[str, Any]) -> "Score":
        """One score for all runs.

        Args:
            parts: Each run's score, by its label.
            run: How they were made.
        """
        first = next(iter(parts.values()))
        if len(parts) == 1:
            return cls(first.indicators, first.points, first.reference, run)
        medians = {
            name: float(np.median([part.indicators[name] for part in parts.values()]))
            for name in first.indicators
        }
        points = np.vstack([part.points for part in parts.values()])
        return cls(medians, points, first.reference, run | {"summary": "median"}, parts)

    @property
    def runs(self) -> "pd.DataFrame":
        """A row a run: its label under `run`, its indicators, and its number of `points`."""
        return frame(self.run_columns())

    def by_run(self) -> dict[str, "Score"]:
        """Each run's own score, by its label."""
        return self._parts or {ONLY_RUN: self}

    def run_columns(self) -> Columns:
        parts = self.by_run()
        scores = {name: [p.indicators[name] for p in parts.values()] for name in self.indicators}
        return {"run": list(parts), **scores, "points": [len(p.points) for p in parts.values()]}


def score(
    found: Front | Path | Any,
    reference: Front | Path | Any,
    instance: Instance | None,
    columns: ColumnNames | None,
    notes: list[str],
) -> Score:
    """The indicators of the points or plans in `found`, against `reference`.

    Plans go through the evaluator, and infeasible ones are left out. Warnings are added to `notes`.
    """
    against = ReferenceSet(reference, columns, notes)
    if against.front and instance:
        front_for(instance, against.front)
    instance = instance or (against.front.instance if against.front else None)
    infeasible, claimed = 0, True
    if isinstance(found, Front):
        if instance and len(found):
            front_for(instance, found)
        runs, claimed = {ONLY_RUN: found.objectives}, False
    elif isinstance(found, Path):
        file = PointFile(found, columns, notes)
        if columns and not against.lacks_headings:
            file.apply_columns(columns)
        claimed = not file.holds_plans
        runs, infeasible = (file.runs(), 0) if claimed else _evaluated_runs(file, instance, notes)
    else:
        runs = runs_of_values(found, columns, "found", notes)
    for label, points in runs.items():
        where = f"run {label}: " if len(runs) > 1 else ""
        if len(points):
            check_points(points, against, claimed, where, notes)
        else:
            worst = "There are no feasible points to score, so the scores are the worst possible."
            notes.append(where + worst)
    parts = {label: _score_of(points, against) for label, points in runs.items()}
    gap = against.front.proven_gap if against.front else None
    run = {"method": "score", "infeasible": infeasible, "reference_gap": gap}
    result = Score.of_runs(parts, run)
    given = sum(map(len, runs.values()))
    if (left_out := given - len(result.points)) and not isinstance(found, Front):
        notes.append(f"{left_out} of {given} points are dominated or repeated, and left out.")
    return result


def _score_of(points: Array, against: ReferenceSet) -> Score:
    """One run's indicators, on its distinct non-dominated points.

    Otherwise dominated points would improve IGD, and repeated ones would raise Ns.
    """
    snapped = against.snapped(points)
    kept = efficient(snapped)
    ns, er = ns_and_er([snapped[kept], against.points])[0]
    values = indicators(points[kept], against.points) | {"ns": ns, "er": er}
    return Score(values, points[kept], against.points, {})


def _evaluated_runs(
    file: PointFile, instance: Instance | None, notes: list[str]
) -> tuple[Runs, int]:
    """Evaluate a file of plans. Returns each run's feasible points, and the count of the others."""
    if instance is None:
        raise InputError("Plans need their instance: give --instance, or a folder as --reference.")
    runs, count, infeasible, example = {}, 0, 0, ""
    parts, traces = file.runs_of_plans(instance), list[str]()
    for label, records in parts.items():
        plans, names = plans_in(records, instance)
        evaluated = evaluate_plans(instance.data, plans)
        runs[label] = np.column_stack([evaluated.emissions, evaluated.profit])[evaluated.feasible]
        bad = np.flatnonzero(~evaluated.feasible)
        where = f"run {label}, " if len(parts) > 1 else ""
        traces = traces or setups_for_traces(evaluated, [f"{where}plan {name}" for name in names])
        if len(bad) and not example:
            example = f"{where}plan {names[bad[0]]}, {evaluated.broken(bad[0])[0]}"
        count, infeasible = count + len(plans), infeasible + len(bad)
    notes += traces
    if infeasible:
        notes.append(f"{infeasible} of {count} plans are infeasible and left out ({example}).")
    return runs, infeasible
