"""Read an instance's values from TOML or JSON."""

import json
import tomllib
from pathlib import Path
from typing import Any

from mrplan.errors import Fault, InputError
from mrplan.files.numbers import NumberReader, is_number
from mrplan.files.sheets import canonical
from mrplan.files.text import decode, read_bytes
from mrplan.limits import MAX_INSTANCE_VALUES, MAX_PERIODS
from mrplan.models.schema import NUMERIC, PARAMETERS


def read_keys(path: Path, notes: list[str]) -> dict[str, Any]:
    """The keys and values of a TOML or JSON file."""
    text = decode(read_bytes(path), path, notes).replace("\r\n", "\n").replace("\r", "\n")
    # Counted first, since parsing millions of values would take a minute.
    if max(text.count(","), text.count("\n")) > MAX_INSTANCE_VALUES:
        raise InputError(
            f"{path}: has more than {MAX_INSTANCE_VALUES:,} values. "
            f"Keep each series to at most {MAX_PERIODS:,} periods."
        )
    is_json = path.suffix.lower() == ".json"
    try:
        document = (
            json.loads(text, object_pairs_hook=_no_repeats) if is_json else tomllib.loads(text)
        )
    except (ValueError, RecursionError) as error:
        kind = "JSON" if is_json else "TOML"
        reason = "it is nested too deeply" if isinstance(error, RecursionError) else error
        mend = "Mend that place."
        if "\N{NO-BREAK SPACE}" in text:
            mend += " The file has no-break spaces, as pasted text may; type plain ones."
        raise InputError(f"{path}: is not valid {kind}: {reason}. {mend}") from error
    if not isinstance(document, dict):
        raise InputError(f'{path}: must hold one object, such as {{"carbon_price": 80}}.')
    return document


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    seen: dict[str, Any] = {}
    for key, value in pairs:
        if key in seen:
            raise ValueError(f"{key} is given twice")
        seen[key] = value
    return seen


def instance_values(path: Path, notes: list[str]) -> tuple[dict[str, Any], list[Fault]]:
    """Values by parameter name, with numbers in quotes ("73%") read as in a table."""
    values: dict[str, Any] = {}
    faults = []
    for key, value in read_keys(path, notes).items():
        name = canonical(key) if canonical(key) in PARAMETERS else key
        if name in values:
            faults.append(Fault(name, "is given twice; keep one."))
        values[name] = value
    numeric = {
        name: value if isinstance(value, list) else [value]
        for name, value in values.items()
        if name in NUMERIC
    }
    read = NumberReader((item for items in numeric.values() for item in items), ".", notes)
    for name, items in numeric.items():
        try:
            numbers = [read(v, name) if isinstance(v, str) and is_number(v) else v for v in items]
        except ValueError as error:
            faults.append(Fault(name, str(error)))
        else:
            values[name] = numbers if isinstance(values[name], list) else numbers[0]
    return values, faults
