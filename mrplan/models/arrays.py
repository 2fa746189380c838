"""Convert an instance's validated values to the NumPy arrays of `Data`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mrplan.models.address import SECTIONS, Address, Members
from mrplan.models.axes import (
    per_product,
    product_of,
)
from mrplan.models.data import Data
from mrplan.models.family import Family
from mrplan.models.parameters import PRODUCTS, Parameter
from mrplan.models.parts import LINEAR_COSTS, PARTS
from mrplan.models.parts.part import Arrays
from mrplan.models.schema import ALL_PARAMETERS, NAMING


def data_of(entries: Mapping[Address, Any], members: Members, families: Sequence[Family]) -> Data:
    periods = families[0].periods

    def values_of(name: str, parameter: Parameter) -> Any:
        """Nested lists along the array's axes, but for the product and the period."""
        if parameter.owner == "plant":
            return entries.get(Address(name))
        if parameter.owner == "family":
            return [family.values.get(name) for family in families]
        holders = getattr(members, SECTIONS[parameter.owner])
        addresses = [Address(name, **{parameter.owner: holder}) for holder in holders]
        if not parameter.product:
            return [entries.get(address) for address in addresses]
        return [
            [entries.get(at._replace(family=family.name), entries.get(at)) for family in families]
            for at in addresses
        ]

    arrays: Arrays = {"linear_costs": LINEAR_COSTS}
    arrays["period_labels"] = entries.get(Address("period_labels"))
    arrays["money_weight"] = np.ones(periods)
    used = set()
    for name, parameter in ALL_PARAMETERS.items():
        if name in NAMING:
            continue
        if parameter.kind == "text":
            arrays[parameter.array] = tuple(values_of(name, parameter))
            continue
        default = np.nan if parameter.default is None else parameter.default
        array = np.full(_shape(parameter, members, periods), default, dtype=float)
        _fill(array, values_of(name, parameter))
        if not np.array_equal(array, np.full_like(array, default), equal_nan=True):
            used.add(parameter.array)
        arrays[parameter.array] = _by_product(arrays.get(parameter.array), array, parameter)
    arrays["has_product"] = np.array(
        [j in family.products for family in families for j in PRODUCTS]
    )
    for part in PARTS:
        part.derive(arrays)
    return Data(members, periods, frozenset(used), arrays)


def _shape(parameter: Parameter, members: Members, periods: int) -> list[int]:
    shape = []
    if parameter.owner in ("resource", "project"):
        shape.append(len(getattr(members, SECTIONS[parameter.owner])))
    if parameter.owner == "family" or parameter.product:
        shape.append(len(members.family_names))
    return shape + [periods] * (parameter.kind == "series")


def _fill(array: Any, values: Any) -> None:
    if isinstance(values, list):
        for k, value in enumerate(values):
            _fill(array[k, ...], value)
    elif values is not None:
        array[...] = values


def _by_product(so_far: Any, array: Any, parameter: Parameter) -> Any:
    """Put the families' values for one product in their places on the product axis."""
    if not parameter.product:
        return array
    axis = 0 if parameter.owner == "family" else 1
    both = per_product(array, axis) if so_far is None else so_far
    products = product_of(np.arange(array.shape[axis]), parameter.product)
    np.moveaxis(both, axis, 0)[products] = np.moveaxis(array, axis, 0)
    return both
