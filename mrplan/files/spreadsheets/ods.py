"""Read the `SheetLayout` of each sheet from the XML of an OpenDocument (.ods) workbook."""

import re
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from mrplan.files.spreadsheets.layout import (
    Protected,
    SheetLayout,
    attributes,
    elements,
    local_name,
)
from mrplan.files.tables.cells import Area, Unsaved
from mrplan.files.tables.size import SizeLimit

_REFERENCE = re.compile(r"\[\.([$\w]+)(?:(:)\.([$\w]+))?\]")


def layouts(archive: ZipFile, size: SizeLimit) -> list[SheetLayout]:
    """Each sheet's layout, in order. Sheets load together, so one too large fails them all."""
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise Protected
    found, layout = [], SheetLayout(size)
    row = column = 0
    for name, element in elements(archive.open("content.xml")):
        if name == "table-column":
            columns = _repeated(element, "columns", column)
            if _is_hidden(element):
                layout.hidden_columns.append(columns)
            column = columns.stop
        elif name == "table-row":
            rows = _repeated(element, "rows", row)
            if _is_hidden(element):
                layout.hidden_rows.append(rows)
            _read_row(element, rows, layout)
            row = rows.stop
            element.clear()
        elif name == "table":
            found.append(layout)
            layout, row, column = SheetLayout(size), 0, 0
    return found


def _read_row(cells: Element, rows: range, layout: SheetLayout) -> None:
    column = 0
    for cell in cells:
        values, columns = attributes(cell), _repeated(cell, "columns", column)
        column = columns.stop
        if "value-type" not in values and "formula" not in values:
            continue
        height, width = (int(values.get(f"number-{n}-spanned", 1)) for n in ("rows", "columns"))
        shown = ["".join(child.itertext()) for child in cell if local_name(child.tag) == "p"]
        has_value = shown or any(name.endswith("value") for name in values)
        for r, c in ((r, c) for r in rows for c in columns):
            layout.fill(r, c)
            if height * width > 1:
                layout.merges.append(Area(range(r, r + height), range(c, c + width)))
            if "formula" in values:
                layout.formulas[r, c] = _as_in_excel(values["formula"])
            if "error" in values.values():
                layout.failures[r, c] = "".join(shown) or "#N/A"
            elif "formula" in values and not has_value:
                layout.failures[r, c] = Unsaved()


def _repeated(element: Element, what: str, start: int) -> range:
    return range(start, start + int(attributes(element).get(f"number-{what}-repeated", 1)))


def _is_hidden(element: Element) -> bool:
    return attributes(element).get("visibility", "visible") != "visible"


def _as_in_excel(formula: str) -> str:
    """`of:=SUM([.B3:.D3])` becomes `SUM(B3:D3)`."""
    return _REFERENCE.sub(r"\1\2\3", formula.partition("=")[2])
