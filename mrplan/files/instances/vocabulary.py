"""The parameter names by which an instance's table is found, and those that templates offer.

A table that version 0.1.0 read may hold later parameters' names by chance: in a title, or in a plan
that lies beside it. So a table with all that 0.1.0 required is found by that version's names alone.
"""

from collections.abc import Collection
from pathlib import Path

from mrplan.files.tables.cells import Sheet
from mrplan.files.tables.sheets import (
    INSTANCE_SHEET,
    canonical,
    has_a_result_table,
    warn_of_other_sheets,
)
from mrplan.files.tables.table import SheetTable
from mrplan.models.address import SECTIONS
from mrplan.models.parameters import PRODUCTS
from mrplan.models.parts.abatement import NEED_INVESTMENT
from mrplan.models.parts.demand_keys import MARKET, PRICE_BOUNDS
from mrplan.models.parts.production import COST_FORMULA
from mrplan.models.schema import ALL_PARAMETERS

DECLARED = "declared"
"""In place of a parameter: says that a family, resource or project is one of its own."""

MORE = "# more"
"""In place of a parameter, on the last line of every table that mrplan writes."""

KIND_BY_HEADING = {
    **{heading: kind for kind, plural in SECTIONS.items() for heading in (kind, plural)},
    "product_family": "family",
}

AMOUNT_UNITS = ("units", "returns", "hours", "{carbon}")
"""The units of parameters that are amounts, as opposed to prices, rates and shares."""

EVERYDAY_WORDS = frozenset({"capacity", "cost", "life", "group"})
"""Parameters whose names are as likely to be titles. They never show where a table is."""


def _for_both_products(*stems: str) -> set[str]:
    return {f"{stem}_{product}" for stem in stems for product in PRODUCTS}


FIRST_RELEASE_REQUIRED = frozenset(
    {"reman_preference", "unit_cost_new", "investment_base", "carbon_cap", "carbon_price"}
    | _for_both_products("max_production", "emission")
)
FIRST_RELEASE = FIRST_RELEASE_REQUIRED.union(
    {"name", "periods", "period_labels", "currency", "carbon_unit", "demand_model", "market_size"},
    {"max_willingness_to_pay", "unit_cost_reman", "reman_cost_factor", "quality_spread"},
    {"collection_cost", "inspection_cost", "remanufacturable_rate", "reman_yield", "max_returns"},
    {"investment_scale"},
    _for_both_products("green_demand", "shortage_cost", "holding_cost", "min_production"),
    _for_both_products("min_price", "max_price", "max_stock", "initial_stock", "max_abatement"),
)
"""The parameters of version 0.1.0."""

FOR_A_FORECAST = frozenset(_for_both_products("demand", "price", "min_service"))
NOT_FOR_A_FORECAST = frozenset({*MARKET, *PRICE_BOUNDS, *COST_FORMULA})
FOR_INVESTING = frozenset({"investment_base", *NEED_INVESTMENT})

_LATER = {*ALL_PARAMETERS, DECLARED} - FIRST_RELEASE

DISTINCTIVE = dict.fromkeys(name for name in ALL_PARAMETERS if name not in EVERYDAY_WORDS).keys()


def instance_table(path: Path, sheets: list[Sheet], notes: list[str]) -> SheetTable:
    """Find the instance's table among a file's sheets.

    The table's `names` are `FIRST_RELEASE` if it has all that version 0.1.0 required, and else
    `DISTINCTIVE`.
    """
    shown = _instance_among_results(sheets) or [sheet for sheet in sheets if not sheet.is_hidden]
    words = [words_in(sheet) for sheet in shown]
    is_first_release = any(found >= FIRST_RELEASE_REQUIRED for found in words)
    names: Collection[str] = FIRST_RELEASE if is_first_release else DISTINCTIVE
    # A sheet of plans has prices and demands too, but is no rival to the instance's.
    not_plans = [
        sheet
        for sheet, found in zip(shown, words, strict=True)
        if "production_new" not in found or "carbon_price" in found
    ]
    table = SheetTable(path, names, notes, not_plans or shown, KIND_BY_HEADING)
    warn_of_other_sheets(path, sheets, table.sheet, notes)
    return table


def is_first_release_table(table: SheetTable) -> bool:
    """Whether version 0.1.0 knew every parameter that the table gives."""
    given = {line.name for line in table.lines if line.has_numbers or line.name == DECLARED}
    return table.names == FIRST_RELEASE and given.isdisjoint(_LATER)


def _instance_among_results(sheets: list[Sheet]) -> list[Sheet]:
    """The sheet `instance` of a `results.xlsx`, whose other sheets use parameters' names too."""
    if not has_a_result_table(sheets):
        return []
    return [s for s in sheets if s.title == INSTANCE_SHEET and "carbon_price" in words_in(s)]


def words_in(sheet: Sheet) -> set[str]:
    texts = {c.value for c in sheet.cells if isinstance(c.value, str) and c.value[0].isalpha()}
    return set(map(canonical, texts))
