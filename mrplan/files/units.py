"""Units written in an instance's table are never applied, so warn of those that disagree."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from mrplan.files.cells import Cell
from mrplan.files.period_axis import PeriodAxis
from mrplan.files.periods.words import simplified
from mrplan.files.sheets import canonical
from mrplan.files.table import UNIT_NAMES, Line, Table, holds_number
from mrplan.models.schema import NUMERIC, PARAMETERS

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
_PER = re.compile(r"/|\b(?:per|pro|par|por|je)\b|每")
_TOKEN = re.compile(r"[a-z]+?(?=co2|\b|\d)|千克|公斤|季度|[^\sa-z\d]")


class Unit(NamedTuple):
    """What a cell says about a parameter's unit."""

    name: str
    text: str
    cell: Cell


def check_units(
    table: Table,
    header: Line | None,
    axis: PeriodAxis,
    lines: list[Line],
    values: dict[str, list[Cell]],
) -> None:
    """Warn of multiples and contradictions. `values` are the cells read, by parameter."""
    units = [
        Unit(name, values[name][0].text, values[name][0])
        for name in ("currency", "carbon_unit")
        if name in values
    ]
    for line in (line for line in lines if line.name in NUMERIC and line.name in values):
        cells, written = values[line.name], _in_heading(line)
        doubtful = [unit for unit in written if _MULTIPLE.fullmatch(unit.text)]
        for note, is_unit in _notes_beside(table, header, axis, line):
            unit = Unit(line.name, note.text, note)
            is_percent = note.text == "%" and not any("%" in cell.text for cell in cells)
            if note not in cells and (is_percent or _MULTIPLE.fullmatch(note.text)):
                doubtful.append(unit)
            if is_unit:
                written.append(unit)
        for unit in doubtful:
            table.warn(unit.cell, f"the unit {unit.text!r} is not applied to {line.name}.")
        signed = [cell for cell in cells if re.search(r"[^-\d.,% ]", cell.text)]  # "$310"
        units += written + [Unit(line.name, cell.text, cell) for cell in signed]
    for cell, warning in _contradictions(units, axis.unit):
        table.warn(cell, warning)


def _notes_beside(
    table: Table, header: Line | None, axis: PeriodAxis, line: Line
) -> Iterator[tuple[Cell, bool]]:
    """A line's cells outside the periods, and whether each is a unit and not some other remark."""
    figures = {*axis.periods, *axis.left_out, axis.single}
    for at in (at for at in line.cells if at not in figures):
        note, title = line.cells[at], table.cell_at(header, at).text if header else ""
        is_unit = canonical(title) in UNIT_NAMES or (not title and len(note.text) <= _LONGEST_UNIT)
        if is_unit or not holds_number(note):
            yield note, is_unit


def _in_heading(line: Line) -> list[Unit]:
    """The unit in brackets after the parameter's name, if there is one."""
    bracketed = line.heading and re.search(r"[(\[（]([^()\[\]]+)[)\]）]", line.heading.text)
    return [Unit(line.name, bracketed[1], line.heading)] if line.heading and bracketed else []


def _contradictions(units: list[Unit], period: str | None) -> Iterator[tuple[Cell, str]]:
    """A cell and a warning for each kind of unit. `period` is how long one is, if known."""
    for kind, spellings in (("carbon", _MASSES), ("product", _MASSES), ("money", _CURRENCIES)):
        named = [(unit, _named(_part_for(kind, unit), spellings)) for unit in units]
        yield from _first_disagreement(named, f"use one unit of {kind} throughout")
    flows = [unit for unit in units if _grows_with_time(unit.name)]
    timed = [(unit, _time_in(unit.text)) for unit in flows]
    mend = "give every series for one period"
    if period is None:
        yield from _first_disagreement(timed, mend)
    for unit, time in timed if period else ():
        if time and time != period:
            said = f"{unit.name} is in {unit.text!r}, but a period is a {period}"
            yield unit.cell, f"{said}. Units are not converted: {mend}."


def _grows_with_time(name: str) -> bool:
    """Whether a longer period has more of it: amounts do, and the cost of keeping stock."""
    parameter = PARAMETERS[name]
    is_amount = parameter.kind == "series" and parameter.unit in ("units", "returns", "{carbon}")
    return is_amount or name.startswith("holding_cost")


def _first_disagreement(
    named: Iterable[tuple[Unit, str | None]], mend: str
) -> Iterator[tuple[Cell, str]]:
    first_in: dict[str, Unit] = {}
    for unit, name in named:
        if name:
            first_in.setdefault(name, unit)
    if len(first_in) > 1:
        one, other, *_ = first_in.values()
        said = f"{other.name} is in {other.text!r}, but {one.name} in {one.text!r}"
        yield other.cell, f"{said} ({one.cell.address}). Units are not converted: {mend}."


def _part_for(kind: str, unit: Unit) -> str:
    """The side of "per" on which the parameter's unit names this kind; empty if it does not."""
    expected = {"currency": "{money}", "carbon_unit": "{carbon}"}.get(
        unit.name, PARAMETERS[unit.name].unit
    )
    words = ("unit", "units", "return", "returns") if kind == "product" else (f"{{{kind}}}",)
    sides = zip(expected.split(" per "), _PER.split(_lower(unit.text)), strict=False)
    return next((written for word, written in sides if word in words), "")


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
