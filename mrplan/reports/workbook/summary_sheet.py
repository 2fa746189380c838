"""Lays out the first sheet of `results.xlsx`: words and tables, with a chart of the front."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from openpyxl.chart import Reference, ScatterChart, Series
from openpyxl.chart.data_source import StrRef
from openpyxl.chart.series import SeriesLabel
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties

from mrplan.files.sheet_design import HEADING, PLAIN, TITLE, Column, SheetDesign, Style, Styled
from mrplan.files.tables.cells import column_letters
from mrplan.models.data import Array
from mrplan.reports.units import SHARE
from mrplan.reports.wording import decimals_for, discounted, with_unit
from mrplan.reports.workbook.summary import Summary, SummaryBlock, SummaryRow

_LABEL_WIDTH, _FIGURE_WIDTH, _FEWEST_FIGURES = 42, 15, 4
_LINE = 15
"""The height of a line of text, in points."""
_MOST_SERIES, _MOST_DECIMALS = 24, 6
_MOST_BESIDE, _CHART_ROWS = 5, 23
"""With more columns of figures than this, the chart stands above them, and takes so many rows."""
_COLOURS = ("0B6E4F", "D55E00", "0072B2", "CC79A7", "E69F00", "56B4E9", "000000", "999933")
_SUBTITLE, _PROSE = Style(bold=True, size=12, colour="0B6E4F"), Style(wrap=True, vertical="top")


class _Series(NamedTuple):
    """One series of the chart, by the sheet's rows that hold its points.

    Rows count from 1. The series' name stands in the `first`.
    """

    first: int
    last: int
    is_joined: bool


def number_format(numbers: Array, unit: str | None) -> str:
    """An Excel format with about four digits of the largest number, and no decimals that all lack.

    Shares are shown as percentages.
    """
    if unit == SHARE:
        return "0.00%"
    rounded = np.round(np.nan_to_num(numbers), min(decimals_for(numbers), _MOST_DECIMALS))
    decimals = next(k for k in range(_MOST_DECIMALS + 1) if (np.round(rounded, k) == rounded).all())
    return _with_decimals(decimals)


def _with_decimals(decimals: int) -> str:
    return "#,##0" + f".{'0' * decimals}" * bool(decimals)


class _Sheet:
    """The summary sheet while it is built: its rows, their heights, and which hold sentences.

    A sentence's cell is merged across the width of the tables.
    """

    def __init__(self, figures: int) -> None:
        self.rows: list[list[Any]] = []
        self.heights: dict[int, float] = {}
        self.sentences: list[int] = []
        self.figures = figures

    def add(self, cells: list[Any], lines: int = 1) -> None:
        if lines > 1:
            self.heights[len(self.rows)] = min(_LINE * lines, 400)
        self.rows.append(cells)

    def add_block(self, block: SummaryBlock) -> None:
        if block.heading:
            self.add([Styled(block.heading, _SUBTITLE)])
        for sentence in block.sentences:
            width = _LABEL_WIDTH + _FEWEST_FIGURES * _FIGURE_WIDTH
            self.add([Styled(sentence, _PROSE)], _lines([sentence], width))
            self.sentences.append(len(self.rows))
        if block.columns:
            heading = HEADING.but(align="right", wrap=True)
            cells = [Styled(None, HEADING), *(Styled(name, heading) for name in block.columns)]
            self.add(cells, _lines(block.columns, _FIGURE_WIDTH - 2))
        formats = None
        if block.has_units_by_column:
            columns = zip(*(row.cells for row in block.rows), strict=True)
            formats = [_format_of(cells, None) for cells in columns]
        for row in block.rows:
            self.add_row(row, formats)
        self.add([])

    def add_row(self, row: SummaryRow, formats: list[str] | None = None) -> None:
        """Add a row, with a number format for each cell, or else one that suits them all."""
        usual = _format_of(row.cells, row.unit)
        own = [usual if row.decimals is None else _with_decimals(row.decimals)] * len(row.cells)
        text = Style(align="right", wrap=True, vertical="top")
        cells = [
            Styled(cell, text)
            if isinstance(cell, str)
            else Styled(_plain(cell), Style(number, vertical="top"))
            for cell, number in zip(row.cells, formats or own, strict=True)
        ]
        texts = [cell for cell in row.cells if isinstance(cell, str)]
        label = Styled(row.label, PLAIN.but(vertical="top"))
        self.add([label, *cells], _lines(texts, _FIGURE_WIDTH - 2))


def _format_of(cells: Sequence[float | str], unit: str | None) -> str:
    return number_format(np.array([cell for cell in cells if not isinstance(cell, str)]), unit)


def _plain(number: float) -> float | None:
    return None if math.isnan(number) else number


def _lines(texts: list[str], width: int) -> int:
    return max((math.ceil(len(text) / width) for text in texts), default=1)


def summary_sheet(summary: Summary) -> SheetDesign:
    sheet = _Sheet(max(_FEWEST_FIGURES, *(len(block.columns) for block in summary.blocks)))
    sheet.add([Styled(summary.title, TITLE)])
    for _ in range(1 if sheet.figures <= _MOST_BESIDE else _CHART_ROWS):
        sheet.add([])
    for block in summary.blocks:
        sheet.add_block(block)

    instance, series = summary.instance, []
    axes = [
        with_unit("Emissions", instance.carbon_unit),
        with_unit(discounted("Profit", instance), instance.currency),
    ]
    named = [(name, plans) for name, plans in (summary.lines | summary.marks).items() if plans]
    if named:
        sheet.add_block(SummaryBlock("The points of the chart", [], axes, []))
        sheet.rows.pop()
    for name, plans in named[:_MOST_SERIES]:
        first = len(sheet.rows) + 1
        for plan in plans:
            sheet.add_row(SummaryRow(name, None, [plan.emissions, plan.profit]))
        series.append(_Series(first, len(sheet.rows), name in summary.lines))

    return _design(sheet, series, axes)


def appraisal_sheet(blocks: Sequence[SummaryBlock]) -> SheetDesign:
    """The projects' worth, laid out as the summary is, but with no chart."""
    sheet = _Sheet(max(len(block.columns) for block in blocks))
    for block in blocks:
        sheet.add_block(block)
    return _design(sheet, [], [])


def _design(sheet: _Sheet, series: list[_Series], axes: list[str]) -> SheetDesign:
    columns = {k: Column(width=_FIGURE_WIDTH) for k in range(1, sheet.figures + 1)}
    columns |= {0: Column(width=_LABEL_WIDTH), sheet.figures + 1: Column(width=3)}
    finish = partial(_finish, sheet, series, axes)
    return SheetDesign([], sheet.rows, (), columns, sheet.heights, has_grid=False, finish=finish)


def _finish(laid_out: _Sheet, series: list[_Series], axes: list[str], sheet: Any) -> None:
    """Merge the sentences' cells and add the chart, once openpyxl's `sheet` has its rows."""
    for row in laid_out.sentences:
        sheet.merged_cells.add(f"A{row}:{column_letters(_FEWEST_FIGURES)}{row}")
    if not series:
        return
    chart: Any = ScatterChart()
    chart.title, chart.height, chart.width = "Profit against emissions", 11, 17
    chart.title.overlay, chart.legend.position = False, "b"
    for axis, title in zip((chart.x_axis, chart.y_axis), axes, strict=True):
        axis.title = "".join(filter(str.isprintable, title))
        axis.title.overlay, axis.delete, axis.tickLblPos = False, False, "low"
        axis.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="E2E7E4"))
    for (first, last, is_joined), colour in zip(series, cycle(_COLOURS), strict=False):
        emissions, profit = (Reference(sheet, column, first, column, last) for column in (2, 3))
        points = Series(profit, emissions)
        points.tx = SeriesLabel(strRef=StrRef(f"'{sheet.title}'!$A${first}"))
        points.smooth, points.marker.symbol = False, "circle" if is_joined else "diamond"
        points.marker.size = 5 if is_joined else 10
        points.marker.graphicalProperties = GraphicalProperties(solidFill=colour)
        line = LineProperties(w=9000, solidFill=colour, prstDash="sysDot")
        points.graphicalProperties.line = line if is_joined else LineProperties(noFill=True)
        chart.series.append(points)
    is_beside = laid_out.figures <= _MOST_BESIDE
    sheet.add_chart(chart, f"{column_letters(laid_out.figures + 2)}3" if is_beside else "A2")
