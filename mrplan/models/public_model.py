"""`build_model`: an instance's exact model in Pyomo, for users to extend and solve themselves."""

import pyomo.core as pyo

from mrplan.models.exact import exact_model
from mrplan.models.instance import Instance


def build_model(instance: Instance, emission_limit: float | None = None) -> pyo.ConcreteModel:
    """The model that maximises profit within an emission limit, in the instance's own units.

    Products are "new" and "reman", and periods count from 1. With `families`, each one's
    components are at `model.family[name]`. Raises `InputError` if profit has no bound.

    Args:
        instance: The firm's data, as an `Instance`; `read_instance` makes one from a file.
        emission_limit: The most that may be emitted over the horizon, in the instance's unit of
            carbon. By default it is so high that no plan comes near. It can be changed later,
            since `model.emission_limit` is mutable.
    """
    model = exact_model(instance.data)
    if emission_limit is not None:
        model.emission_limit.value = emission_limit
    return model
