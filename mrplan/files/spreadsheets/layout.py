"""What a workbook says about a sheet besides its values, and helpers for reading its XML."""

from collections.abc import Iterator, Mapping
from typing import IO, NamedTuple
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse  # type: ignore[import-untyped]

from mrplan.files.tables.cells import Area, Place, Unsaved
from mrplan.files.tables.size import CellCounter, SizeLimit, TooLarge


class Protected(Exception):
    """The workbook needs a password."""


class SheetLayout:
    """A sheet's hidden rows and columns, merged areas, formulas and errors.

    It also counts the filled cells, and raises `TooLarge` once they exceed the size limit.
    """

    def __init__(self, size: SizeLimit) -> None:
        self.hidden_rows: list[range] = []
        self.hidden_columns: list[range] = []
        self.merges: list[Area] = []
        self.formulas: dict[Place, str] = {}  # as in Excel, without "="; empty if not known
        self.failures: dict[Place, str | Unsaved] = {}  # errors, and formulas with no value
        self.awaits_calculation = False  # the program that wrote it says so
        self.filled = CellCounter(size)
        self._height = self._width = 0
        self._most_area = size.area

    def fill(self, row: int, column: int) -> None:
        """Count a cell with a value. Calamine allocates the whole rectangle around them."""
        self.filled.add(row, column)
        self._height, self._width = max(self._height, row + 1), max(self._width, column + 1)
        if self._height * self._width > self._most_area:
            raise TooLarge


class LoadedSheet(NamedTuple):
    """A worksheet's raw values with its `layout`, which is None if the sheet is too large."""

    title: str
    values: Mapping[Place, object]
    layout: SheetLayout | None
    is_hidden: bool = False


def elements(part: IO[bytes]) -> Iterator[tuple[str, Element]]:
    """Each XML element as it ends, with its name less the namespace."""
    for _, element in iterparse(part):
        yield local_name(element.tag), element


def local_name(tag: str) -> str:
    return tag.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    return {local_name(name): value for name, value in element.attrib.items()}
