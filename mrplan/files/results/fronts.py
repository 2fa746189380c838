"""Convert a Pareto front to the tables and `run.json` of a result folder, and load it back."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from mrplan.errors import InputError
from mrplan.files.csv_text import floats, parse_table, table_text
from mrplan.files.results.folder import files_listed, open_folder
from mrplan.models.axes import product_of
from mrplan.models.data import Array, Data
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.instance import Instance, same_figures
from mrplan.models.parameters import PRODUCTS
from mrplan.models.plans import DECISIONS, Plans, no_plans, plans_from
from mrplan.models.tables import BETWEEN_PROJECTS, Columns, plan_columns, plant_tables
from mrplan.solvers.cuts import Cuts
from mrplan.solvers.envelope import Envelope
from mrplan.solvers.front import Certificate, Front
from mrplan.tolerances import SAVED_PROFIT_TOLERANCE

TableReader = Callable[[str], dict[str, list[str]]]
"""Gives a saved table by its name, without the suffix. Raises `KeyError` for an extra one that was
not saved."""

_SINGLE_PLANS = ("plan_in_use", "stock_kept")
EXTRAS = (
    *("resources", "carbon", "years", "cuts", "cut_plans", "cut_resources", *_SINGLE_PLANS),
    *("regret", "appraisal"),
)
"""A folder loads without these tables. So they make way for a user's file of the same name."""


def front_tables(front: Front) -> dict[str, Columns]:
    """The tables in which a front is saved, by file name without the suffix."""
    tables = {"front": front.point_columns(), "plans": front.plan_columns()}
    tables["breakdown"] = front.breakdown_columns()
    data, labels = front.instance.data, front.instance.period_labels
    tables |= plant_tables(front.evaluated, front.numbers, labels, front.worth)
    if len(front) and (years := front.year_columns()):
        tables["years"] = years
    if len(front) and len(front.answer.shares):
        tables["cuts"] = front.cut_columns()
    if (cuts := front.at_cuts) and len(cuts.plans):
        evaluated = evaluate_plans(data, cuts.plans)
        tables["cut_plans"] = plan_columns(evaluated, cuts.names, labels)
        if resources := plant_tables(evaluated, cuts.names, labels, cuts.worth).get("resources"):
            tables["cut_resources"] = resources
    for name in _SINGLE_PLANS:
        if plan := getattr(front, name):
            tables[name] = plan_columns(evaluate_plans(data, plan), [1], labels)
    if front.envelope:
        tables["envelope"] = vars(front.envelope)
    return tables


def front_run(front: Front) -> dict[str, Any]:
    """What `run.json` records about a front: its settings, gap and instance."""
    proof = {"gap": front.gap, "envelope_distance": front.envelope_distance}
    return {**front.run, **proof, "instance": front.instance.to_dict()}


def front_from(run: dict[str, Any], read: TableReader) -> Front:
    """The inverse of `front_run` and `front_tables`."""
    run = dict(run)
    instance = Instance(**run.pop("instance"))
    del run["gap"]
    envelope = None
    if run.pop("envelope_distance") is not None:
        envelope = Envelope(**{k: np.array(floats(v)) for k, v in read("envelope").items()})
    points, certificate = read("front"), None
    plans = plans_in_saved_table(read("plans"), instance.data)
    if "status" in points:
        numeric = (f.name for f in fields(Certificate) if f.name != "status")
        numbers = {name: np.array(floats(points[name])) for name in numeric}
        certificate = Certificate(status=tuple(points["status"]), **numbers)
    in_use, kept = (if_saved(read, name) for name in _SINGLE_PLANS)
    front = Front(
        instance,
        plans,
        run,
        certificate,
        envelope,
        at_cuts=_cuts_from(read, instance.data),
        worth=_worth_from(if_saved(read, "resources"), instance.data),
        plan_in_use=plans_in_saved_table(in_use, instance.data) if in_use else None,
        stock_kept=plans_in_saved_table(kept, instance.data) if kept else None,
    )
    saved = floats(filter(None, points["profit"]))
    typical_money = instance.data.units.money * instance.periods
    relative, absolute = SAVED_PROFIT_TOLERANCE, SAVED_PROFIT_TOLERANCE * typical_money
    if len(saved) != len(front) or not np.allclose(saved, front.profit, relative, absolute):
        raise ValueError("plans.csv does not give the profits in front.csv")
    return front


def if_saved(read: TableReader, name: str) -> dict[str, list[str]]:
    """One of the optional tables in `EXTRAS`, or an empty dict if it was not saved."""
    try:
        return read(name)
    except KeyError:
        return {}


def _cuts_from(read: TableReader, data: Data) -> Cuts | None:
    """The saved plans for the emission cuts.

    None where the cuts were only picked from the front's points, and so are picked again.
    """
    table, plans = if_saved(read, "cuts"), if_saved(read, "cut_plans")
    if not table or ("reached" in table["reach"] and not plans):
        return None
    is_impossible = np.array(table["reach"]) == "impossible"
    return Cuts(
        shares=np.array(floats(table["cut"])),
        plans=plans_in_saved_table(plans, data) if plans else no_plans(data),
        profit_bound=np.where(is_impossible, -np.inf, floats(table["profit_bound"])),
        worth=_worth_from(if_saved(read, "cut_resources"), data),
    )


def _worth_from(table: dict[str, list[str]], data: Data) -> Array | None:
    """(plan, resource, period): the saved shadow prices of capacity, or None."""
    if "worth" not in table:
        return None
    return np.reshape(floats(table["worth"]), (-1, *data.resource_capacity.shape))


def plans_in_saved_table(table: dict[str, list[str]], data: Data) -> Plans:
    """The plans in a saved table.

    This is the inverse of `plan_columns`, whose rows run by plan, then family, then period.
    """
    rows_per_plan = data.family_count * data.periods
    count = len(table["period"]) // rows_per_plan

    def by_family(name: str) -> Array:
        return np.array(floats(table[name])).reshape(count, *data.shape("family", "period"))

    def by_product(stem: str) -> Array:
        values = np.empty((count, *data.shape("product", "period")))
        for kind in PRODUCTS:
            values[:, product_of(np.arange(data.family_count), kind)] = by_family(f"{stem}_{kind}")
        return values

    def listed_in(name: str, plan: int) -> list[str]:
        return list(filter(None, table[name][plan * rows_per_plan].split(BETWEEN_PROJECTS)))

    saved: dict[str, Any] = {}
    for decision in DECISIONS:
        if "product" in decision.axes and decision.is_made_in(data):
            values = by_product(decision.name)
            saved[decision.name] = values if "period" in decision.axes else values[:, :, 0]
    if data.stores_cores.any():
        saved["returns"] = np.where(data.stores_cores[:, None], by_family("returns"), np.nan)
    if names := data.members.projects:
        saved["projects"] = projects = np.zeros((count, len(names)), bool)
        saved["project_starts"] = starts = np.full(projects.shape, np.nan)
        for plan in range(count):
            taken = [names.index(name) for name in listed_in("projects", plan)]
            projects[plan, taken] = True
            if data.has_starts:
                starts[plan, taken] = floats(listed_in("project_starts", plan))
    return plans_from(data, count, **saved)


def csv_files(tables: dict[str, Columns]) -> dict[str, str]:
    return {f"{name}.csv": table_text(columns) for name, columns in tables.items()}


@contextmanager
def reading(folder: Path) -> Iterator[TableReader]:
    """Read a folder's tables, with any damage reported as bad input."""

    def read(name: str) -> dict[str, list[str]]:
        path = folder / f"{name}.csv"
        if name in EXTRAS and not (path.name in listed and path.exists()):
            raise KeyError(name)
        return parse_table(path.read_text(encoding="utf-8-sig"))

    try:
        listed = files_listed(folder)
        yield read
    except InputError:
        raise
    except Exception as error:  # an edited file can be wrong in any way
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"{folder}: is damaged ({cause}). Compute it again.") from error


def load_front(folder: Path) -> Front:
    kind, run = open_folder(folder)
    if kind != "front":
        raise InputError(
            f"{folder}: holds a {kind}, not a front. Give a folder from epsilon --out."
        )
    with reading(folder) as read:
        return front_from(run, read)


def front_for(instance: Instance, source: Front | str | PathLike[str]) -> Front:
    """The given front, or the one saved in a folder, checked to hold plans for this instance."""
    front = source if isinstance(source, Front) else load_front(Path(source))
    where = "front" if front is source else source
    if not same_figures(front.instance, instance):
        raise InputError(
            f"{where}: was computed for other figures than those of {instance.name!r}. "
            "Compute it again with epsilon --out."
        )
    if not len(front):
        raise InputError(f"{where}: holds no plan. Compute it again with epsilon --out.")
    return front
