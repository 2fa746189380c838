"""Check an instance's values, alone and against each other, and list every fault at once."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mrplan.errors import Fault, InputError, suggestion
from mrplan.limits import MAX_FAMILY_PERIODS, MAX_INSTANCE_VALUES, MAX_SHARED_PERIODS
from mrplan.models.address import RULES, SECTIONS, Address, Members
from mrplan.models.arrays import data_of
from mrplan.models.data import Data, period_name
from mrplan.models.family import UNREAD, Family
from mrplan.models.features import features_of
from mrplan.models.layout import Layout
from mrplan.models.parts import LINEAR_COSTS, PARTS
from mrplan.models.rules.reading import read_rules
from mrplan.models.rules.table import Rules, size_of
from mrplan.models.rules.text import Rule
from mrplan.models.schema import ALL_PARAMETERS, parameters_of

_FAMILY_PARAMETERS = parameters_of("family")
_MISSPELT = 0.75
"""How alike a name must be to another's for a member that lacks keys to be taken for a slip."""


class Checked(NamedTuple):
    """A validated instance: its given values by address, its families' keys, arrays and rules."""

    entries: dict[Address, Any]
    families: list[Family]
    data: Data
    rules: list[Rule]


@np.errstate(all="ignore")  # a figure that does not apply to a family is NaN on the way
def validate(values: Mapping[str, Any]) -> Checked:
    layout = Layout(values)
    members, faults, entries = layout.members, layout.faults, {}
    _require_few_values(layout.entries)
    for address, value in layout.entries.items():
        try:
            entries[address] = ALL_PARAMETERS[address.parameter].read(str(address), value)
        except InputError as error:
            entries[address] = UNREAD
            faults += error.faults
    periods = _periods(entries)
    faults += _wrong_lengths(entries, periods)
    _require_size(members, periods)
    families = _resolved_families(entries, members, periods)
    faults += _missing(entries, members)
    for family in families:
        faults += _or_misspelt(family.faults, "family", family.name, members.families)
    try:
        rules, rows = read_rules(values.get(RULES), members, periods)
    except InputError as error:
        faults += error.faults
    if faults:
        raise InputError(*_with_period_names(dict.fromkeys(faults), entries))
    data = data_of(entries, members, families)
    if faults := [fault for part in PARTS for fault in part.check(data)]:
        raise InputError(*_with_period_names(faults, entries))
    if rows:
        data = data.replace(rules=Rules(row._replace(size=size_of(row, data)) for row in rows))
    data = data.replace(features=features_of(data, entries))
    return Checked(entries, families, data, rules)


def _with_period_names(
    faults: Iterable[Fault | str], entries: dict[Address, Any]
) -> Iterator[Fault | str]:
    """Each fault, with the label of its period wherever that could be read."""
    given = entries.get(Address("period_labels"))
    labels = given if isinstance(given, tuple) else ()
    for fault in faults:
        if isinstance(fault, Fault) and fault.period and fault.period <= len(labels):
            yield replace(fault, period_name=period_name(labels, fault.period - 1))
        else:
            yield fault


def _periods(entries: dict[Address, Any]) -> int:
    """As given, or the usual length of a series. A series of one value becomes that value."""
    for address, value in entries.items():
        if isinstance(value, tuple) and len(value) == 1 and address.parameter != "period_labels":
            entries[address] = value[0]
    lengths = Counter(len(value) for value in entries.values() if isinstance(value, tuple))
    given = entries.get(Address("periods"), UNREAD)
    usual = lengths.most_common(1)[0][0] if lengths else 1
    return usual if given is UNREAD else given


def _wrong_lengths(entries: dict[Address, Any], periods: int) -> Iterator[Fault]:
    """Each such series is marked unread, so that later checks skip it."""
    for address, value in entries.items():
        if isinstance(value, tuple) and len(value) != periods:
            entries[address] = UNREAD
            single = "" if address.parameter == "period_labels" else ", or one for all"
            message = f"has {len(value)} values for {periods} periods; give {periods}{single}."
            yield Fault(str(address), message)


def _require_few_values(given: Mapping[Address, Any]) -> None:
    """Counted before any is checked, which takes far longer."""
    lengths = (
        len(v) if isinstance(v, list | tuple) else getattr(v, "size", 1) for v in given.values()
    )
    if (count := sum(lengths)) > MAX_INSTANCE_VALUES:
        raise InputError(
            f"the instance has {count:,} values, above {MAX_INSTANCE_VALUES:,}. Give one value for "
            "all periods or for all families where they are the same, or use longer periods."
        )


def _require_size(members: Members, periods: int) -> None:
    families, shared = len(members.family_names), len(members.resources) + len(members.projects)
    if families * periods > MAX_FAMILY_PERIODS:
        raise InputError(
            f"families × periods is {families:,} × {periods:,}, above {MAX_FAMILY_PERIODS:,}. "
            "Merge families, or use longer periods."
        )
    if shared * families * periods > MAX_SHARED_PERIODS:
        raise InputError(
            f"(resources + projects) × families × periods is {shared:,} × {families:,} × "
            f"{periods:,}, above {MAX_SHARED_PERIODS:,}. Use fewer of one of them."
        )


def _resolved_families(entries: dict[Address, Any], members: Members, periods: int) -> list[Family]:
    keys_of: dict[str | None, dict[str, Any]] = defaultdict(dict)
    for address, value in entries.items():
        if address.parameter in _FAMILY_PARAMETERS:
            keys_of[address.family][address.parameter] = value
    families = [
        Family(name, keys_of[name], keys_of[None], periods, _FAMILY_PARAMETERS, LINEAR_COSTS)
        for name in members.family_names
    ]
    for family in families:
        for part in PARTS:
            part.resolve_keys(family)
    return families


def _missing(entries: dict[Address, Any], members: Members) -> Iterator[Fault]:
    """The required keys of the plant, of each resource and of each project."""

    def lacking(owner: str, **whose: str) -> list[Fault]:
        return [
            Fault(str(address), parameter.request())
            for name, parameter in parameters_of(owner).items()
            if parameter.required and (address := Address(name, **whose)) not in entries
        ]

    yield from lacking("plant")
    for kind in ("resource", "project"):
        names = getattr(members, SECTIONS[kind])
        for name in names:
            yield from _or_misspelt(lacking(kind, **{kind: name}), kind, name, names)


def _or_misspelt(
    faults: list[Fault], kind: str, name: str | None, names: tuple[str, ...]
) -> list[Fault]:
    """A member that lacks keys may be no member at all, but another one's name misspelt."""
    lacking = [fault for fault in faults if fault.message.startswith("is required")]
    if not (lacking and name):
        return faults
    hint = suggestion(name, (other for other in names if other != name), _MISSPELT)
    if not hint:
        return faults
    message = f"{lacking[0].message} Or is the {kind} {name!r} misspelt?{hint}"
    return [Fault(f.field, message) if f is lacking[0] else f for f in faults]
