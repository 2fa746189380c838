"""Flatten an instance's nested keys to values by `Address`, and find keys that are misplaced."""

import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

from mrplan.errors import Fault, InputError, suggestion
from mrplan.limits import MAX_FAMILIES, MAX_PROJECTS, MAX_RESOURCES
from mrplan.models.address import RULES, SECTIONS, Address, Members
from mrplan.models.parameters import Parameter
from mrplan.models.schema import ALL_PARAMETERS

_MOST = {"family": MAX_FAMILIES, "resource": MAX_RESOURCES, "project": MAX_PROJECTS}
_NAME = Parameter("text", "The name of a family, a resource or a project")
_HOME = {
    "plant": "holds for the whole plant; give it at the top level, with no family, resource or "
    "project",
    "family": "is a family's key; give it for a family, or at the top level for all",
    "resource": "is a resource's key; give it for a resource",
    "project": "is a project's key; give it for a project",
}


class Spellings:
    """A look-up of names, however accents are stored: é is one character, or on macOS two."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names: dict[str, str] = {}
        for name in names:
            self._names.setdefault(unicodedata.normalize("NFC", name), name)

    def find(self, name: str) -> str | None:
        return self._names.get(unicodedata.normalize("NFC", name))


class Layout:
    """An instance's nested keys, flattened: its `members`, its `entries` by address, and `faults`.

    The values are not yet checked. A value of None counts as not given.
    """

    def __init__(self, values: Mapping[str, Any]) -> None:
        self.entries: dict[Address, Any] = {}
        self.faults: list[Fault | str] = []
        sections = {kind: self._section(values, key, kind) for kind, key in SECTIONS.items()}
        self.members = Members(*map(tuple, sections.values()))
        self._families = Spellings(self.members.families)
        self._take({k: v for k, v in values.items() if k not in (*SECTIONS.values(), RULES)})
        for name, keys in sections["family"].items():
            self._take(keys, family=name)
        for kind in ("resource", "project"):
            for name, keys in sections[kind].items():
                self._take_shared(keys, {kind: name})

    def _section(self, values: Mapping[str, Any], field: str, kind: str) -> dict[str, Any]:
        """The members that are listed under a key, each with its own keys."""
        section = values.get(SECTIONS[kind])
        if section is None:
            return {}
        if not isinstance(section, Mapping):
            mend = f"give each {kind}'s name with its keys, as in [{field}.NAME]"
            self.faults.append(Fault(field, f"got {section!r:.40}; {mend}."))
            return {}
        if len(section) > _MOST[kind]:
            raise InputError(Fault(field, f"has {len(section):,}; give at most {_MOST[kind]:,}."))
        members, spellings = {}, dict[str, str]()
        for name, keys in section.items():
            if fault := fault_in_name(name, kind):
                self.faults.append(Fault(field, f"the name {name!r:.40} {fault}"))
            elif (first := spellings.setdefault(loosely(name), name)) != name:
                message = f"{first!r} and {name!r} are nearly the same; spell both alike."
                self.faults.append(Fault(field, message))
            elif isinstance(keys, Mapping):
                members[name] = keys
            else:
                mend = f"give the {kind}'s keys, as in [{field}.{name}]"
                self.faults.append(Fault(f"{field}.{name}", f"got {keys!r:.40}; {mend}."))
        return members

    def _take_shared(self, keys: Mapping[str, Any], whose: dict[str, str]) -> None:
        """A resource's or a project's keys, and those that it has for single families."""
        self._take({k: v for k, v in keys.items() if k != "families"}, **whose)
        field, families = str(Address("families", **whose)), self.members.families
        for name, own in self._section(keys, field, "family").items():
            if family := self._families.find(name):
                self._take(own, family=family, **whose)
            else:
                mend = "Give these keys one level up, since this instance has no families."
                hint = suggestion(name, families) or " Add it under families, or remove it here."
                self.faults.append(
                    Fault(f"{field}.{name}", f"is not a family.{hint if families else f' {mend}'}")
                )

    def _take(self, keys: Mapping[str, Any], **whose: str) -> None:
        for name, value in keys.items():
            address = Address(str(name), **whose)
            if fault := misplaced(address):
                self.faults.append(Fault(str(address), fault))
            elif value is not None:
                self.entries[address] = value


def misplaced(address: Address) -> str | None:
    """Why no value can stand at this address, with the mend."""
    parameter = ALL_PARAMETERS.get(address.parameter)
    if address.parameter == RULES:
        return "hold for the whole plant; give them at the top level, in TOML before any [section]."
    if parameter is None:
        fitting = [n for n in ALL_PARAMETERS if not misplaced(address._replace(parameter=n))]
        sections = [*SECTIONS.values(), RULES] if len(address.path) == 1 else []
        sections += ["families"] if len(address.path) == 3 and address.family is None else []
        hint = suggestion(address.parameter, fitting + sections) or " Remove it."
        return f"is not a parameter.{hint}"
    holders = [kind for kind in ("resource", "project") if getattr(address, kind) is not None]
    if holders == [parameter.owner]:
        if address.family is None or parameter.product:
            return None
        return f"holds for the whole {parameter.owner}; give it with no family."
    owners = ("plant", "family") if address.family is None else ("family",)
    return None if not holders and parameter.owner in owners else f"{_HOME[parameter.owner]}."


def loosely(name: str) -> str:
    """No two members of a kind have this in common."""
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def fault_in_name(name: Any, kind: str) -> str | None:
    """Why a family, resource or project cannot have this name, with the mend."""
    if not isinstance(name, str):
        return "is not text; put it in quotes."
    if not name or name != name.strip():
        return "is empty, or starts or ends with a space; mend it."
    if kind == "project" and ";" in name:
        return "holds a semicolon, which parts the names in a list of projects; remove it."
    try:
        _NAME.read(name, name)
    except InputError as error:
        return " ".join(fault.message for fault in error.faults if isinstance(fault, Fault))
    return None
