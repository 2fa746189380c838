"""Read each row's family in a table of plans, and refuse names that the instance lacks."""

from collections.abc import Sequence

from mrplan.errors import listed, suggestion
from mrplan.files.records.reading import FAMILY_NAMES, Records
from mrplan.files.tables.cells import SheetCell
from mrplan.models.instance import Instance
from mrplan.models.layout import loosely
from mrplan.periods.words import is_total

_MOST_LISTED = 8


class PlanMembers:
    """Matches the names in a table of plans to those of an instance."""

    def __init__(self, records: Records, instance: Instance) -> None:
        self._table = table = records.table
        self._families = instance.members.families
        self._family_line = records.line(FAMILY_NAMES) if self._families else None
        self._known_families = {loosely(name): name for name in self._families}
        self._refused: set[tuple[str, str]] = set()
        if len(self._families) > 1 and self._family_line is None:
            table.faults += records.missing(("family",))

    def by_family(self, plan: str, rows: list[int]) -> dict[str | None, list[int]]:
        """A plan's rows, grouped by family in the instance's order.

        Empty, with a fault recorded, if a family is unknown or missing. A blank name repeats the
        one before, as under a merged cell.
        """
        table, line = self._table, self._family_line
        if line is None:
            return {None: rows}
        groups: dict[str | None, list[int]] = {name: [] for name in self._families}
        name, is_sound = self._families[0] if len(groups) == 1 else "", True
        for at in rows:
            cell = table.cell_at(line, at)
            name = self._known_families.get(loosely(cell.text)) or cell.text or name
            if name in groups:
                groups[name].append(at)
            elif is_total(name):
                table.warn(cell, f"this {table.across} was not read: it is a total.")
            else:
                is_sound = False
                self.refuse(cell, "family", name, self._families)
        lacking = [str(family) for family, own in groups.items() if not own]
        if lacking and is_sound:
            said = f"plan {plan} has nothing for the family {listed(lacking, _MOST_LISTED)}"
            mend = "if it makes nothing, give it a row with 0"
            table.fault(table.cell_at(line, rows[0]), f"{said}; {mend}.")
        return groups if is_sound and not lacking else {}

    def refuse(self, cell: SheetCell, kind: str, name: str, names: Sequence[str]) -> None:
        """Record a fault for an unknown name, only once however many rows have it."""
        if (kind, name) in self._refused:
            return
        self._refused.add((kind, name))
        hint = suggestion(name, names) or f" The instance has {listed(names, _MOST_LISTED)}."
        if kind == "project" and "," in name:
            hint = f" Join several with '; '.{hint}"
        said = f"{name!r:.60} is not a {kind}." if name else f"{kind} is empty here; fill it in."
        self._table.fault(cell, said + hint)
