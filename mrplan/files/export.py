"""Write the model for another solver.

.nl and .gms hold the exact model of any plant. .lp and .mps hold only what is linear: the exact
model of a linear plant, or a relaxation of the paper's model.
"""

import math
import re
import tempfile
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyo

from mrplan.errors import Fault, InputError
from mrplan.files.atomic import require_new, write_atomically
from mrplan.models.address import Members
from mrplan.models.data import Data
from mrplan.models.exact import exact_model
from mrplan.models.instance import Instance
from mrplan.models.one_family import beyond_one_family
from mrplan.models.relaxation.model import relaxed_model
from mrplan.models.relaxation.planes import Planes
from mrplan.models.relaxation.region import Space
from mrplan.solvers.exact.priced.feasibility import cleanest_plan

_NONLINEAR = (".nl", ".gms")
_LINEAR = (".lp", ".mps")
_TOO_SMALL = 1e-7
_LONGEST_NAME = 40
"""A label holds at most two names, and an LP file allows it 255 characters."""


def is_exact(instance: Instance, path: Path) -> bool:
    """Whether this file would hold the model itself, and not a relaxation."""
    return instance.data.is_linear or path.suffix.lower() in _NONLINEAR


def export_model(instance: Instance, path: Path, emission_limit: float | None = None) -> None:
    """Every objective is profit in the instance's money. Refuses a path that exists."""
    suffix = require_new(path, _NONLINEAR + _LINEAR)
    if emission_limit is not None and not math.isfinite(emission_limit):
        raise InputError(Fault("limit", "give a finite number, or leave it out."))
    if is_exact(instance, path):
        model = _exact(instance, emission_limit)
    elif beyond := beyond_one_family(instance.data):
        decides = "sets prices" if instance.data.sets_prices.any() else "has an investment_base"
        raise InputError(
            f"{path}: write this instance as .nl or .gms. It {decides}, so it is not linear, and "
            f"a {suffix} file can hold a relaxation only of the paper's model, which has none of: "
            f"{', '.join(beyond)}."
        )
    else:
        model = _relaxation(instance, emission_limit)
    with tempfile.TemporaryDirectory() as scratch:
        draft = Path(scratch) / f"model{suffix}"
        model.write(str(draft), io_options={"symbolic_solver_labels": True})
        write_atomically(path, draft.read_bytes())


def doubts_about(instance: Instance) -> list[str]:
    """The exact model is in the instance's own units, which may not suit another solver."""
    data = instance.data
    per_unit = data.emission, data.holding_emission, data.project_emission_saving, data.free_permits
    least = min(rates[rates > 0].min(initial=np.inf) for rates in per_unit)
    if least >= _TOO_SMALL:
        return []
    return [
        f"Some carbon per unit is as small as {least:.1e}. Solvers take such figures for zero, and "
        "then give wrong results; state carbon in a smaller unit before you export."
    ]


def _exact(instance: Instance, emission_limit: float | None) -> Any:
    model = exact_model(_with_plain_names(instance.data))
    if emission_limit is not None:
        model.emission_limit.value = emission_limit
    return model


def _relaxation(instance: Instance, emission_limit: float | None) -> Any:
    """The root of the search, in scaled variables, with each period held to one cell."""
    cleanest_plan(instance.one_family)  # an infeasible instance has no cells; this says why
    units, planes = instance.data.units, Planes(Space(instance.one_family.scaled()))
    model = relaxed_model(planes, planes.root_values())
    if emission_limit is not None:
        model.emission_limit.value = emission_limit / units.carbon
    model.weight.domain = pyo.Binary
    model.profit.expr = units.money * model.profit.expr
    return model


def _with_plain_names(data: Data) -> Data:
    """The same plant, with names that every format takes in its labels."""
    members = Members(*(tuple(_plain_names(names).values()) for names in data.members))
    groups = _plain_names(dict.fromkeys(filter(None, data.project_group)))
    renamed = {"project_group": tuple(groups.get(group) for group in data.project_group)}
    return Data(members, data.periods, data.used, data.arrays | renamed)


def _plain_names(names: Iterable[str]) -> dict[str, str]:
    """Each name in ASCII letters, digits and single underscores.

    One that is then empty, or like an earlier one, ends in its position from 1.
    """
    plain, taken = {}, {""}
    for position, name in enumerate(names, 1):
        unaccented = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        label = re.sub("[^A-Za-z0-9]+", "_", unaccented)[:_LONGEST_NAME].strip("_")
        while label.lower() in taken:  # GAMS takes no notice of case
            label = f"{label}_{position}".lstrip("_")
        plain[name] = label
        taken.add(label.lower())
    return plain
