"""Warn of units in an instance's table that disagree. Units are never converted or applied."""

import re
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from mrplan.files.instances.vocabulary import AMOUNT_UNITS
from mrplan.files.tables.cells import SheetCell, Unsaved, holds_number
from mrplan.files.tables.durations import Hours
from mrplan.files.tables.headings import UNIT_NAMES
from mrplan.files.tables.line import TableLine
from mrplan.files.tables.sheets import canonical
from mrplan.files.tables.table import SheetTable
from mrplan.models.address import Address
from mrplan.models.parts import LINEAR_COSTS
from mrplan.models.schema import ALL_PARAMETERS, NUMERIC
from mrplan.periods.words import simplified

_MULTIPLE = re.compile(
    r".{0,12}(?:(?i:thousand|million|billion)|000|万).{0,12}|[kKM] ?(?:[€$£]|EUR|USD).*|TEUR.*"
)
"""A unit such as "thousand t" or "kEUR"."""

_LONGEST_UNIT = 30
_MASSES = {
    "g": "g gram grams",
    "kg": "kg kgs kilo kilos kilogram kilograms 千克 公斤",
    "t": "t ton tons tonne tonnes tonnen 吨",
    "kt": "kt kilotonne kilotonnes",
    "lb": "lb lbs",
}
_CURRENCIES = {
    "EUR": "eur euro euros €",
    "dollars": "usd cad aud dollar dollars $",
    "GBP": "gbp £",
    "yuan or yen": "cny rmb jpy yuan yen ¥ 元",
    "cents": "ct cent cents",
    **{code: code.lower() for code in ("CHF", "INR", "SEK", "NOK", "DKK", "PLN")},
}
_TIMES = {
    "day": "day daily tag 天 日",
    "week": "week wk weekly woche 周",
    "month": "month mo mth monthly monat mois mes 月",
    "quarter": "quarter qtr quarterly quartal 季度",
    "year": "year yr y a annum yearly jahr an ano 年",
}
_LOADS = {
    "seconds": "s sec secs second seconds",
    "minutes": "min mins minute minutes minuten",
    "hours": "h hr hrs hour hours std stunden",
    "shifts": "shift shifts",
    "days": "day days tage",
}
_WORDS_FOR = {
    "carbon": ("{carbon}",),
    "money": ("{money}",),
    "product": ("unit", "units", "return", "returns"),
    "load": ("hour", "hours"),
}
"""What stands for each kind of unit in a parameter's own."""
_DURATIONS = ("life", "return_lag", "compliance_periods")
_SIGN = re.compile(r"[^-\d.,% ]")  # as in "$310"
_PER = re.compile(r"/|\b(?:per|pro|par|por|je)\b|每")
_TOKEN = re.compile(r"[a-z]+?(?=co2|\b|\d)|千克|公斤|季度|[^\sa-z\d]")


class Unit(NamedTuple):
    """A unit that a cell gives for a parameter, such as "kg" or "EUR per hour", as `text`."""

    address: Address
    text: str
    cell: SheetCell
    table: SheetTable

    @property
    def name(self) -> str:
        return self.address.parameter


class UnitCheck:
    """Collects the units written in one or more tables, and warns of those that conflict.

    `add` warns at once of a multiple, such as "thousand t". `warn` compares all that were added.
    """

    def __init__(self) -> None:
        self._named: list[Unit] = []  # by `currency` and `carbon_unit`
        self._written: list[Unit] = []

    def add(
        self,
        table: SheetTable,
        address: Address,
        line: TableLine,
        cells: list[SheetCell],
        header: TableLine | None,
        figures: Container[int | None],
    ) -> None:
        """Collect the units in a line's heading, notes and values.

        `cells` are those of the line that were read. `figures` are the positions of values.
        """
        if address.parameter in ("currency", "carbon_unit"):
            self._named.append(Unit(address, cells[0].text, cells[0], table))
        if address.parameter not in NUMERIC:
            return
        written = _in_heading(table, address, line)
        doubtful = [unit for unit in written if _MULTIPLE.fullmatch(unit.text)]
        for note, is_unit in _notes_beside(table, header, figures, line):
            unit = Unit(address, note.text, note, table)
            is_percent = note.text == "%" and not any("%" in cell.text for cell in cells)
            if note not in cells and (is_percent or _MULTIPLE.fullmatch(note.text)):
                doubtful.append(unit)
            if is_unit:
                written.append(unit)
        for unit in doubtful:
            table.warn(unit.cell, f"the unit {unit.text!r} is not applied to {unit.name}.")
        signed = [c for c in cells if isinstance(c.value, str) and _SIGN.search(c.value)]
        self._written += written + [Unit(address, cell.text, cell, table) for cell in signed]
        self._written += [Unit(address, "hours", c, table) for c in cells if type(c.value) is Hours]

    def warn(self, period: str | None) -> None:
        """Warn of units that contradict each other. `period` is a period's length, if known."""
        units = self._named + self._written
        # One unit may stand over a whole column of values.
        once_each = {(unit.table, unit.cell, unit.name): unit for unit in reversed(units)}
        timed = list(reversed(once_each.values()))
        for unit, warning in chain(_contradictions(units), _other_times(timed, period)):
            unit.table.warn(unit.cell, warning)

    def forget_currency(self) -> None:
        """Ignore the `currency` parameter: units of money need then only agree with each other."""
        self._named = [unit for unit in self._named if unit.name != "currency"]


def _notes_beside(
    table: SheetTable, header: TableLine | None, figures: Container[int | None], line: TableLine
) -> Iterator[tuple[SheetCell, bool]]:
    """A line's cells outside the periods, and whether each is a unit and not some other remark."""
    for at in (at for at in line.cells if at not in figures):
        note, title = line.cells[at], table.cell_at(header, at).text if header else ""
        is_unit = canonical(title) in UNIT_NAMES or (not title and len(note.text) <= _LONGEST_UNIT)
        if (is_unit and not isinstance(note.value, Unsaved)) or not holds_number(note):
            yield note, is_unit


def _in_heading(table: SheetTable, address: Address, line: TableLine) -> list[Unit]:
    """The unit in brackets after the parameter's name, if there is one."""
    bracketed = line.heading and re.search(r"[(\[（]([^()\[\]]+)[)\]）]", line.heading.text)
    return [Unit(address, bracketed[1], line.heading, table)] if line.heading and bracketed else []


def _contradictions(units: list[Unit]) -> Iterator[tuple[Unit, str]]:
    """The units that disagree with an earlier one, each with its warning.

    Carbon and money have one unit in the plant; each family and each resource has its own.
    """

    def disagreement(
        kind: str, spellings: dict[str, str], among: list[Unit], where: str = "throughout"
    ) -> Iterator[tuple[Unit, str]]:
        named = [(unit, _named(_part_for(kind, unit), spellings)) for unit in among]
        return _first_disagreement(named, f"use one unit of {kind} {where}")

    by_family, by_resource = defaultdict(list), defaultdict(list)
    for unit in units:
        by_resource[unit.address.resource].append(unit)
        if _named(_part_for("product", unit), _MASSES):
            by_family[unit.address.family].append(unit)
    general = by_family.pop(None, [])
    for_families = [disagreement("product", _MASSES, general + own) for own in by_family.values()]

    yield from disagreement("carbon", _MASSES, units)
    yield from islice(chain(disagreement("product", _MASSES, general), *for_families), 1)
    yield from disagreement("money", _CURRENCIES, units)
    for resource, own in by_resource.items():
        if resource is not None:
            yield from disagreement("load", _LOADS, own, "for a resource")


def _other_times(units: list[Unit], period: str | None) -> Iterator[tuple[Unit, str]]:
    """Warnings for amounts that are not per period, and durations that are not in periods."""
    flows = [(unit, _time_in(unit.text)) for unit in units if _grows_with_time(unit.name)]
    durations = [(u, _named(_singular(u.text), _TIMES)) for u in units if u.name in _DURATIONS]
    for timed, mend in ((flows, "give every series for one period"), (durations, "count periods")):
        if period is None:
            yield from _first_disagreement(timed, mend)
        for unit, time in timed if period else ():
            if time and time != period:
                said = f"{unit.address} is in {unit.text!r}, but a period is a {period}"
                yield unit, f"{said}. Units are not converted: {mend}."


def _grows_with_time(name: str) -> bool:
    """Whether a parameter scales with a period's length, as amounts and holding costs do."""
    parameter = ALL_PARAMETERS[name]
    is_amount = parameter.kind == "series" and parameter.unit in (*AMOUNT_UNITS, "{money}")
    is_for_a_batch = "setup" in name or "batch" in name
    keeping = [cost.rate for cost in LINEAR_COSTS if cost.per in ("stock", "cores")]
    is_for_keeping = (parameter.array or name) in (*keeping, "holding_emission")
    return (is_amount and not is_for_a_batch) or is_for_keeping


def _singular(text: str) -> str:
    return re.sub(r"(?<=[a-z]{2})s\b|(?<=jahr)e\b|(?<=monat)e\b|(?<=woche)n\b", "", _lower(text))


def _first_disagreement(
    named: Iterable[tuple[Unit, str | None]], mend: str
) -> Iterator[tuple[Unit, str]]:
    first_in: dict[str, Unit] = {}
    for unit, name in named:
        if name:
            first_in.setdefault(name, unit)
    if len(first_in) > 1:
        one, other, *_ = first_in.values()
        said = f"{other.address} is in {other.text!r}, but {one.address} in {one.text!r}"
        where = one.cell.address if one.table is other.table else one.table.where(one.cell)
        yield other, f"{said} ({where}). Units are not converted: {mend}."


def _part_for(kind: str, unit: Unit) -> str:
    """The part of a written unit, before or after "per", that should name a `kind` of unit.

    Empty if the parameter's unit has no such part.
    """
    expected = {"currency": "{money}", "carbon_unit": "{carbon}"}.get(
        unit.name, ALL_PARAMETERS[unit.name].unit
    )
    sides = zip(expected.split(" per "), _PER.split(_lower(unit.text)), strict=False)
    return next((written for word, written in sides if word in _WORDS_FOR[kind]), "")


def _time_in(text: str) -> str | None:
    text = re.sub(r"\b(?:p\.? ?a\b\.?$|annual\w*)", "/year/", _lower(text).rstrip("."))
    text = re.sub(r"\b((?:dai|week|month|quarter|year)ly)", r"/\1/", text)
    after_per = [_TOKEN.findall(part) for part in _PER.split(text)[1:] if text != "n/a"]
    # The last word only: "per unit and year" is a time, and "per a unit" is none.
    return _named(" ".join(tokens[-1] for tokens in after_per if tokens), _TIMES)


def _named(text: str, spellings: dict[str, str]) -> str | None:
    tokens = set(_TOKEN.findall(text))
    return next((name for name, words in spellings.items() if tokens & set(words.split())), None)


def _lower(text: str) -> str:
    return simplified(text.replace("(", " ").replace(")", " "))
