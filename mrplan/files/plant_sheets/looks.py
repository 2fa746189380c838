"""How a workbook shows a plant's sheets: inputs in yellow, under their meanings and units."""

from functools import partial
from itertools import groupby
from textwrap import wrap
from typing import Any

from mrplan.files.csv_text import guarded, unguarded
from mrplan.files.plant_sheets import advice
from mrplan.files.plant_sheets.checks import add_checks
from mrplan.files.plant_sheets.contents import Content, Field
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

_SPARE_ROWS = 10
_POINTS_A_LINE, _POINTS_A_SMALL_LINE = 15, 12
_SMALL_LETTERS = 1.1
"""How many letters of a note take the width of one in a cell."""
_WIDTHS = {"meaning": 46, "note": 30, "rule": 110, "value": 36}
_LEAST_WIDTHS = {"name": 13, "input": 15, "period": 9, "label": 20, "note": 9}
_WIDEST = 40

_HEADING = HEADING.but(number_format=AS_TEXT, wrap=True, border="B9CFC5", vertical="center")
_BANDS = {
    False: Style(bold=True, colour="FFFFFF", fill="2F6B57"),
    True: Style(bold=True, fill="DDDDDD"),
}
"""Over a group of columns, by whether it is optional."""
_EXPLAINING = NOTE.but(italic=False, wrap=True, vertical="top")
_NAME = INPUT.but(number_format=AS_TEXT)
_ELSEWHERE = NOTE.but(border=INPUT.border, align="right")


def sheet_designs(contents: dict[str, Content], instance: Instance) -> dict[str, SheetDesign]:
    families = _design(FAMILIES, contents[FAMILIES], instance, "")
    first = len(families.top) + 1
    names = f"$A${first}:$A${first + len(families.rows) - 1}"
    return {
        title: families if title == FAMILIES else _design(title, content, instance, names)
        for title, content in contents.items()
    }


def _design(title: str, content: Content, instance: Instance, families: str) -> SheetDesign:
    """`families` is the range of their names, for a list to choose from."""
    fields = content.fields
    widths = [_width(each, [row[k] for row in content.rows]) for k, each in enumerate(fields)]
    above: list[list[Any]] = [
        [Styled(advice.CAPTIONS[title], TITLE)],
        [advice.ON_EACH_SHEET[title]],
    ]
    above += _explanations(fields, instance) if any(each.group for each in fields) else [[]]
    spare = [[None] * len(fields)] * (0 if title in (PLANT, CARBON) else _SPARE_ROWS)
    rows = [
        [_cell(*pair) for pair in zip(fields, row, strict=True)] for row in content.rows + spare
    ]
    header = [Styled(each.heading, _heading_style(each)) for each in fields]
    if title == CARBON:
        _leave_unused_periods_plain(content, rows)
    heights = {k: _height(row, widths) for k, row in enumerate([*above, header, *rows])}
    names = [k for k, each in enumerate(fields) if each.role in ("name", "label")]
    return SheetDesign(
        header,
        rows + (_how_to() if title == PLANT else []),
        above,
        columns={k: _column(each, widths[k]) for k, each in enumerate(fields)},
        heights={k: height for k, height in heights.items() if height > _POINTS_A_LINE},
        frozen_columns=0 if title == PLANT else len(names),
        has_grid=False,
        finish=partial(add_checks, fields, len(above) + 1, len(rows), families),
    )


def _explanations(fields: list[Field], instance: Instance) -> list[list[Any]]:
    """The rows over the headings: groups, meanings, defaults and units."""
    bands: list[Any] = []
    for group, members in groupby(fields, key=lambda each: each.group):
        captions = [group and group.caption, *[None] * (len(list(members)) - 1)]
        bands += [Styled(text, _BANDS[group.is_optional]) if group else None for text in captions]
    described = [("meaning", "if empty", "unit"), *(f.explained(instance) for f in fields[1:])]
    return [bands, *([Styled(t, _EXPLAINING) for t in row] for row in zip(*described, strict=True))]


def _cell(field: Field, value: Any) -> Styled:
    if isinstance(value, str) and unguarded(value) != value:  # the reader takes one guard off
        value = guarded(value)
    if field.role == "note":
        return Styled(value, _EXPLAINING.but(vertical="center"))
    if field.role == "label":
        return Styled(value, TEXT)
    if _holds_text(field):
        return Styled(value, _NAME)
    return Styled(value, _ELSEWHERE if value == BY_PERIOD else INPUT)


def _holds_text(field: Field) -> bool:
    is_text = field.parameter is not None and field.parameter not in NUMERIC
    return is_text or field.role == "name" or field.heading == "rule"


def _heading_style(field: Field) -> Style:
    is_over_numbers = field.role == "period" or field.heading == "all periods"
    style = _HEADING.but(align="right" if is_over_numbers else "left")
    return style.but(number_format="General") if isinstance(field.heading, int) else style


def _leave_unused_periods_plain(content: Content, rows: list[list[Styled]]) -> None:
    """What holds for the whole horizon has no input in each period."""
    for row in rows:
        if ALL_PARAMETERS[row[0].value].kind != "series":
            del row[[each.role for each in content.fields].index("period") :]


def _column(field: Field, width: float) -> Column:
    is_folded = field.group is not None and field.group.is_folded
    return Column(TEXT if _holds_text(field) else PLAIN, width, is_folded)


def _width(field: Field, values: list[Any]) -> float:
    if field.heading in _WIDTHS:
        return _WIDTHS[str(field.heading)]
    texts = [f"{v:.10g}" if isinstance(v, float) else str(v or "") for v in values]
    longest = max(map(len, [*str(field.heading).split(), *texts]))
    return min(max(longest + 4, _LEAST_WIDTHS[field.role]), _WIDEST)


def _height(row: list[Any], widths: list[float]) -> float:
    """Not every spreadsheet program fits a row to its wrapped text."""
    needed = [0]
    for cell, width in zip(row, widths, strict=False):
        if isinstance(cell, Styled) and cell.style.wrap and isinstance(cell.value, str):
            is_small = cell.style.size < PLAIN.size
            lines = len(wrap(cell.value, int(width * _SMALL_LETTERS if is_small else width)))
            needed.append(lines * (_POINTS_A_SMALL_LINE if is_small else _POINTS_A_LINE) + 3)
    return max(needed)


def _how_to() -> list[list[Styled]]:
    lines = [line for text in advice.HOW_TO for line in (*wrap(text, 110), None)]
    return [
        [],
        [Styled("How to fill it in", PLAIN.but(bold=True))],
        *([Styled(t, PLAIN)] for t in lines),
    ]
