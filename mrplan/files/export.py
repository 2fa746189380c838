"""Export an instance's optimisation model as a file that another solver can read.

.nl and .gms hold the exact model of any plant. .lp and .mps hold only what is linear: the exact
model of a linear plant, or a relaxation of any other.
"""

import math
import re
import tempfile
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.label import TextLabeler

from mrplan.errors import Fault, InfeasibleError, InputError
from mrplan.files.atomic import require_new, write_atomically
from mrplan.models.address import Members
from mrplan.models.builder import family_blocks
from mrplan.models.data import Data
from mrplan.models.exact import exact_model
from mrplan.models.instance import Instance
from mrplan.models.presolve.dominance import presolve
from mrplan.models.relaxation.model import relaxed_families, relaxed_model
from mrplan.solvers.exact.infeasibility.check import require_feasible

_NONLINEAR = (".nl", ".gms")
_LINEAR = (".lp", ".mps")
_LONGEST_NAME = 40
"""Of a family, a resource or a project, within a label."""
_LONGEST_LABEL = 100
"""CBC drops all the names in an LP file if one is longer."""
_ROW_AFFIXES = len("c_u__")
"""What Pyomo puts around a constraint's label."""


def is_exact(instance: Instance, path: Path) -> bool:
    """Whether an export to `path` would hold the exact model, and not a relaxation."""
    return instance.data.is_linear or path.suffix.lower() in _NONLINEAR


def export_model(instance: Instance, path: Path, emission_limit: float | None = None) -> None:
    """Write the model in the format of the path's suffix. Refuses a path that exists.

    In every format, the objective is profit in the instance's money.
    """
    suffix = require_new(path, _NONLINEAR + _LINEAR)
    if emission_limit is not None and not math.isfinite(emission_limit):
        raise InputError(Fault("limit", "give a finite number, or leave it out."))
    if is_exact(instance, path):
        model = _exact(instance, emission_limit)
    else:
        model = _relaxation(instance, emission_limit)
    labels = {"labeler": _ShortLabeler()} if suffix in _LINEAR else {"symbolic_solver_labels": True}
    with tempfile.TemporaryDirectory() as scratch:
        written = Path(scratch) / f"model{suffix}"
        model.write(str(written), io_options=labels)
        write_atomically(path, written.read_bytes())


def _exact(instance: Instance, emission_limit: float | None) -> Any:
    model = exact_model(_with_plain_names(instance.data))
    if emission_limit is not None:
        model.emission_limit.value = emission_limit
    return model


def _relaxation(instance: Instance, emission_limit: float | None) -> Any:
    """The relaxation at the root of the branch-and-bound tree, as a MILP.

    Binary weights hold each period to one *cell*: a region of sales and investment in which one
    formula gives the best prices (see `models/relaxation`).
    """
    require_feasible(instance)  # an infeasible plant may have no cells; this says why
    data = presolve(_with_plain_names(instance.data))
    families = relaxed_families(data)
    if not all(family.root for family in families):
        raise InfeasibleError("No plan is feasible.")
    model = relaxed_model(data, families)
    if emission_limit is not None:
        model.emission_limit.value = emission_limit
    for family, block in zip(families, family_blocks(model), strict=True):
        if family.planes:
            block.weight.domain = pyo.Binary
    return model


class _ShortLabeler:
    """Names variables and constraints as Pyomo does, but within the length that CBC accepts.

    A label that is too long has a number between dots in place of its middle.
    """

    def __init__(self) -> None:
        self._label_of, self._numbers = TextLabeler(), dict[str, int]()

    def __call__(self, component: Any) -> str:
        label = self._label_of(component)
        longest = _LONGEST_LABEL - _ROW_AFFIXES * (component.ctype is pyo.Constraint)
        if len(label) <= longest:
            return label
        middle = f".{self._numbers.setdefault(label, len(self._numbers) + 1)}."
        kept = (longest - len(middle)) // 2
        return label[:kept] + middle + label[-kept:]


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
