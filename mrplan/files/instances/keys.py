"""Read TOML and JSON files, and normalise the keys and numbers of an instance given in one."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

from mrplan.errors import Fault, InputError
from mrplan.files.tables.numbers import NumberReader, is_number
from mrplan.files.tables.sheets import canonical
from mrplan.files.text import decode, read_bytes
from mrplan.limits import MAX_INSTANCE_VALUES, MAX_PERIODS
from mrplan.models.address import RULES, SECTIONS
from mrplan.models.schema import ALL_PARAMETERS, NUMERIC

_MOST_COMMAS_IN_A_LIST = 60 * MAX_PERIODS  # labels and comments may hold some too
_LONG_LIST = re.compile(rf"\[[^\[\]]{{{_MOST_COMMAS_IN_A_LIST},}}")
_SHORTEN = (
    f"Keep each series to at most {MAX_PERIODS:,} periods, and give one value where all agree."
)


def read_keys(path: Path, notes: list[str]) -> dict[str, Any]:
    """The keys and values of a TOML or JSON file."""
    text = decode(read_bytes(path), path, notes).replace("\r\n", "\n").replace("\r", "\n")
    _require_size(text, path)
    is_json = path.suffix.lower() == ".json"
    try:
        if is_json:
            document = _without_repeats(json.loads(text, object_pairs_hook=_Pairs))
        else:
            document = tomllib.loads(text)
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


def _require_size(text: str, path: Path) -> None:
    """Refuse a text with too many values. Parsing tens of millions would take minutes."""
    lists = (found[0] for found in _LONG_LIST.finditer(text))
    if any(items.count(",") > _MOST_COMMAS_IN_A_LIST for items in lists):
        raise InputError(f"{path}: has a list that is far too long. {_SHORTEN}")
    if max(text.count(","), text.count("\n")) > 2 * MAX_INSTANCE_VALUES:  # room for all else
        raise InputError(f"{path}: has more than {MAX_INSTANCE_VALUES:,} values. {_SHORTEN}")


class _Pairs(list[tuple[str, Any]]):
    """A JSON object as a list of (key, value) pairs, so that a repeated key can be detected."""


def _without_repeats(value: Any, path: tuple[str, ...] = ()) -> Any:
    if isinstance(value, _Pairs):
        found: dict[str, Any] = {}
        for key, item in value:
            if key in found:
                raise ValueError(f"{'.'.join([*path, key])} is given twice")
            found[key] = _without_repeats(item, (*path, key))
        return found
    if isinstance(value, list):
        return [_without_repeats(v, path) if isinstance(v, list) else v for v in value]
    return value


def instance_values(path: Path, notes: list[str]) -> tuple[dict[str, Any], list[Fault]]:
    """An instance's nested keys from a TOML or JSON file, and the faults found in them.

    Names may be in any letter case, and numbers in quotes ("73%") are read as in a table. A value
    that cannot be read is left as it is, with a fault.
    """
    keys = _KeyNormaliser()
    values = keys.tidied(read_keys(path, notes), "", tuple(SECTIONS.values()))
    items_of = [_as_list(level[name]) for level, name, _ in keys.numeric]
    read = NumberReader((item for items in items_of for item in items), ".", notes)
    for (level, name, field), items in zip(keys.numeric, items_of, strict=True):
        is_list = isinstance(level[name], list)
        for k, item in enumerate(items):
            try:
                items[k] = read(item, field) if isinstance(item, str) and is_number(item) else item
            except ValueError as error:
                keys.faults.append(Fault(field, str(error), k + 1 if is_list else None))
                break
        level[name] = items if is_list else items[0]
    return values, keys.faults


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


class _KeyNormaliser:
    """Respells a document's keys as `Instance` expects them, with a fault for each repeat.

    `numeric` lists where the numeric parameters stand: each one's dict, key and full field name.
    """

    def __init__(self) -> None:
        self.faults: list[Fault] = []
        self.numeric: list[tuple[dict[str, Any], str, str]] = []

    def tidied(
        self, keys: dict[str, Any], prefix: str, sections: tuple[str, ...]
    ) -> dict[str, Any]:
        """One dict with its keys respelt. `sections` are the keys that may list members in it."""
        level: dict[str, Any] = {}
        for key, value in keys.items():
            name = canonical(key)
            name = name if name in ALL_PARAMETERS or name in (*sections, RULES) else key
            if name in sections and isinstance(value, dict):
                value = self._members(value, f"{prefix}{name}.", name)
            if self._put(level, name, value, prefix) and name in NUMERIC:
                self.numeric.append((level, name, prefix + name))
        return level

    def _members(self, listed: dict[str, Any], prefix: str, section: str) -> dict[str, Any]:
        inner = () if section == "families" else ("families",)
        members: dict[str, Any] = {}
        for name, keys in ((name.strip(), keys) for name, keys in listed.items()):
            own = self.tidied(keys, f"{prefix}{name}.", inner) if isinstance(keys, dict) else keys
            self._put(members, name, own, prefix)
        return members

    def _put(self, level: dict[str, Any], name: str, value: Any, prefix: str) -> bool:
        if name in level:
            self.faults.append(Fault(prefix + name, "is given twice; keep one."))
            return False
        level[name] = value
        return True
