"""`Records`: the rows of a user's table of plans or points, with their fields found by heading."""

import copy
import math
from collections.abc import Collection, Iterable
from pathlib import Path

import numpy as np

from mrplan.errors import suggestion
from mrplan.files.records.program_table import program_table
from mrplan.files.records.reshaping import as_records
from mrplan.files.records.row_names import align_headings
from mrplan.files.tables.cells import holds_number
from mrplan.files.tables.headings import NOTE_NAMES, PERIOD_NAMES
from mrplan.files.tables.line import TableLine
from mrplan.files.tables.sheets import canonical
from mrplan.files.tables.table import SheetTable
from mrplan.limits import MAX_MAGNITUDE
from mrplan.models.data import Array
from mrplan.models.parameters import PRODUCTS
from mrplan.periods.meaning import meanings
from mrplan.periods.words import is_only_total

DECISION_COLUMNS = tuple(
    f"{what}_{product}" for what in ("production", "price", "investment") for product in PRODUCTS
)
OBJECTIVES = ("emissions", "profit")
FAMILY_NAMES = ("family", "families", "product_family")
PROJECT_NAMES = ("projects", "project")
STARTS = "project_starts"
POINT_NAMES = ("point", "plan")
KEY_NAMES = (*POINT_NAMES, *FAMILY_NAMES, "run", "seed", "algorithm")
"""The headings over names that say whose a record is."""
_AMOUNTS = (*DECISION_COLUMNS, "returns")
_PROOF = ("emission_limit", "profit_bound")


class Records:
    """A table of plans or points, with a heading for each field and a record at each position.

    `lines` has the table's lines by heading. Lines with headings that nobody asks for are ignored.
    """

    def __init__(
        self, path: Path, names: tuple[str, ...], notes: list[str], table: SheetTable | None = None
    ) -> None:
        """`table` is the file's, if it has been read already."""
        table = (
            table
            or program_table(path, names, notes)
            or SheetTable(path, names, notes, None, KEY_NAMES)
        )
        if not table.stack:
            align_headings(table, names)
        self.table = table = as_records(
            table, (*names, *_AMOUNTS, *PROJECT_NAMES, STARTS), KEY_NAMES
        )
        self._part: list[int] | None = None
        self.lines: dict[str, TableLine] = {}
        only_once = (*names, "point", "period", "family", "projects", STARTS)
        for line in table.lines:
            if line.heading and line.name in self.lines and line.name in only_once:
                may_lack_families = line.name in DECISION_COLUMNS and any(table.margin.values())
                mend = "head the families' names 'family', or " * may_lack_families
                table.fault(line.heading, f"{line.name} is given twice; {mend}keep one.")
            self.lines.setdefault(line.name, line)

    @property
    def holds_plans(self) -> bool:
        """Whether it has production or prices. Investments alone stand in `front.csv` too."""
        return any(
            name in self.lines for name in DECISION_COLUMNS if not name.startswith("investment")
        )

    def part(self, positions: list[int]) -> "Records":
        """A view of only some records, given by positions that `positions` has returned."""
        part = copy.copy(self)
        part._part = positions
        return part

    def points(self, names: tuple[str, str] = OBJECTIVES) -> Array:
        """(point, 2): emissions and profit, in the order of `positions`."""
        points = [[self.number(name, at) for name in names] for at in self.positions(names)]
        self.table.raise_faults()
        return np.array(points).reshape(-1, 2)

    def proof(self) -> Array:
        """(row, 2): emission limits with their profit bounds, as in `front.csv`; perhaps none."""
        if not all(name in self.lines for name in _PROOF):
            return np.empty((0, 2))
        limits, bounds = (self.lines[name].cells for name in _PROOF)
        positions = [at for at in self.positions(_PROOF) if at in limits and at in bounds]
        rows = [[self.number(name, at) for name in _PROOF] for at in positions]
        self.table.raise_faults()
        return np.array(rows).reshape(-1, 2)

    def line(self, names: Iterable[str]) -> TableLine | None:
        return next((self.lines[name] for name in names if name in self.lines), None)

    def missing(self, required: tuple[str, ...]) -> list[str]:
        """A fault for each of these headings that is not there."""
        others = [other for other in self.lines if other not in (*DECISION_COLUMNS, *OBJECTIVES)]
        faults = []
        for name in required:
            if name not in self.lines:
                near = suggestion(name, others).removeprefix(" Did you mean ").rstrip("?")
                mend = f"Is {near!r} meant to be it?" if near else "Add it."
                faults.append(f"{self.table.path.name}: the heading {name} is missing. {mend}")
        return faults

    def has_optional(self, name: str) -> bool:
        """Whether an optional heading is there.

        A heading that looks like its misspelling is a fault, since its values would be lost unseen.
        """
        if name in self.lines:
            return True
        for other, line in self.lines.items():
            if line.heading and not other.startswith(f"{name}_") and suggestion(other, [name], 0.8):
                said = f"{line.heading.text!r} is not a heading. Did you mean {name}?"
                self.table.fault(line.heading, f"{said} If not, remove or rename it.")
        return False

    def positions(
        self, required: tuple[str, ...], optional: tuple[str, ...] = (), names: Collection[str] = ()
    ) -> list[int]:
        """The positions that hold records, as opposed to notes, units or totals.

        `optional` headings hold numbers too, if they are there. `names` never mark a note or total.
        """
        if self._part is not None:
            return self._part
        table = self.table
        table.faults += self.missing(required)
        table.raise_faults()
        lines = [self.lines[name] for name in required]
        extra = [self.lines[n] for n in optional if n in self.lines and n not in required]
        positions = []
        for at in sorted({at for line in lines + extra for at in line.cells}):
            titles = [ln.cells[at] for ln in table.lines[:2] if at in ln.cells]
            titles = [cell for cell in titles if cell.text not in names]
            words = {canonical(cell.text) for cell in titles if isinstance(cell.value, str)}
            cells = [line.cells[at] for line in lines if at in line.cells]
            if totals := [cell for cell in titles if is_only_total(cell.text)]:
                table.warn(totals[0], "this summary was not read.")
            elif sum(map(holds_number, cells)) == len(lines):
                positions.append(at)  # whatever its title: a run may be named "default"
            elif any(map(holds_number, cells)) and not words & NOTE_NAMES:
                positions.append(at)
            elif positions and len(cells) == len(lines) and not words & NOTE_NAMES:
                positions.append(at)  # all text, amid the records: `number` will say so
            elif optional and self._has_period(at) and not words & NOTE_NAMES:
                positions.append(at)  # or a plan's row would pass for one that is left out
        table.infer_decimal_mark(
            ln.cells[at] for ln in lines + extra for at in positions if at in ln.cells
        )
        return positions

    def _has_period(self, at: int) -> bool:
        labels = (line for name, line in self.lines.items() if name in PERIOD_NAMES)
        return any(meanings(line.cells[at].text) for line in labels if at in line.cells)

    def number(self, name: str, at: int) -> float:
        """The number in one field of a record; or NaN, with a fault recorded."""
        table = self.table
        cell = table.cell_at(self.lines[name], at)
        if table.lacks(self.lines[name], at):
            beside = next(line.cells[at] for line in table.lines[::-1] if at in line.cells)
            table.fault(beside, f"{name} has no row for this period; add one.")
            return math.nan
        if cell.value == "":
            table.fault(cell, f"{name} is empty here; fill it in.")
            return math.nan
        if name not in _AMOUNTS and not cell.text.strip("-–—−"):  # for a program, no result
            table.fault(cell, f"{name} is a dash; type the number, or remove the {table.across}.")
            return math.nan
        number = table.number(cell, name)
        if number is not None and not abs(number) <= MAX_MAGNITUDE**2:
            table.fault(cell, f"{name} must be a finite number of ordinary size.")
        return math.nan if number is None else number
