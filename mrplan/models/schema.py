"""The list of all parameters of an instance: those that name things, and those of each part."""

from dataclasses import replace
from functools import partial

from mrplan.models.parameters import COUNT, Parameter
from mrplan.models.parts import PARTS

_of_plant = partial(Parameter, owner="plant")

NAMING = {
    "name": _of_plant("text", "Name shown in results", otherwise="the file's name"),
    "periods": _of_plant(
        "integer", "Number of periods", "", "T", otherwise="the length of the series", allowed=COUNT
    ),
    "period_labels": _of_plant(
        "labels", "Names of the periods, such as months or dates", otherwise="1, 2, 3, ..."
    ),
    "currency": _of_plant("text", "Name of the unit of money", otherwise="none"),
    "carbon_unit": _of_plant("text", "Name of the unit of carbon", otherwise="none"),
}


def _with_array(name: str, parameter: Parameter) -> Parameter:
    """With the name of its array in `Data`, such as `unit_cost` or `resource_capacity`."""
    prefix = f"{parameter.owner}_" if parameter.owner in ("resource", "project") else ""
    return replace(parameter, array=prefix + (parameter.array or name))


_DEMAND_FIRST = sorted(PARTS, key=lambda part: "demand_model" not in part.parameters)
"""Files list the parameters in this order, and the demand model says which others apply."""

ALL_PARAMETERS = NAMING | {
    name: _with_array(name, parameter)
    for part in _DEMAND_FIRST
    for name, parameter in part.parameters.items()
}
POSITION = {name: position for position, name in enumerate(ALL_PARAMETERS)}
NUMERIC = tuple(name for name, p in ALL_PARAMETERS.items() if p.kind not in ("text", "labels"))


def parameters_of(*owners: str) -> dict[str, Parameter]:
    return {name: p for name, p in ALL_PARAMETERS.items() if p.owner in owners}


PARAMETERS = parameters_of("plant", "family")
"""Those that stand at an instance's top level."""
