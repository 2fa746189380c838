"""Addresses of values in an instance: a parameter, and its family, resource or project."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

SECTIONS = {"family": "families", "resource": "resources", "project": "projects"}
"""Each kind of member that a plant has, and the key that they are listed under."""
RULES = "rules"
"""The key that the user's rules are listed under."""


class Address(NamedTuple):
    """A parameter's name, with the family, the resource or the project that its value is for.

    A family's parameter with no `family` is the default for every family.
    """

    parameter: str
    family: str | None = None
    resource: str | None = None
    project: str | None = None

    @property
    def path(self) -> tuple[str, ...]:
        """The keys that lead to the value in TOML, JSON or `Instance.to_dict()`."""
        keys: list[str] = []
        for kind in ("resource", "project", "family"):
            if (name := getattr(self, kind)) is not None:
                keys += [SECTIONS[kind], name]
        return (*keys, self.parameter)

    def __str__(self) -> str:
        """As messages name it: `resources.assembly.families.valves.per_unit_new`."""
        return ".".join(self.path)


class Members(NamedTuple):
    """The names of a plant's families, resources and projects, in the order given.

    A plant without `families` has one family, which has no name.
    """

    families: tuple[str, ...] = ()
    resources: tuple[str, ...] = ()
    projects: tuple[str, ...] = ()

    @property
    def family_names(self) -> tuple[str | None, ...]:
        """One for each family: None for the one that has no name."""
        return self.families or (None,)


def nested(entries: Mapping[Address, Any], members: Members) -> dict[str, Any]:
    """Values by address as the nested keys that `Instance` takes."""
    document = {at.parameter: value for at, value in entries.items() if len(at.path) == 1}
    for section, names in members._asdict().items():
        if names:
            document[section] = {name: {} for name in names}
    for address, value in entries.items():
        *parents, parameter = address.path
        level = document
        for key in parents:
            level = level.setdefault(key, {})
        level[parameter] = value
    return document


class Section(Mapping[str, Any]):
    """A read-only nested mapping, such as an instance's `families`. It can be hashed."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._values = {k: Section(v) if isinstance(v, Mapping) else v for k, v in values.items()}

    def __getitem__(self, key: str) -> Any:
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self._values.items()))

    def __repr__(self) -> str:
        return repr(self._values)
