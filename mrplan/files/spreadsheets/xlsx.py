"""Read the `SheetLayout` of each sheet from the XML of an Office Open XML (.xlsx) workbook."""

import posixpath
from typing import IO
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from mrplan.files.spreadsheets.layout import SheetLayout, attributes, elements, local_name
from mrplan.files.tables.cells import Area, Place, Unsaved, place_of
from mrplan.files.tables.size import SizeLimit, TooLarge

_YES = ("1", "true")


def layouts(archive: ZipFile, size: SizeLimit) -> list[SheetLayout | None]:
    """Each sheet's layout, in order, with None for a sheet that is too large."""
    book = next(part for part in _links(archive, "").values() if part.endswith("workbook.xml"))
    parts = _links(archive, book)
    described = [(name, attributes(element)) for name, element in elements(archive.open(book))]
    # Libraries that write formulas without calculating them ask for this.
    awaits = any(values.get("fullCalcOnLoad") in _YES for _, values in described)
    found: list[SheetLayout | None] = []
    for sheet in (values for name, values in described if name == "sheet"):
        layout = SheetLayout(size)
        layout.awaits_calculation = awaits
        try:
            if sheet.get("state", "visible") == "visible":
                _read_sheet(archive.open(parts[sheet["id"]]), layout)
        except TooLarge:
            found.append(None)
        else:
            found.append(layout)
    return found


def _links(archive: ZipFile, part: str) -> dict[str, str]:
    """The parts that one part refers to, by their ids."""
    folder, name = posixpath.split(part)
    links = elements(archive.open(posixpath.join(folder, "_rels", f"{name}.rels")))
    targets = {e.attrib["Id"]: e.attrib["Target"] for tag, e in links if tag == "Relationship"}
    return {
        key: posixpath.normpath(posixpath.join(folder, target)).lstrip("/")
        for key, target in targets.items()
    }


def _read_sheet(part: IO[bytes], layout: SheetLayout) -> None:
    row = -1
    for name, element in elements(part):
        if name == "col" and _is_hidden(element, "width"):
            first, last = int(element.attrib["min"]), int(element.attrib["max"])
            layout.hidden_columns.append(range(first - 1, last))
        elif name == "mergeCell":
            layout.merges.append(Area.at(element.attrib["ref"]))
        elif name == "c" and len(element) and (address := element.get("r")):
            _read_cell(element, place_of(address), layout)
        elif name == "row":
            row = int(element.get("r", row + 2)) - 1
            if _is_hidden(element, "ht"):
                layout.hidden_rows.append(range(row, row + 1))
            _read_unaddressed_cells(element, row, layout)
            element.clear()


def _read_unaddressed_cells(cells: Element, row: int, layout: SheetLayout) -> None:
    """Read the cells of a row that omit their address. Each follows the cell before it."""
    if all("r" in cell.attrib for cell in cells):
        return
    column = -1
    for cell in cells:
        column = place_of(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
        if len(cell) and "r" not in cell.attrib:
            _read_cell(cell, (row, column), layout)


def _read_cell(cell: Element, place: Place, layout: SheetLayout) -> None:
    layout.fill(*place)
    texts = {local_name(child.tag): child.text or "" for child in cell}
    kind = cell.get("t")
    if kind == "e":
        layout.failures[place] = texts.get("v") or "#N/A"
    if "f" in texts:
        layout.formulas[place] = texts["f"]
        gives_empty_text = kind == "str" and not layout.awaits_calculation
        if not (texts.get("v") or "is" in texts or gives_empty_text):
            layout.failures[place] = Unsaved()


def _is_hidden(element: Element, size: str) -> bool:
    return element.get("hidden") in _YES or float(element.get(size, 1)) == 0
