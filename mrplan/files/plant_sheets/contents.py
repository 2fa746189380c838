"""Build the headings and rows of each of a plant's sheets, for a workbook and CSV files alike."""

import re
from dataclasses import dataclass, field
from typing import Any, Literal

from mrplan.files.instances.header import can_head_columns, problem_in_labels
from mrplan.files.instances.project_starts import BY_LABEL
from mrplan.files.instances.template_rows import Template, general_unit
from mrplan.files.plant_sheets import columns, words
from mrplan.files.plant_sheets.columns import Group, meaning_and_fallback
from mrplan.files.plant_sheets.words import ALL, BY_PERIOD, quoted
from mrplan.models.address import RULES, SECTIONS, Address
from mrplan.models.instance import Instance
from mrplan.models.parts import carbon
from mrplan.models.schema import ALL_PARAMETERS, NAMING, NUMERIC, parameters_of
from mrplan.periods.sequence import arrange

_OF_THE_ACCOUNT = sorted(
    (name for name in parameters_of("plant") if name not in (*NAMING, *words.SETTINGS)),
    key=lambda name: name not in carbon.PARAMETERS,
)
_YEAR_OR_ISO_DATE = re.compile(r"20\d\d|\d{4}-(\d\d|W\d\d|\d\d-\d\d)")


@dataclass(frozen=True)
class Field:
    """One column of a sheet. Its `role` says whether it holds names, inputs or explanations."""

    heading: str | int
    role: Literal["name", "input", "period", "label", "note"]
    parameter: str | None = None
    group: Group | None = None

    @property
    def holds_text(self) -> bool:
        is_text = self.parameter is not None and self.parameter not in NUMERIC
        is_text |= self.parameter in BY_LABEL  # a label, such as 2027-04
        return is_text or self.role == "name" or self.heading == "rule"

    @property
    def is_folded(self) -> bool:
        return self.group is not None and self.group.is_folded

    def explained(self) -> tuple[str, str, str]:
        """Its parameter's meaning, what applies if it is empty, and its unit in general words."""
        if self.parameter is None:
            return "", "", ""
        meaning, fallback = meaning_and_fallback(self.parameter)
        if self.group and self.group.resource:
            fallback = f"as on '{words.RESOURCES}'"
        return meaning, fallback, general_unit(self.parameter)


@dataclass(frozen=True)
class Content:
    """One sheet's columns, and the rows of values under them."""

    fields: list[Field]
    rows: list[list[Any]] = field(default_factory=list)

    @property
    def header(self) -> list[str | int]:
        return [each.heading for each in self.fields]


def plant_contents(instance: Instance) -> dict[str, Content]:
    """The content of each sheet by title, in the order of the sheets."""
    plant = _ContentBuilder(instance)
    rules = _with_notes([Field("rule", "input")], [[rule] for rule in instance.rules])
    return {
        words.PLANT: plant.settings(),
        words.FAMILIES: plant.families(),
        words.FORECASTS: plant.forecasts(),
        words.RESOURCES: plant.shared("resource"),
        words.PROJECTS: plant.shared("project"),
        words.CARBON: plant.carbon(),
    } | ({RULES: rules} if instance.rules else {})


class _ContentBuilder:
    """Builds the `Content` of each sheet from an instance.

    A single value goes in its owner's row. A series goes on the sheet of forecasts, or of carbon.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance, self._template = instance, Template(instance)
        self._given = self._template.given
        labels = list(instance.period_labels or ())
        self._has_headings = _can_head_periods(labels)
        headings = labels if self._has_headings else range(1, instance.periods + 1)
        self._periods = [Field(heading, "period") for heading in headings]

    def settings(self) -> Content:
        fields = [Field("parameter", "label"), Field("value", "name"), Field("meaning", "note")]
        rows = []
        for name in words.SETTINGS:
            unit, meaning = self._notes(name)
            in_unit = f" [{unit}]" if unit else ""
            rows.append([name, self._given.get(Address(name)), meaning + in_unit])
        return Content(fields, rows)

    def families(self) -> Content:
        fields, addresses = [Field("family", "name")], []
        for group in columns.family_groups(self._instance):
            for name in group.parameters:
                heading = words.shared_heading(name, group.resource) if group.resource else name
                fields.append(Field(heading, "input", name, group))
                addresses.append(Address(name, resource=group.resource))
        rows = [
            [quoted(family), *(self._cell(at._replace(family=family)) for at in addresses)]
            for family in self._instance.families
        ]
        defaults = [None if at.resource else self._cell(at) for at in addresses]
        has_defaults = any(value is not None for value in defaults)
        return _with_notes(fields, [[ALL, *defaults]] * has_defaults + rows)

    def shared(self, kind: str) -> Content:
        """The sheet of resources or of projects. A family's own time goes with the families."""
        fields = [Field(kind, "name"), Field("family", "name")]
        for group in columns.shared_groups(kind):
            fields += [Field(name, "input", name, group) for name in group.parameters]
        names = [name for each in fields if (name := each.parameter)]
        by_family = [name for name in names if ALL_PARAMETERS[name].product]
        rows = []
        for member in getattr(self._instance, SECTIONS[kind]):
            whose = {kind: member}
            own = {name: self._cell(Address(name, **whose)) for name in names}
            families = self._families_of(member) if kind == "project" else [None]
            for family in families:
                values = own | {n: self._cell(Address(n, family, **whose)) for n in by_family}
                named = [quoted(member), quoted(family) if family else ALL]
                rows.append([*named, *map(values.get, names)])
                own = {}
        return _with_notes(fields, rows)

    def _families_of(self, project: str) -> list[str | None]:
        """The families that get a row under a project, with None for the row that holds for all."""
        keys = self._instance.projects[project]
        own: list[str | None] = list(keys.get("families", ()))
        is_for_all = any(name in ALL_PARAMETERS and ALL_PARAMETERS[name].product for name in keys)
        return [None, *own] if is_for_all or not own else own

    def forecasts(self) -> Content:
        series = [at for at, value in self._given.items() if isinstance(value, list)]
        series = [at for at in series if _owner(at) != "plant"]
        kinds = ["family", "resource", *["project"] * any(at.project for at in series)]
        fields = [Field(heading, "name") for heading in (*kinds, "parameter")]
        fields += [Field("unit", "note"), Field("meaning", "note"), *self._periods]
        if self._instance.period_labels and not self._has_headings:
            series.append(Address("period_labels"))
        rows = []
        for at in sorted(series, key=self._rank):
            names = [getattr(at, kind) and quoted(getattr(at, kind)) for kind in kinds]
            names[0] = names[0] or (ALL if _owner(at) == "family" else None)
            unit, meaning = general_unit(at.parameter), meaning_and_fallback(at.parameter)[0]
            values = self._given[at]
            rows.append([*names, at.parameter, unit or None, meaning, *values])
        return Content(fields, rows)

    def _rank(self, address: Address) -> tuple[int, ...]:
        """A sort key: families, then resources, then projects, each in the plant's order."""
        pairs = zip(self._instance.members, address[1:], strict=True)
        places = [-1 if name is None else names.index(name) for names, name in pairs]
        return *places[::-1], _owner(address) != "plant"

    def carbon(self) -> Content:
        fields = [Field("parameter", "label"), Field("unit", "note"), Field("meaning", "note")]
        fields += [Field("all periods", "input"), *self._periods]
        rows = []
        for name in _OF_THE_ACCOUNT:
            value, empty = self._given.get(Address(name)), [None] * len(self._periods)
            values = [None, *value] if isinstance(value, list) else [value, *empty]
            rows.append([name, *self._notes(name), *values])
        return Content(fields, rows)

    def _notes(self, name: str) -> tuple[str | None, str]:
        """A parameter's unit and meaning."""
        meaning, fallback = meaning_and_fallback(name)
        if_empty = fallback if ALL_PARAMETERS[name].required else f"if empty: {fallback}"
        return general_unit(name) or None, f"{meaning} ({if_empty})"

    def _cell(self, address: Address) -> Any:
        value = self._template.in_a_cell(address)
        if isinstance(value, list):
            return BY_PERIOD
        return quoted(value) if isinstance(value, str) else value


def _with_notes(fields: list[Field], rows: list[list[Any]]) -> Content:
    """A sheet's content, with an empty last column for the planner's remarks."""
    return Content([*fields, Field("note", "note")], [[*row, None] for row in rows])


def _owner(address: Address) -> str:
    return ALL_PARAMETERS[address.parameter].owner


def _can_head_periods(labels: list[str]) -> bool:
    """Whether labels can head the periods' columns.

    They need a known meaning, or a column with nothing under it would not be read as a period.
    """
    if not labels or problem_in_labels(labels):
        return False
    arrangement = arrange(labels)
    are_plain = can_head_columns(labels) or all(map(_YEAR_OR_ISO_DATE.fullmatch, labels))
    return are_plain and bool(arrangement.readings) and not arrangement.warning
