"""The xlsx writer: styles and layout, with text kept as text and numbers whole."""

import io
from zipfile import ZipFile

from openpyxl import load_workbook
from openpyxl.chart import Reference, ScatterChart, Series

from mrplan.files.sheet_design import INPUT, TEXT, TITLE, Column, SheetDesign, Style, Styled
from mrplan.files.workbook import workbook_bytes


def written(design):
    return load_workbook(io.BytesIO(workbook_bytes({"sheet": design})))["sheet"]


def test_cells_take_their_own_style_or_their_columns():
    sheet = written(
        SheetDesign(
            ["name", "profit"],
            [["=1+1", 0.1 + 0.2], ["007", Styled(None, INPUT)], ["short"]],
            above=[[Styled("Title", TITLE)], []],
            columns={0: Column(TEXT, width=30), 1: Column(Style("#,##0")), 2: Column(folded=True)},
            heights={0: 40},
            frozen_columns=1,
        )
    )
    assert (sheet["A1"].font.sz, sheet["A3"].font.b, sheet.freeze_panes) == (14, True, "B4")
    assert (sheet["A4"].value, sheet["A4"].data_type, sheet["A4"].number_format) == (
        "=1+1",
        "s",
        "@",
    )
    assert (sheet["B4"].value, sheet["B4"].number_format) == (0.1 + 0.2, "#,##0")
    assert sheet["B5"].value is None
    assert sheet["B5"].fill.fgColor.rgb.endswith(INPUT.fill)
    first, _, folded = (sheet.column_dimensions[letter] for letter in "ABC")
    assert (first.width, first.number_format, folded.hidden) == (30, "@", True)
    assert sheet.row_dimensions[1].height == 40


def test_bare_rows_have_a_header_that_stays_in_view():
    sheet = written([["family", "period", "#N/A"], ["pumps", 1, True]])
    assert list(sheet.values) == [("family", "period", "#N/A"), ("pumps", 1, True)]
    assert (sheet["C1"].data_type, sheet.freeze_panes) == ("s", "C2")


def test_a_caller_can_add_a_chart():
    def add_chart(sheet):
        chart = ScatterChart()
        chart.series.append(Series(Reference(sheet, 2, 2, 2, 3), Reference(sheet, 1, 2, 1, 3)))
        sheet.add_chart(chart, "D2")

    content = workbook_bytes({"front": SheetDesign("xy", [[1, 2], [3, 4]], finish=add_chart)})
    assert b"'front'!$B$2:$B$3" in ZipFile(io.BytesIO(content)).read("xl/charts/chart1.xml")
    assert load_workbook(io.BytesIO(content))["front"]["B3"].value == 4


def test_a_long_text_is_cut_to_what_excel_counts():
    texts = ["😀" + "a" * 32_766, "a" * 32_766 + "😀", "a" * 32_765 + "😀"]
    kept = [text for (text,) in written([[text] for text in texts]).values]
    assert kept == ["😀" + "a" * 32_765, "a" * 32_766, texts[2]]
