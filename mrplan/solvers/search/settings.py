"""Declares the settings of the built-in algorithms, and checks the values that users give."""

from collections.abc import Mapping
from dataclasses import Field, dataclass, field, fields, replace
from numbers import Integral, Real
from typing import Any, ClassVar, Self

from mrplan.errors import Fault, InputError, suggestion


def setting(default: Any, meaning: str, least: float = 0, most: float = 1) -> Any:
    """A dataclass field for one setting: a switch, or a number from `least` to `most`.

    A setting whose default is None may stay unset.
    """
    return field(default=default, metadata={"meaning": meaning, "range": (least, most)})


@dataclass(frozen=True)
class AlgorithmSettings:
    """The base of each built-in algorithm: a frozen dataclass whose fields are its settings."""

    revision: ClassVar[int]
    """Part of a saved run's key. Raise it with any change that alters a seeded run."""

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """A copy with other settings. Raises `InputError` for an unknown name or a bad value."""
        known = {f.name: f for f in fields(self)}
        faults = []
        for name, value in changes.items():
            if name not in known:
                hint = suggestion(name, known) or f" Choose from: {', '.join(known)}."
                faults.append(Fault(name, f"is not a setting of this algorithm.{hint}"))
            elif wanted := _expected_instead(known[name], value):
                faults.append(Fault(name, f"got {value!r}; give {wanted}."))
        if faults:
            raise InputError(*faults)
        return replace(self, **changes)


def _expected_instead(described: Field[Any], value: Any) -> str:
    """What a setting's value should have been, in words; empty if the value is valid."""
    if value is None and described.default is None:
        return ""
    if described.type in (bool, bool | None):
        return "" if isinstance(value, bool) else "true or false"
    least, most = described.metadata["range"]
    kind, words = (Integral, "a whole number") if described.type is int else (Real, "a number")
    fits = isinstance(value, kind) and not isinstance(value, bool) and least <= float(value) <= most
    return "" if fits else f"{words} from {least:g} to {most:g}"
