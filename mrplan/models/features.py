"""The features of the model that an instance uses. They decide which reductions apply to it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mrplan.models.address import Address
from mrplan.models.data import Data
from mrplan.models.parts import PARTS, parts_in_use
from mrplan.models.presolve.validity import LINEAR_COST
from mrplan.models.schema import ALL_PARAMETERS, NAMING

_RATES_OF_COST_PARTS = {cost.rate for part in PARTS if part.is_only_a_cost for cost in part.costs}


def features_of(data: Data, given: Mapping[Address, Any]) -> frozenset[str]:
    """The features as `presolve/validity.py` defines them. `given` has the instance's values."""
    features = {LINEAR_COST if part.is_only_a_cost else part.subject for part in parts_in_use(data)}
    features |= data.used - _RATES_OF_COST_PARTS
    for address, value in given.items():
        parameter = ALL_PARAMETERS[address.parameter]
        if address.parameter in NAMING:
            continue
        if parameter.kind == "text":  # `used` has only numbers
            features.add(parameter.array)
        elif parameter.allowed.low < 0 and np.min(value) < 0:
            features.add(f"negative {parameter.array}")
    if data.has_money_weights:
        features.add("money weights")
    return frozenset(features)
