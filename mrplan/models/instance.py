"""One planning problem: frozen, validated, and the same object for every solver."""

import hashlib
import json
import math
from dataclasses import FrozenInstanceError, fields
from functools import cached_property
from typing import Any

import numpy as np

from mrplan.models.data import Data
from mrplan.models.schema import NUMERIC, PARAMETERS, PRODUCTS, Schema
from mrplan.models.validation import validate

_LAST_DIGITS = 1e-12  # a spreadsheet keeps 15 digits, and a derived default may differ in its last


class Instance(Schema):
    """A firm's data, by flat parameter names: `Instance(periods=12, carbon_price=80, ...)`.

    Raises `InputError` with every fault found. A parameter set to None counts as left out.
    """

    _given: tuple[str, ...]

    def __init__(self, /, **values: Any) -> None:
        read = validate(values)
        defaults = {name: parameter.default for name, parameter in PARAMETERS.items()}
        given = tuple(name for name in PARAMETERS if values.get(name) is not None)
        vars(self).update({**defaults, "name": "instance", **read, "_given": given})

    def __setattr__(self, name: str, value: Any) -> None:
        raise FrozenInstanceError(f"an Instance is frozen; use instance.replace({name}=...)")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self._values() == other._values()

    def __hash__(self) -> int:
        return hash(self._values())

    def _values(self) -> tuple[Any, ...]:
        return tuple(getattr(self, name) for name in PARAMETERS)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.periods} periods, {self.demand_model} demand>"

    def replace(self, /, **changes: Any) -> "Instance":
        """A copy with some parameters changed. None returns a parameter to its default."""
        values = self.to_dict() | changes
        changed = Instance(**values)
        # Replacing the last series by one value must not shorten the horizon.
        is_shortened = changed.periods == 1 < self.periods and "periods" not in values
        return Instance(**values, periods=self.periods) if is_shortened else changed

    def to_dict(self) -> dict[str, Any]:
        """The parameters that were given, fit for JSON: no limit is written "inf"."""
        return {name: _plain(getattr(self, name)) for name in self._given}

    def unit_of(self, name: str) -> str:
        """A parameter's unit, in this instance's unit names."""
        return PARAMETERS[name].unit_in(self.currency, self.carbon_unit)

    @cached_property
    def data(self) -> Data:
        """The numbers as arrays, with every default applied. Internal."""
        return Data.of(self)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of everything that can change a result: not names, labels or unit names.

        Defaults are left out, so that a parameter added later changes no earlier digest.
        Saved runs and caches are found by it, so it must keep its values. It tells 50 from five
        50s: compare instances with `same_figures`.
        """
        values = {
            name: _plain(value)
            for name in ("demand_model", *NUMERIC)
            if (value := getattr(self, name)) != PARAMETERS[name].default
        }
        return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()

    @property
    def warnings(self) -> list[str]:
        """What is allowed, but seldom meant."""
        notes = []
        if self.demand_model == "market":
            notes += [
                f"max_abatement_{product} is not given, so full investment is taken to cut "
                f"emissions by {share:.0%}. That default depends on the unit of carbon; give the "
                "share that you expect."
                for product, share in zip(PRODUCTS, self.data.max_abatement, strict=True)
                if f"max_abatement_{product}" not in self._given
            ]
        else:
            notes += [
                f"{name} has no effect with the paper demand model."
                for name in ("market_size", "max_willingness_to_pay")
                if name in self._given
            ]
        return notes


def same_figures(one: Instance, other: Instance) -> bool:
    """Whether both state the same problem, however their figures were written down."""
    return one.periods == other.periods and all(
        np.allclose(getattr(one.data, f.name), getattr(other.data, f.name), _LAST_DIGITS, atol=0)
        for f in fields(Data)
    )


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return "inf" if value == math.inf else value
