"""Write a workbook's units as formulas, which update when `currency` or `carbon_unit` is edited."""

import re
from collections.abc import Mapping

from mrplan.files.csv_text import guarded
from mrplan.files.sheet_design import Computed
from mrplan.models.instance import Instance

_PARAMETER_OF = {"money": "currency", "carbon": "carbon_unit"}


def unit_formula(unit: str, instance: Instance, cells: Mapping[str, str]) -> str:
    """A general unit, such as "money per unit", as a formula that shows the instance's own names.

    `cells` have the addresses of those two parameters. A unit that uses no name stays as it is.
    """
    given = {word: getattr(instance, key) for word, key in _PARAMETER_OF.items()}
    names: dict[str, str] = {
        word: name for word, name in given.items() if name and guarded(name) == name
    }
    parts = [part for part in re.split(f"({'|'.join(_PARAMETER_OF)})", unit) if part]
    if names.keys().isdisjoint(parts):
        return unit

    def term(part: str) -> str:
        if part not in _PARAMETER_OF:
            return f'"{part}"'
        cell = cells[_PARAMETER_OF[part]]
        return f'IFERROR(IF({cell}="","{part}",{cell}),"{part}")'  # its sheet may be deleted

    return Computed("".join(names.get(part, part) for part in parts), "&".join(map(term, parts)))
