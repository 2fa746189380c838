"""Read an instance's values from a table with a parameter a row, or a parameter a column."""

import re
from itertools import pairwise
from typing import Any

from mrplan.errors import Fault, suggestion
from mrplan.files.sheets import Cell, Unsaved, canonical
from mrplan.files.table import NOTE_NAMES, PERIOD_NAMES, SUMMARY_NAMES, Line, Table, holds_number
from mrplan.models.schema import PARAMETERS

_SINGLE_NAMES = ("value", "values", "all", "all_periods")
_MULTIPLE = re.compile(r"%|.{0,12}(thousand|million|billion|000|万).{0,12}|[kKM] ?([€$£]|EUR|USD)")


class InstanceTable:
    """`values` holds what could be read; `unread` the parameters with a fault recorded."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self.values: dict[str, Any] = {}
        self.unread: set[str] = set()
        self._cells: dict[str, list[Cell]] = {}
        self._header = self._find_header()
        lines = self._parameter_lines()
        self._single: int | None = None
        self._periods = self._period_positions([ln for ln in lines if not self._is_above(ln)])
        self._cells = {line.name: cells for line in lines if (cells := self._cells_of(line))}
        numeric = [n for n in self._cells if PARAMETERS[n].kind not in ("text", "labels")]
        table.settle_decimal_mark(cell for name in numeric for cell in self._cells[name])
        for name, cells in self._cells.items():
            self._read(name, cells, name in numeric)
        self._read_header()
        self._check_strays()

    def locate(self, fault: Fault) -> str:
        """A fault in the values, with the cell that they came from."""
        cells = self._cells.get(fault.field)
        if not cells:
            return f"{self._table.path.name}: {fault}"
        return f"{self._table.where(cells[min(fault.period or 1, len(cells)) - 1])}: {fault}"

    def _find_header(self) -> Line | None:
        """The line that names the periods."""
        lines = [line for line in self._table.lines if line.cells]
        named = [line for line in lines if line.name in PERIOD_NAMES]
        if named:
            return max(named, key=lambda line: (len(line.cells), line.name == "period"))
        for line in lines:
            texts = {canonical(cell.text) for cell in line.cells.values()}
            counts = {"1", "2"} <= texts or bool(texts.intersection(_SINGLE_NAMES))
            if counts and (line.name not in PARAMETERS or line.name in ("name", "periods")):
                return line
            if line.name in PARAMETERS and line.name != "name":
                break
        # Otherwise, an unknown line just before the first parameter and as long as the longest.
        first = next(k for k, line in enumerate(self._table.lines) if line.name in PARAMETERS)
        before, longest = (
            self._table.lines[first - 1],
            max(len(line.cells) for line in self._table.lines),
        )
        if first and len(before.cells) >= max(longest, 2) and not before.has_numbers:
            return before
        return None

    def _is_above(self, line: Line) -> bool:
        return self._table.by_row and self._header is not None and line.index < self._header.index

    def _parameter_lines(self) -> list[Line]:
        table, known = self._table, dict[str, Line]()
        start = min((ln.index for ln in table.lines if ln.name in PARAMETERS), default=0)
        for line in table.lines:
            cell = line.heading or next(iter(line.cells.values()))
            if line is self._header or line.name in NOTE_NAMES or line.name in PERIOD_NAMES:
                continue
            if line.name in known:
                first = known[line.name].heading or cell
                table.fault(cell, f"{line.name} is given twice, also in {first.address}; keep one.")
            elif line.name in PARAMETERS:
                known[line.name] = line
            elif line.cells and (hint := suggestion(line.name, PARAMETERS)) and line.index >= start:
                table.fault(cell, f"{cell.text!r:.60} is not a parameter.{hint}")
            elif self._is_above(line) or not line.has_numbers or line.name.startswith("#"):
                continue  # a title or a note
            elif line.heading is None:
                table.fault(cell, "these numbers have no parameter name; add it, or remove them.")
            elif line.name in SUMMARY_NAMES:
                table.notes.append(f"{table.where(cell)}: {cell.text!r} was not read.")
            else:
                hint = suggestion(line.name, PARAMETERS) or " Remove it, or head it 'note'."
                table.fault(cell, f"{cell.text!r:.60} is not a parameter.{hint}")
        return list(known.values())

    def _period_positions(self, lines: list[Line]) -> list[int]:
        table, header = self._table, self._header
        numbers = {
            at: cell
            for line in reversed(lines)
            for at, cell in line.cells.items()
            if PARAMETERS[line.name].kind not in ("text", "labels") and holds_number(cell)
        }
        if header is None:
            return sorted(numbers)
        filled = {at for line in lines for at in line.cells}
        periods: list[int] = []
        for at in sorted({*header.cells, *numbers}):
            title = table.cell_at(header, at)
            name = canonical(title.text)
            if name in _SINGLE_NAMES and self._single is None:
                self._single = at
            elif name in SUMMARY_NAMES:
                table.notes.append(
                    f"{table.where(title)}: the {table.across} {title.text!r} was not read."
                )
            elif at not in header.cells:
                mend = f"give its {table.across} a period in {title.address}, or remove it"
                table.fault(numbers[at], f"this number belongs to no period; {mend}.")
            elif name not in NOTE_NAMES and (
                at in numbers
                or holds_number(title)
                or (at not in filled and self._goes_on(periods, title))
            ):
                periods.append(at)
        return self._in_order(periods)

    def _goes_on(self, periods: list[int], title: Cell) -> bool:
        """Whether a heading with nothing under it is the next period's label, and no footnote."""
        if not periods or self._header is None:
            return False
        last = self._header.cells[periods[-1]]
        adjacent = abs(title.row - last.row) + abs(title.column - last.column) == 1
        return adjacent and not holds_number(last) and len(title.text) <= len(last.text) + 6

    def _in_order(self, periods: list[int]) -> list[int]:
        """Numbered periods may come in any order, but none may be missing or repeated."""
        table, titles = self._table, self._header.cells if self._header else {}
        numbered = {at: n for at in periods if (n := _whole(titles[at])) is not None}
        if len(numbered) <= len(periods) / 2 or max(numbered.values()) > 9999:
            return periods
        for at in periods:
            if at not in numbered:
                mend = f"number it, or head the {table.across} 'note'"
                table.fault(
                    titles[at], f"{titles[at].text!r:.40} is not a period's number; {mend}."
                )
        order = sorted(numbered, key=numbered.__getitem__)
        if order != list(numbered):
            table.notes.append(
                f"{table.path.name}: the periods were put in the order of their numbers."
            )
        for a, b in pairwise(order):
            if numbered[b] != numbered[a] + 1:
                mend = "number the periods with no gaps or repeats"
                table.fault(
                    titles[b], f"period {numbered[b]} follows period {numbered[a]}; {mend}."
                )
        return order

    def _cells_of(self, line: Line) -> list[Cell]:
        """One cell for a single value, or one for each period; none if the line is blank."""
        table, name = self._table, line.name
        if self._is_above(line):
            return list(line.cells.values())[:1]
        cells = [table.cell_at(line, at) for at in self._periods]
        filled = [cell for cell in cells if cell.value != ""]
        for at in line.cells.keys() - {*self._periods, self._single}:
            note = line.cells[at]
            if _MULTIPLE.fullmatch(note.text) and not any("%" in cell.text for cell in filled):
                table.notes.append(
                    f"{table.where(note)}: the unit {note.text!r} is not applied to {name}."
                )
        if self._single in line.cells:
            if filled:
                table.fault(filled[0], f"{name} has both one value and a value a period; keep one.")
            return [line.cells[self._single]]
        if not filled:
            for cell in [cell for cell in line.cells.values() if holds_number(cell)][:1]:
                table.fault(cell, f"{name}: move this number to the first period's {table.across}.")
            return []
        if len(filled) == 1 and (filled[0] is cells[0] or PARAMETERS[name].kind != "series"):
            return filled
        if PARAMETERS[name].kind not in ("series", "labels"):
            return filled
        if len(filled) < len(cells):
            hole = next(cell for cell in cells if cell.value == "")
            mend = f"fill in every period, or give one value for all in the first {table.across}"
            table.fault(hole, f"{name} is empty here; {mend}.")
            self.unread.add(name)
        return filled

    def _read(self, name: str, cells: list[Cell], numeric: bool) -> None:
        table, kind = self._table, PARAMETERS[name].kind
        values = [table.number(cell, name) if numeric else self._text(cell, name) for cell in cells]
        if None in values or name in self.unread:
            self.unread.add(name)
        elif kind == "labels" or (kind == "series" and len(values) > 1):
            self.values[name] = values
        elif len(set(values)) == 1:
            self.values[name] = values[0]
        else:
            other = next(c for c, value in zip(cells, values, strict=True) if value != values[0])
            table.fault(other, f"{name} holds for the whole horizon; give it one value.")
            self.unread.add(name)

    def _text(self, cell: Cell, name: str) -> str | None:
        if isinstance(cell.value, Unsaved):
            self._table.number(cell, name)
            return None
        return " ".join(cell.text.split())

    def _read_header(self) -> None:
        if self._header is None or not self._periods:
            return
        count, titles = len(self._periods), [self._header.cells[at] for at in self._periods]
        stated = self.values.setdefault("periods", count)
        if stated != count > 1:
            mend = f"the table has {count}; remove this line or make them agree"
            self._table.fault(self._cells["periods"][0], f"periods is {stated:g}, but {mend}.")
            self.values["periods"] = count
        if stated == count and [_whole(title) for title in titles] != list(range(1, count + 1)):
            labels = [self._text(title, "period") for title in titles]
            if None not in labels:
                self.values.setdefault("period_labels", labels)

    def _check_strays(self) -> None:
        """A parameter beside the table would otherwise take its default in silence."""
        for cell in self._table.strays[:100]:
            name = canonical(cell.text)
            is_text = PARAMETERS[name].kind == "text"
            if name not in self._cells and is_text and name != "name":
                self._table.fault(cell, f"{name} lies outside the table; move it in.")
            elif not is_text and self._table.has_number_beside(cell):
                self._table.fault(cell, f"{name} lies outside the table; move it in, or remove it.")


def _whole(cell: Cell) -> int | None:
    match = re.fullmatch(r"([0-9]{1,9})(?:[.,]0{1,2})?", cell.text)
    return int(match[1]) if match else None
