"""Settings of the built-in algorithms: each described once, and checked by name."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Integral, Real
from typing import Any, Self

from mrplan.errors import Fault, InputError, suggestion


def setting(default: Any, meaning: str, least: float = 0, most: float = 1) -> Any:
    """A field whose kind (switch, whole number or number) is that of its default."""
    return field(default=default, metadata={"meaning": meaning, "range": (least, most)})


@dataclass(frozen=True)
class AlgorithmSettings:
    def changed(self, changes: Mapping[str, Any]) -> Self:
        known = {f.name: f for f in fields(self)}
        faults = []
        for name, value in changes.items():
            if name not in known:
                hint = suggestion(name, known) or f" Choose from: {', '.join(known)}."
                faults.append(Fault(name, f"is not a setting of this algorithm.{hint}"))
            elif wanted := _unmet(known[name].default, value, *known[name].metadata["range"]):
                faults.append(Fault(name, f"got {value!r}; give {wanted}."))
        if faults:
            raise InputError(*faults)
        return replace(self, **changes)


def _unmet(default: Any, value: Any, least: float, most: float) -> str:
    """What the value should have been; nothing if it will do."""
    if isinstance(default, bool):
        return "" if isinstance(value, bool) else "true or false"
    if value is None and default is None:
        return ""
    kind, words = (Integral, "a whole number") if isinstance(default, int) else (Real, "a number")
    fits = isinstance(value, kind) and not isinstance(value, bool) and least <= float(value) <= most
    return "" if fits else f"{words} from {least:g} to {most:g}"
