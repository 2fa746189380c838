"""The titles of a plant's sheets, and the reserved words in their cells, such as "(all)"."""

import re

from mrplan.files.tables.cells import SheetCell
from mrplan.files.tables.headings import NOTE_NAMES, SUMMARY_NAMES
from mrplan.files.tables.numbers import is_dash
from mrplan.files.tables.sheets import canonical
from mrplan.models.address import RULES, SECTIONS
from mrplan.periods.words import is_total

PLANT, FORECASTS, CARBON = "plant", "forecasts", "carbon"
FAMILIES, RESOURCES, PROJECTS = SECTIONS.values()
TITLES = (PLANT, FAMILIES, FORECASTS, RESOURCES, PROJECTS, CARBON, RULES)
SETTINGS = ("name", "currency", "carbon_unit", "discount_rate", "periods_per_year")
"""The keys on the sheet `plant`."""

ALL = "(all)"
"""In place of a family's name: the default for every family."""
BY_PERIOD = f"see {FORECASTS}"
"""In place of a value that differs by period."""

_ALL = re.compile(r"\((all|all families|every family|defaults?)\)", re.IGNORECASE)


def means_all(text: str) -> bool:
    return bool(_ALL.fullmatch(text))


def means_by_period(text: str) -> bool:
    return canonical(text) in (canonical(BY_PERIOD), "by_period")


def shared_heading(parameter: str, member: str) -> str:
    """The heading over a family's own value for a resource, such as `per_unit_new: assembly`."""
    return f"{parameter}: {member}"


def quoted(name: str) -> str:
    """A name as it is written: in quotes, if it would be taken for something else."""
    return f'"{name}"' if _is_reserved(name) else name


def unquoted(text: str) -> str:
    is_quoted = len(text) > 2 and text[0] == text[-1] == '"' and _is_reserved(text)
    return text[1:-1] if is_quoted else text


def _is_reserved(name: str) -> bool:
    bare = name.strip('"')
    is_word = bare.casefold() in NOTE_NAMES | SUMMARY_NAMES
    return (
        is_word
        or is_total(bare)
        or means_all(bare)
        or is_dash(bare)
        or SheetCell(0, 0, bare).is_error
    )
