"""A front as files, and back."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from mrplan.errors import InputError
from mrplan.files.csv_text import floats, parse_table, table_text
from mrplan.files.folder import open_folder
from mrplan.models.data import Array, Data
from mrplan.models.instance import Instance, same_figures
from mrplan.models.parameters import PRODUCTS
from mrplan.models.plans import Plans
from mrplan.models.tables import BETWEEN_PROJECTS, Columns, plant_tables
from mrplan.solvers.envelope import Envelope
from mrplan.solvers.front import Certificate, Front

Read = Callable[[str], dict[str, list[str]]]
"""Gives a saved table by its name, without the suffix."""


def front_tables(front: Front) -> dict[str, Columns]:
    tables = {"front": front.point_columns(), "plans": front.plan_columns()}
    tables["breakdown"] = front.breakdown_columns()
    tables |= plant_tables(front.outcome, front.numbers, front.instance.period_labels)
    if front.envelope:
        tables["envelope"] = vars(front.envelope)
    return tables


def front_run(front: Front) -> dict[str, Any]:
    proof = {"gap": front.gap, "envelope_distance": front.envelope_distance}
    return {**front.run, **proof, "instance": front.instance.to_dict()}


def front_from(run: dict[str, Any], read: Read) -> Front:
    """The inverse of `front_run` and `front_tables`."""
    run = dict(run)
    instance = Instance(**run.pop("instance"))
    del run["gap"]
    envelope = None
    if run.pop("envelope_distance") is not None:
        envelope = Envelope(**{k: np.array(floats(v)) for k, v in read("envelope").items()})
    points, certificate = read("front"), None
    plans = plans_from(read("plans"), instance.data)
    if "status" in points:
        numeric = (f.name for f in fields(Certificate) if f.name != "status")
        numbers = {name: np.array(floats(points[name])) for name in numeric}
        certificate = Certificate(status=tuple(points["status"]), **numbers)
    front = Front(instance, plans, run, certificate, envelope)
    saved = floats(filter(None, points["profit"]))
    size = instance.data.units.money * instance.periods
    if len(saved) != len(front) or not np.allclose(saved, front.profit, 1e-9, 1e-9 * size):
        raise ValueError("plans.csv does not give the profits in front.csv")
    return front


def plans_from(table: dict[str, list[str]], data: Data) -> Plans:
    """The inverse of `plan_columns`, whose rows run by plan, then family, then period."""
    rows_per_plan = data.family_count * data.periods
    count = len(table["period"]) // rows_per_plan

    def by_family(name: str) -> Array:
        return np.array(floats(table[name])).reshape(count, data.family_count, data.periods)

    def by_product(stem: str) -> Array:
        both = np.stack([by_family(f"{stem}_{product}") for product in PRODUCTS], axis=2)
        return both.reshape(count, 2 * data.family_count, data.periods)

    returns = projects = None
    if data.stores_cores.any():
        returns = np.where(data.stores_cores[:, None], by_family("returns"), np.nan)
    if names := data.members.projects:
        projects = np.zeros((count, len(names)), bool)
        for plan, taken in enumerate(table["projects"][::rows_per_plan]):
            projects[plan, [names.index(n) for n in taken.split(BETWEEN_PROJECTS) if n]] = True
    investment = by_product("investment")[:, :, 0].copy()
    return Plans(by_product("production"), by_product("price"), investment, returns, projects)


def csv_files(tables: dict[str, Columns]) -> dict[str, str]:
    return {f"{name}.csv": table_text(columns) for name, columns in tables.items()}


@contextmanager
def reading(folder: Path) -> Iterator[Read]:
    """Read a folder's tables, with any damage reported as bad input."""
    try:
        yield lambda name: parse_table((folder / f"{name}.csv").read_text(encoding="utf-8-sig"))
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
    """A front, or the one in a folder, that holds plans for this instance's figures."""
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
