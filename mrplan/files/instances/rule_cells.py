"""Read rules, the user's own linear constraints, from the cells of an instance's table.

Each rule has a cell of its own, on a line headed `rules`. Sheets have titles and remarks under that
word too, so a cell counts only if it has an indexed variable, as every rule does.
"""

import re
from pathlib import Path

from mrplan.errors import InputError, first_names
from mrplan.files.tables.cells import LONGEST_CELL, SheetCell, Unsaved, cut_to_fit
from mrplan.files.tables.table import SheetTable
from mrplan.models.address import RULES
from mrplan.models.instance import Instance
from mrplan.models.rules.text import AXES, EXAMPLE

_HEADINGS = (RULES, "rule")
_TERM = re.compile(rf"\b(?:{'|'.join(AXES)})\s*\[\s*[\"'“‘\d]")
_COMPARISON = re.compile("[<>≤≥]|==")
_MOST_WARNINGS = 5


def take_rules(table: SheetTable) -> list[SheetCell]:
    """Return the cells that hold rules, and remove their lines from the table.

    Cells that look like rules but are not read get a warning.
    """
    rules: list[SheetCell] = []
    warnings: list[tuple[SheetCell, str]] = []
    taken_lines = []
    for line in [line for line in table.lines if line.name in _HEADINGS]:
        cells = list(dict.fromkeys(map(table.origin, line.cells.values())))
        if own := [cell for cell in cells if _TERM.search(cell.text)]:
            rules += own
            taken_lines.append(line)
            warnings += [(own[0], "this rule is hidden, but was read.")] * table.hides_line(line)
        unread = f"this was not read as a rule. One reads like {EXAMPLE}"
        warnings += [(cell, unread) for cell in set(cells) - set(own) if _may_be_meant(cell)]
    table.lines = [line for line in table.lines if line not in taken_lines]
    for cell, warning in sorted(warnings, key=lambda warning: warning[0][:2])[:_MOST_WARNINGS]:
        table.warn(cell, warning)
    warn_of_stray_rules(table, set(rules), f"in the instance's table, with the parameter '{RULES}'")
    return rules


def _may_be_meant(cell: SheetCell) -> bool:
    return isinstance(cell.value, Unsaved) or cell.is_error or bool(_COMPARISON.search(cell.text))


def looks_like_a_rule(cell: SheetCell) -> bool:
    has_index = isinstance(cell.value, str) and "[" in cell.value
    return has_index and bool(_TERM.search(cell.text)) and _may_be_meant(cell)


def warn_of_stray_rules(table: SheetTable, taken: set[SheetCell], home: str) -> None:
    """Warn of a cell on each sheet that looks like a rule but is not among those `taken`.

    `home` says, for the message, where rules belong.
    """
    for sheet in table.sheets:
        strays = (cell for cell in sheet.cells if looks_like_a_rule(cell) and cell not in taken)
        if cell := next(strays, None):
            place, mend = sheet.where(table.path, cell), f"Put each rule {home}"
            table.notes.append(f"{place}: this looks like a rule, but was not read. {mend}.")


def rules_too_long(instance: Instance) -> list[str]:
    """The names of the instance's rules that are too long for a spreadsheet's cell."""
    pairs = zip(instance.data.rules.names, instance.rules, strict=True)
    return [name for name, rule in pairs if cut_to_fit(rule) != rule]


def require_rules_fit(instance: Instance, path: Path) -> None:
    if names := rules_too_long(instance):
        raise InputError(
            f"{path}: was not written, since a cell holds at most {LONGEST_CELL:,} characters, "
            f"too few for {first_names('the rule', names)}. Choose .json or .toml."
        )
