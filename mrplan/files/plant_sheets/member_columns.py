"""Work out which parameter each column holds, on the sheet of families, resources or projects."""

import re
from collections.abc import Iterator

from mrplan.errors import suggestion
from mrplan.files.plant_sheets.roster import HEAD_THE_FAMILIES, Roster
from mrplan.files.plant_sheets.row_table import RowTable, is_remark
from mrplan.files.plant_sheets.words import shared_heading
from mrplan.files.tables.cells import SheetCell, holds_number
from mrplan.files.tables.line import TableLine
from mrplan.files.tables.sheets import canonical
from mrplan.models.address import SECTIONS, Address
from mrplan.models.schema import ALL_PARAMETERS, parameters_of

_SHARED = parameters_of("resource", "project")
_WITH_A_MEMBER = tuple(
    re.compile(pattern, re.DOTALL)
    for pattern in (
        r"(?P<parameter>[^:]+):(?P<member>.+)",
        r"(?P<member>.+)[:.](?P<parameter>[^:.]+)",
        r"(?P<parameter>[^(]+)\((?P<member>.+)\)",
    )
)
"""`per_unit_new: assembly`, `assembly.per_unit_new` and `per_unit_new (assembly)`."""
_MISSPELT = 0.8


def value_columns(
    table: RowTable, lines: list[TableLine], kind: str, roster: Roster
) -> Iterator[tuple[TableLine, Address]]:
    """Each filled column that holds a parameter. Its address lacks the names that rows give."""
    for line in lines:
        if not line.cells or is_remark(line):
            continue
        if kind != "family" and line.name not in ALL_PARAMETERS and roster.are_families(line.cells):
            table.fault(line.heading or next(iter(line.cells.values())), HEAD_THE_FAMILIES)
        elif line.heading is None:
            _check_unheaded(table, line)
        elif kind == "family" and (readings := _shared_readings(line.heading)):
            if address := _shared_address(table, line.heading, readings, roster):
                yield line, address
        elif line.name in ALL_PARAMETERS:
            yield line, Address(line.name)
        else:
            _check_unknown(table, line, line.heading, kind)


def _shared_readings(heading: SheetCell) -> list[tuple[str, str | None]]:
    """The ways to read a heading as a resource's or project's parameter and that member's name."""
    matches = filter(None, (pattern.fullmatch(heading.text) for pattern in _WITH_A_MEMBER))
    readings = [(canonical(found["parameter"]), found["member"].strip()) for found in matches]
    return [r for r in [*readings, (canonical(heading.text), None)] if r[0] in _SHARED]


def _shared_address(
    table: RowTable, heading: SheetCell, readings: list[tuple[str, str | None]], roster: Roster
) -> Address | None:
    """The address for a families' column that gives a resource's or a project's parameter.

    None, with a fault or a warning recorded, if the column cannot be read.
    """
    for parameter, written in readings:
        kind = _SHARED[parameter].owner
        without_unit = re.sub(r"\s*[(\[][^()\[\]]*[)\]]$", "", written or "")
        if name := roster.find(kind, written or "") or roster.find(kind, without_unit):
            return Address(parameter, **{kind: name})
    parameter, written = readings[0]
    kind = _SHARED[parameter].owner
    listed = getattr(roster.members, SECTIONS[kind])
    if not _SHARED[parameter].product:
        mend = f"Move it to the {SECTIONS[kind]}, or head it 'note'"
        table.fault(heading, f"{parameter} holds for a whole {kind}, and no family. {mend}.")
    elif not listed:
        table.warn(heading, f"{heading.text!r:.80} was not read: there are no {SECTIONS[kind]}.")
    elif written:
        table.fault(heading, roster.lacks(kind, written))
    elif len(listed) == 1:
        return Address(parameter, **{kind: listed[0]})
    else:
        mend = f"Head it like '{shared_heading(parameter, listed[0])}'"
        table.fault(heading, f"{parameter} does not say which {kind} it is for. {mend}.")
    return None


def _check_unheaded(table: RowTable, line: TableLine) -> None:
    cells = list(line.cells.values())
    if number := next(filter(holds_number, cells), None):
        table.fault(number, "this number has no heading over it; add one, or remove the number.")
    else:
        table.warn(
            cells[0], "this has no heading, and was not read. If it is a remark, head it 'note'."
        )


def _check_unknown(table: RowTable, line: TableLine, heading: SheetCell, kind: str) -> None:
    """Report an unknown heading: a fault if over numbers or if misspelt, and else a warning."""
    stem, colon, member = heading.text.partition(":")
    known = list(parameters_of(kind))
    if kind == "family":
        known += [name + colon + member for name in parameters_of("resource")]
    written = canonical(stem) + colon + member
    mend = "Head it 'note' to leave it out."
    if line.has_numbers or suggestion(written, known, _MISSPELT):
        hint = suggestion(written, known)
        table.fault(heading, f"{heading.text!r:.60} is not a parameter.{hint} {mend}")
    else:
        table.warn(heading, f"{heading.text!r:.60} is not a parameter, and was not read. {mend}")
