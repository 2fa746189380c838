"""Read settings files, which define variants: search algorithms with named sets of settings.

Each variant is a TOML table or JSON object. Its key `algorithm` names the algorithm, and may be
left out if the variant has the algorithm's own name.
"""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from mrplan.errors import Fault, InputError, suggestion
from mrplan.files.instances.keys import read_keys
from mrplan.solvers.search.problem import Algorithm
from mrplan.solvers.search.registry import Choice


def read_variants(path: Path) -> dict[str, Choice]:
    return variants_of(read_keys(path, []), path.parent.resolve())


def variants_of(tables: Mapping[str, Any], folder: Path) -> dict[str, Choice]:
    variants = {}
    for name, table in tables.items():
        if not name.isprintable() or not isinstance(table, Mapping):
            raise InputError(Fault(repr(name), "put each variant's settings under its own [name]."))
        settings = dict(table)
        variants[name] = Choice(str(settings.pop("algorithm", name)), settings, folder)
    return variants


def choose(
    algorithm: str | Algorithm, settings: Mapping[str, Any] | str | PathLike[str] | None
) -> Choice:
    """An algorithm with the settings given, or the variant of that name in a settings file."""
    if not isinstance(settings, str | PathLike):
        return Choice(algorithm, settings or {})
    variants, name = read_variants(Path(settings)), str(algorithm)
    if name not in variants:
        hint = suggestion(name, variants) or f" It has: {', '.join(variants)}."
        raise InputError(Fault("algorithm", f"{settings} has no [{name}].{hint}"))
    return variants[name]
