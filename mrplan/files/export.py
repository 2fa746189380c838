"""Write the model for another solver: exact as .nl or .gms, relaxed as .lp or .mps."""

import math
import tempfile
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from mrplan.errors import Fault, InputError
from mrplan.files.atomic import require_new, write_atomically
from mrplan.models.exact import build_model
from mrplan.models.instance import Instance
from mrplan.models.relaxation.model import relaxed_model
from mrplan.models.relaxation.planes import Planes
from mrplan.models.relaxation.region import Space
from mrplan.solvers.exact.priced.feasibility import cleanest_plan

EXACT = (".nl", ".gms")
RELAXED = (".lp", ".mps")


def export_model(instance: Instance, path: Path, emission_limit: float | None = None) -> None:
    """Either objective is profit in the instance's money. Refuses a path that exists."""
    suffix = require_new(path, EXACT + RELAXED)
    if emission_limit is not None and not math.isfinite(emission_limit):
        raise InputError(Fault("limit", "give a finite number, or leave it out."))
    model = (_relaxation if suffix in RELAXED else build_model)(instance, emission_limit)
    with tempfile.TemporaryDirectory() as scratch:
        draft = Path(scratch) / f"model{suffix}"
        model.write(str(draft), io_options={"symbolic_solver_labels": True})
        write_atomically(path, draft.read_bytes())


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
