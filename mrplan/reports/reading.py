"""An instance as it was read, for `check`."""

from typing import Any

from mrplan.models.instance import Instance
from mrplan.models.parameters import PRODUCTS
from mrplan.models.schema import PARAMETERS
from mrplan.models.tables import Columns

_SHOWN = 5


def defaults_applied(instance: Instance) -> dict[str, Any]:
    """The value in force for each parameter that was left out and has one."""
    data = instance.data
    values = {name: getattr(instance, name) for name in PARAMETERS}
    values["unit_cost_reman"] = tuple(data.unit_cost[1].tolist())
    for j, product in enumerate(PRODUCTS):
        values[f"max_price_{product}"] = instance.max_willingness_to_pay
        values[f"max_abatement_{product}"] = float(data.max_abatement[j])
    given = instance.to_dict()
    return {
        name: value for name, value in values.items() if name not in given and value is not None
    }


def parameter_columns(instance: Instance) -> Columns:
    defaults = defaults_applied(instance)
    names = [name for name in PARAMETERS if name in defaults or getattr(instance, name) is not None]
    return {
        "parameter": names,
        "value": [_text(defaults.get(name, getattr(instance, name))) for name in names],
        "unit": [instance.unit_of(name) for name in names],
        "source": ["default" if name in defaults else "file" for name in names],
    }


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        shown = value if len(value) <= _SHOWN else (*value[: _SHOWN - 2], "…", value[-1])
        return ", ".join(map(_text, shown))
    if isinstance(value, float):
        return "no limit" if value == float("inf") else f"{value:.10g}"
    return str(value)
