"""Read the names in a table of plans: each row's family, and the projects that are taken."""

from collections.abc import Sequence

from mrplan.errors import listed, suggestion
from mrplan.files.records.reading import FAMILY_NAMES, PROJECT_NAMES, Records
from mrplan.files.tables.cells import SheetCell
from mrplan.files.tables.numbers import is_dash
from mrplan.models.instance import Instance
from mrplan.models.layout import loosely
from mrplan.periods.words import is_total

_MOST_LISTED = 8


class PlanMembers:
    """Matches the family and project names in a table of plans to those of an instance."""

    def __init__(self, records: Records, instance: Instance) -> None:
        self._table = table = records.table
        self._families, self._projects = instance.members.families, instance.members.projects
        self._family_line = records.line(FAMILY_NAMES) if self._families else None
        self._project_line = records.line(PROJECT_NAMES)
        self._known_families = {loosely(name): name for name in self._families}
        self._known_projects = {loosely(name): name for name in self._projects}
        self._refused: set[tuple[str, str]] = set()
        if len(self._families) > 1 and self._family_line is None:
            table.faults += records.missing(("family",))
        if self._projects and not (self._project_line or records.has_optional("projects")):
            mend = "To take some, name them under the heading projects, joined by '; '"
            table.notes.append(f"{table.path.name}: no project is taken. {mend}.")
        table.raise_faults()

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
                self._refuse(cell, "family", name, self._families)
        lacking = [str(family) for family, own in groups.items() if not own]
        if lacking and is_sound:
            said = f"plan {plan} has nothing for the family {listed(lacking, _MOST_LISTED)}"
            mend = "if it makes nothing, give it a row with 0"
            table.fault(table.cell_at(line, rows[0]), f"{said}; {mend}.")
        return groups if is_sound and not lacking else {}

    def taken(self, rows: list[int]) -> list[bool]:
        """Whether a plan takes each project. One row names them, or several rows name the same."""
        line = self._project_line
        first_with: dict[str, SheetCell] = {}
        for cell in [line.cells[at] for at in rows if at in line.cells] if line else ():
            first_with.setdefault(cell.text, cell)
        named = [(self._named_in(cell), cell) for cell in first_with.values()]
        if not named:
            return [False] * len(self._projects)
        (names, first), *others = named
        if not self._projects:
            if names and line and line.heading:
                self._table.warn(line.heading, "was not read, since the instance has no projects.")
            return []
        unknown = [(c, n) for found, c in named for n in sorted(found) if n not in self._projects]
        for cell, name in unknown:
            self._refuse(cell, "project", name, self._projects)
        for cell in [cell for other, cell in others if other != names and not unknown][:1]:
            mend = "a project is taken for the whole plan, so name all in one cell, joined by '; '"
            self._table.fault(cell, f"projects differ from those in {first.address}; {mend}.")
        return [name in names for name in self._projects]

    def _named_in(self, cell: SheetCell) -> set[str]:
        says_none = is_dash(cell.value) or cell.text.lower() in ("none", "0")
        if says_none and cell.text not in self._projects:
            return set()
        names = {name.strip() for name in cell.text.split(";")} - {""}
        return {self._known_projects.get(loosely(name), name) for name in names}

    def _refuse(self, cell: SheetCell, kind: str, name: str, names: Sequence[str]) -> None:
        """Record a fault for an unknown name, only once however many rows have it."""
        if (kind, name) in self._refused:
            return
        self._refused.add((kind, name))
        hint = suggestion(name, names) or f" The instance has {listed(names, _MOST_LISTED)}."
        if kind == "project" and "," in name:
            hint = f" Join several with '; '.{hint}"
        said = f"{name!r:.60} is not a {kind}." if name else f"{kind} is empty here; fill it in."
        self._table.fault(cell, said + hint)
