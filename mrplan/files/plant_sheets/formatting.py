"""Format a plant's sheets for a workbook: inputs in yellow, under their meanings and units."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import groupby
from textwrap import wrap
from typing import Any

from mrplan.files.csv_text import guarded, unguarded
from mrplan.files.plant_sheets import help_text
from mrplan.files.plant_sheets.contents import Content, Field
from mrplan.files.plant_sheets.data_validation import (
    add_setting_validations,
    add_validations,
    is_share,
)
from mrplan.files.plant_sheets.unit_formulas import unit_formula
from mrplan.files.plant_sheets.words import BY_PERIOD, CARBON, FAMILIES, PLANT
from mrplan.files.sheet_design import (
    AS_TEXT,
    HEADING,
    INPUT,
    NOTE,
    PLAIN,
    TEXT,
    TITLE,
    Column,
    SheetDesign,
    Style,
    Styled,
)
from mrplan.models.instance import Instance
from mrplan.models.schema import ALL_PARAMETERS, NUMERIC

_InUnits = Callable[[str], str]
"""Puts the plant's own names into a general unit."""

_SPARE_ROWS = 10
_WIDTHS = {"meaning": 54, "note": 30, "rule": 110, "value": 36}
_LEAST_WIDTHS = {"name": 18, "input": 14, "period": 9, "label": 20, "note": 9}
_WIDEST = 40
_SMALL_LETTERS = 1.15
"""How many letters of a note take the width of one in a cell."""
_LINES_OF_MEANING = 3
_LINE_SPACING = 1.35
_LETTERS_OF_ADVICE = 115

_LINE = "C8D5CF"
_HEADING = HEADING.but(wrap=True, border=_LINE, vertical="center")
_BAND = Style(bold=True, colour="FFFFFF", fill="2F6B57")
_OPTIONAL_BAND = Style(bold=True, fill="DDDDDD")
_REMARK = NOTE.but(italic=False, wrap=True, vertical="center")
_EXPLAINING = _REMARK.but(align="center", border=_LINE)
_LABEL = TEXT.but(vertical="center")
_INPUT = INPUT.but(vertical="center")
_OPTIONAL_FILL = "FFFDF2"


def sheet_designs(contents: dict[str, Content], instance: Instance) -> dict[str, SheetDesign]:
    in_units = partial(unit_formula, instance=instance, cells=_value_cells(contents[PLANT]))
    families = _design(FAMILIES, contents[FAMILIES], in_units, "")
    first = len(families.top) + 1
    names = f"$A${first}:$A${first + len(families.rows) - 1}"
    return {
        title: families if title == FAMILIES else _design(title, content, in_units, names)
        for title, content in contents.items()
    }


def _value_cells(plant: Content) -> dict[str, str]:
    """The address of each parameter's value on the sheet `plant`."""
    first = len(_top_rows(PLANT, plant.fields, str)) + 2
    return {row[0]: f"{PLANT}!$B${number}" for number, row in enumerate(plant.rows, first)}


def _design(title: str, content: Content, in_units: _InUnits, families: str) -> SheetDesign:
    """One sheet's design. `families` is the range of their names, for a drop-down list."""
    fields = content.fields
    content = replace(content, rows=[_with_units(row, fields, in_units) for row in content.rows])
    above = _top_rows(title, fields, in_units)
    header = [Styled(each.heading, _heading_style(each)) for each in fields]
    rows = _body(title, content)
    widths = [_width(f, [row[k] for row in content.rows]) for k, f in enumerate(fields)]
    heights = {k: _height(row, widths) for k, row in enumerate([*above, header, *rows])}
    naming = [each for each in fields if each.role in ("name", "label")]
    finish = partial(add_validations, fields, len(above) + 1, len(rows), families)
    if title == PLANT:
        finish = partial(add_setting_validations, [row[0] for row in content.rows], len(above) + 1)
    return SheetDesign(
        header,
        rows + (_how_to() if title == PLANT else []),
        above,
        columns={k: _column(each, widths[k]) for k, each in enumerate(fields)},
        heights=heights,
        frozen_columns=0 if title == PLANT else len(naming),
        has_grid=False,
        finish=finish,
    )


def _with_units(row: list[Any], fields: list[Field], in_units: _InUnits) -> list[Any]:
    pairs = zip(row, fields, strict=True)
    return [in_units(v) if v and each.heading == "unit" else v for v, each in pairs]


def _top_rows(title: str, fields: list[Field], in_units: _InUnits) -> list[list[Any]]:
    """The rows above the header.

    They are the caption and help text; and, over parameters, their groups, meanings, defaults and
    units.
    """
    rows: list[list[Any]] = [
        [Styled(help_text.CAPTIONS[title], TITLE)],
        [help_text.ON_EACH_SHEET[title]],
    ]
    if not any(each.group for each in fields):
        return [*rows, []]
    bands: list[Any] = []
    for group, members in groupby(fields, key=lambda each: each.group):
        style = PLAIN if group is None else _OPTIONAL_BAND if group.is_optional else _BAND
        captions = [group and group.caption, *[None] * (len(list(members)) - 1)]
        bands += [Styled(text, style) for text in captions]
    notes = (each.explained() for each in fields[1:])
    columns = [("meaning", "if empty", "unit")]
    columns += [(meaning, fallback, in_units(unit)) for meaning, fallback, unit in notes]
    if any(each.is_folded for each in fields):
        columns[-1] = (help_text.FOLDED, "", "")
    explaining = [[Styled(text, _EXPLAINING) for text in row] for row in zip(*columns, strict=True)]
    return [*rows, bands, *explaining]


def _body(title: str, content: Content) -> list[list[Styled]]:
    """The styled rows under the header, with spare ones to fill in on sheets that are lists."""
    fields = content.fields
    styles = [_cell_style(each) for each in fields]
    spare = [[None] * len(fields)] * (0 if title in (PLANT, CARBON) else _SPARE_ROWS)
    rows = [list(map(_cell, row, styles)) for row in content.rows + spare]
    if title == PLANT:
        return [[name, _setting(name.value, value), *notes] for name, value, *notes in rows]
    if title == CARBON:  # what holds for the whole horizon has no input in each period
        first_period = [each.role for each in fields].index("period")
        return [
            r if ALL_PARAMETERS[r[0].value].kind == "series" else r[:first_period] for r in rows
        ]
    return rows


def _cell(value: Any, style: Style) -> Styled:
    if isinstance(value, str) and unguarded(value) != value:  # the reader takes one guard off
        value = guarded(value)
    return Styled(
        value, style.but(italic=True, colour=NOTE.colour) if value == BY_PERIOD else style
    )


def _setting(name: str, cell: Styled) -> Styled:
    """A setting's cell, formatted for a number if it holds one. A share is shown as 8%."""
    if name not in NUMERIC:
        return cell
    number_format = "0.0##%" if is_share(ALL_PARAMETERS[name]) else PLAIN.number_format
    return Styled(cell.value, cell.style.but(number_format=number_format, align="left"))


def _cell_style(field: Field) -> Style:
    if field.heading == "note":
        return _REMARK.but(border=_LINE, wrap=False)
    if field.role in ("note", "label"):
        return _REMARK if field.role == "note" else _LABEL
    style = _INPUT.but(number_format=AS_TEXT) if field.holds_text else _INPUT
    if field.group is None:
        return style
    return style.but(align="center", fill=_OPTIONAL_FILL if field.group.is_optional else style.fill)


def _heading_style(field: Field) -> Style:
    """A heading's style. It is formatted as text, so that Jan-27 does not turn into a date."""
    is_over_numbers = field.role in ("period", "input") and not field.holds_text
    align = "center" if field.group else "right" if is_over_numbers else "left"
    number_format = AS_TEXT if isinstance(field.heading, str) else PLAIN.number_format
    return _HEADING.but(align=align, number_format=number_format)


def _column(field: Field, width: float) -> Column:
    return Column(TEXT if field.holds_text else PLAIN, width, field.is_folded)


def _width(field: Field, values: list[Any]) -> float:
    if field.heading in _WIDTHS:
        return _WIDTHS[str(field.heading)]
    texts = [f"{v:.10g}" if isinstance(v, float) else str(v or "") for v in values]
    longest = max(map(len, [*str(field.heading).split(), *texts]))
    meaning, fallback, _ = field.explained()
    for_notes = max(len(meaning) / _LINES_OF_MEANING, len(fallback) / 2)
    margin = 6 if field.group else 3  # for the button that sorts a column
    return round(min(max(longest + margin, for_notes, _LEAST_WIDTHS[field.role]), _WIDEST))


def _height(row: list[Any], widths: list[float]) -> float:
    """A row's height in points. Not every spreadsheet program fits a row to its wrapped text."""
    needed = [PLAIN.size]
    for cell, width in zip(row, widths, strict=False):
        if isinstance(cell, Styled) and isinstance(cell.value, str):
            letters = int(width * _SMALL_LETTERS if cell.style.size < PLAIN.size else width)
            lines = len(wrap(cell.value, letters)) if cell.style.wrap else 1
            needed.append(lines * cell.style.size)
    return round(max(needed) * _LINE_SPACING) + 2


def _how_to() -> list[list[Styled]]:
    rows: list[list[Styled]] = [[]]
    for task, steps in help_text.HOW_TO.items():
        rows.append([Styled(task, PLAIN.but(bold=True))])
        rows += [[Styled(line, PLAIN)] for line in wrap(steps, _LETTERS_OF_ADVICE)]
    return rows
