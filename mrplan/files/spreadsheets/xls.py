"""The layout of each sheet of a binary Excel workbook, from its records ([MS-XLS])."""

import struct
from collections.abc import Iterator

from mrplan.files.spreadsheets.compound import CompoundFile
from mrplan.files.spreadsheets.layout import Protected, SheetLayout
from mrplan.files.tables.cells import Area, Place, Unsaved
from mrplan.files.tables.size import Size

_BEGIN, _END, _PASSWORD, _SHEET = 0x809, 0x0A, 0x2F, 0x85
_DIMENSIONS, _COLUMNS, _ROW, _MERGES = 0x200, 0x7D, 0x208, 0xE5
_FORMULA, _BOOLEAN_OR_ERROR, _SEVERAL_NUMBERS = 0x06, 0x205, 0xBD
_ONE_VALUE = (_FORMULA, _BOOLEAN_OR_ERROR, 0x203, 0x204, 0x27E, 0xD6, 0xFD)

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_NOT_A_NUMBER = b"\xff\xff"  # how a formula's result ends if its first byte gives its kind
_ERROR_RESULT, _EMPTY_RESULT = 2, 3
_EMPTY_TEXT_TOKEN = b"\x17\x00"
_MOST_ROWS, _MOST_COLUMNS = 65_536, 256


def layouts(content: bytes, size: Size) -> list[SheetLayout]:
    """In the order of the sheets. They are loaded together, so one too large fails them all."""
    file = CompoundFile(content)
    if "encryptedpackage" in file:
        raise Protected
    stream = file.stream("workbook" if "workbook" in file else "book")
    starts = []
    for kind, body in _records(stream, 0):
        if kind == _PASSWORD:
            raise Protected
        if kind == _SHEET:
            starts.append(struct.unpack_from("<I", body)[0])
    found = [SheetLayout(size) for _ in starts]
    for layout, start in zip(found, starts, strict=True):
        for kind, body in _records(stream, start):
            _read_record(kind, body, layout)
    return found


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The kind and body of each record of one part, less those of charts inside it."""
    depth = 0
    while True:
        kind, length = struct.unpack_from("<2H", stream, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth == 0:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + length]
        at += 4 + length


def _read_record(kind: int, body: bytes, layout: SheetLayout) -> None:
    if kind == _DIMENSIONS:
        top, bottom, left, right = struct.unpack_from("<2I2H" if len(body) > 10 else "<4H", body)
        if not (top <= bottom <= _MOST_ROWS and left <= right <= _MOST_COLUMNS):
            raise ValueError("impossible dimensions")  # calamine would try to allocate them
    elif kind == _COLUMNS:
        first, last, width, _, flags = struct.unpack_from("<5H", body)
        if flags & 0x01 or not width:
            layout.hidden_columns.append(range(first, last + 1))
    elif kind == _ROW:
        row, *_, flags = struct.unpack_from("<7H", body)
        if flags & 0x20:
            layout.hidden_rows.append(range(row, row + 1))
    elif kind == _MERGES:
        for top, bottom, left, right in struct.iter_unpack("<4H", body[2:]):
            layout.merges.append(Area(range(top, bottom + 1), range(left, right + 1)))
    elif kind == _SEVERAL_NUMBERS:
        row, first = struct.unpack_from("<2H", body)
        for column in range(first, first + len(body) // 6 - 1):
            layout.fill(row, column)
    elif kind in _ONE_VALUE:
        row, column = struct.unpack_from("<2H", body)
        layout.fill(row, column)
        _read_failure(kind, body[6:], (row, column), layout)


def _read_failure(kind: int, value: bytes, place: Place, layout: SheetLayout) -> None:
    if kind == _BOOLEAN_OR_ERROR and value[1]:
        layout.failures[place] = _ERRORS.get(value[0], "#N/A")
    elif kind == _FORMULA and value[6:8] == _NOT_A_NUMBER:
        tokens = value[16:]
        if value[0] == _ERROR_RESULT:
            layout.failures[place] = _ERRORS.get(value[2], "#N/A")
        elif value[0] == _EMPTY_RESULT and _EMPTY_TEXT_TOKEN not in tokens:
            layout.failures[place] = Unsaved()  # what libraries that cannot calculate store
