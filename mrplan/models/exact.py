"""The exact model in Pyomo: a MILP for a linear plant, and a nonconvex MINLP for any other."""

from collections.abc import Callable

import pyomo.core as pyo

from mrplan.models.assembly import assemble
from mrplan.models.data import Data
from mrplan.models.presolve.dominance import with_finite_production
from mrplan.models.presolve.propagation import variable_bounds


def exact_model(data: Data, check: Callable[[], None] = lambda: None) -> pyo.ConcreteModel:
    """The model with the tightest bounds that are valid for this instance.

    Raises `InputError` if production has no bound. `check` is called often, and may raise.
    """
    return assemble(data, variable_bounds(with_finite_production(data)), check)
