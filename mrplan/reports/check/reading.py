"""Lists an instance's parameters and rules as they were read, for `mrplan check`."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from mrplan.models.address import SECTIONS, Address
from mrplan.models.instance import Instance
from mrplan.models.schema import ALL_PARAMETERS, PARAMETERS
from mrplan.reports.check.defaults import defaults_applied

LEGEND = (
    "* marks a default. A series is shown by its least and its greatest value; --json has them "
    "all. What a resource or a project has for one family stands in that family's column."
)

_SHOWN = 5
WIDTH = 100
_MOST_RULES, _LONGEST_RULE = 30, 240


class ParameterListing(NamedTuple):
    """A table of parameters and their values as text. Its first row is its heading."""

    caption: str
    rows: list[list[str]]


def listings(instance: Instance) -> Iterator[ParameterListing]:
    """The top level's values, a row each; then families, resources and projects, a column each."""
    defaults = _with_common_at_the_top(defaults_applied(instance), instance)
    values = {**instance.entries, **defaults}
    top = [Address(name) for name in PARAMETERS if Address(name) in values]

    def source(at: Address) -> str:
        if at not in defaults:
            return "file"
        return "period labels" if at.parameter == "periods_per_year" else "default"

    def listed(caption: str, addresses: list[Address]) -> Iterator[ParameterListing]:
        rows = [
            [
                at.parameter,
                _text(values[at]),
                instance.unit_of(at.parameter),
                source(at),
            ]
            for at in addresses
        ]
        if rows:
            yield ParameterListing(caption, [["parameter", "value", "unit", "source"], *rows])

    if instance.families:
        of_plant = [at for at in top if PARAMETERS[at.parameter].owner == "plant"]
        yield from listed("The plant:", of_plant)
        caption = "For every family to which it applies, unless it has its own below:"
        yield from listed(caption, [at for at in top if at not in of_plant])
    else:
        yield from listed("", top)

    cells = {at: _range(value) + "*" * (at in defaults) for at, value in values.items()}
    for name in instance.projects:
        cells.setdefault(Address("life", project=name), "all charged*")
        for start in (Address(key, project=name) for key in ("first_period", "latest_start")):
            if instance.period_labels and start in values:
                cells[start] += f" ({instance.period_labels[int(values[start]) - 1]})"
    for kind in SECTIONS:
        yield from _side_by_side(instance, kind, cells)


def rule_lines(instance: Instance, most: int = _MOST_RULES) -> list[str]:
    """The first rules, with the middle of each long one left out."""
    half, more = _LONGEST_RULE // 2, len(instance.rules) - most
    lines = [
        rule if len(rule) <= _LONGEST_RULE else f"{rule[:half]} … {rule[-half:]}"
        for rule in instance.rules[:most]
    ]
    return lines + [f"… and {more:,} more"] * (more > 0)


def _with_common_at_the_top(defaults: dict[Address, Any], instance: Instance) -> dict[Address, Any]:
    """The defaults, with any that several families share at one value moved to the top level."""
    taken = defaultdict(list)
    for address, value in defaults.items():
        if address.family:
            taken[address.parameter].append(value)
    enough = min(2, len(instance.families))
    common = {key for key, v in taken.items() if len(v) >= enough and len(set(v)) == 1}
    return {
        at._replace(family=None) if at.parameter in common else at: value
        for at, value in defaults.items()
    }


def _side_by_side(
    instance: Instance, kind: str, cells: Mapping[Address, str]
) -> Iterator[ParameterListing]:
    """Tables with a column for each family, resource or project, split to fit the terminal."""
    names = getattr(instance.members, SECTIONS[kind])
    columns: dict[str, dict[Address, str]] = {name: {} for name in names}
    unnamed: dict[str, Any] = {kind: None}
    for address, cell in cells.items():
        if (name := getattr(address, kind)) and (kind == "family" or not address.family):
            columns[name][address._replace(**unnamed)] = cell

    projects, resources, parameters = (
        {name: position for position, name in enumerate([None, *listed])}
        for listed in (instance.projects, instance.resources, ALL_PARAMETERS)
    )

    def place(row: Address) -> tuple[int, int, int]:
        return projects[row.project], resources[row.resource], parameters[row.parameter]

    def table(shown: list[str]) -> list[list[str]]:
        rows = sorted({row for name in shown for row in columns[name]}, key=place)
        body = [
            [
                ".".join(filter(None, [row.resource, row.project, row.parameter])),
                instance.unit_of(row.parameter),
                *(columns[name].get(row, "") for name in shown),
            ]
            for row in rows
        ]
        return [["parameter", "unit", *shown], *body]

    groups: list[list[str]] = []
    for name in names:
        if groups and _width(table([*groups[-1], name])) <= WIDTH:
            groups[-1].append(name)
        else:
            groups.append([name])
    for number, group in enumerate(groups, 1):
        part = f" ({number} of {len(groups)})" * (len(groups) > 1)
        yield ParameterListing(f"{SECTIONS[kind].capitalize()}{part}:", table(group))


def _width(rows: list[list[str]]) -> int:
    return sum(max(map(len, column)) + 2 for column in zip(*rows, strict=True)) - 2


def _range(value: Any) -> str:
    if not isinstance(value, tuple):
        return _text(value)
    ends = dict.fromkeys(_text(end, digits=7) for end in (min(value), max(value)))
    return " to ".join(ends)


def _text(value: Any, digits: int = 10) -> str:
    if isinstance(value, tuple):
        shown = value if len(value) <= _SHOWN else (*value[: _SHOWN - 2], "…", value[-1])
        return ", ".join(map(_text, shown))
    if isinstance(value, float):
        return "no limit" if value == math.inf else f"{value:.{digits}g}"
    return str(value)
