"""Tabulates what an instance's figures imply before any solve, for `mrplan check`.

The tables cover demand, margins, the load on resources, abatement and emissions.
"""

import math
from collections.abc import Callable, Iterator
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from mrplan.models.appraisal import Appraisal
from mrplan.models.axes import REMAN
from mrplan.models.implied.figures import APPRAISAL_KEYS, Implied, Record
from mrplan.models.implied.prices import BEST_MARGIN, FORECAST, GIVEN
from mrplan.models.instance import Instance
from mrplan.reports.appraisal_text import duration, formulas, life_text, payback_text, start_text
from mrplan.reports.check.text_table import ColumnHeading, TextTable, text_table
from mrplan.reports.wording import amount, first_few

_MOST_TIMES_THE_CAP = 1000
"""Emissions of more times the cap than this, as with no cap, are not given as a percentage."""
_MOST_NAMED = 3
_MOST_ROWS = 24
_ROWS_OF_A_LONG_TABLE, _FAMILIES_OF_A_LONG_TABLE = 12, 6

_PRICES = {
    FORECAST: "Forecast: prices are decisions, and are here those of the forecast.",
    BEST_MARGIN: (
        "Best margin: prices are decisions, and are here those within their bounds that would earn "
        "most after carbon, if all demand could be served."
    ),
}


class ImpliedTable(NamedTuple):
    """One table of implied figures, with the caption above it and the notes below it."""

    caption: str
    text: TextTable
    notes: list[str]


def assumption(instance: Instance) -> str:
    """A sentence on the simple plan from which the implied figures are worked out."""
    data = instance.data
    unused = ["stock", *["project"] * bool(instance.projects)]
    unused += ["investment"] * bool(data.max_investment.any())
    *others, last = unused
    without = f"{', '.join(others)} or {last}" if others else last
    returns = ", and no more is remanufactured than the returns allow"
    return (
        f"Suppose that each period's demand is made in that period, with no {without}"
        f"{returns * bool(data.has_product[REMAN].any())}."
    )


def tables(instance: Instance, figures: Implied, every_row: bool = False) -> Iterator[ImpliedTable]:
    """The tables to print. Those about the whole plant come last, and so stay on the screen."""
    most = math.inf if every_row else _MOST_ROWS
    if figures.demand:
        yield _demand(instance, figures.demand, most)
        yield _margins(instance, figures.margins, most)
    if figures.resources:
        yield _resources(instance, figures.resources, most)
    if figures.projects:
        yield from _projects(instance, figures.projects, most)
    yield _emissions(instance, figures.emissions)


def _demand(instance: Instance, rows: list[Record], most: float) -> ImpliedTable:
    money = _money(instance)
    sources = {row["price_source"] for row in rows}
    headings = {
        "family": ColumnHeading("family"),
        "product": ColumnHeading("product"),
        "price_source": ColumnHeading("prices"),
        "price": ColumnHeading("mean\nprice", f"{money} per unit"),
        "periods_at_price_bound": ColumnHeading("at a\nbound", "periods"),
        "demand": ColumnHeading("demand", "units"),
        "made": ColumnHeading("made", "units"),
        "revenue": ColumnHeading("revenue", money),
        "periods_over_max_production": ColumnHeading("above max\nproduction", "periods"),
    }
    if sources == {GIVEN}:
        del headings["price_source"]
    shown, notes = _first_families(rows, most, _by_revenue, "less revenue")
    notes += [words for source, words in _PRICES.items() if source in sources]
    notes += _how_demand_is_met(instance, rows)
    optional = "family", "periods_at_price_bound", "periods_over_max_production"
    caption = f"Demand over the horizon{', not discounted' * instance.data.has_money_weights}:"
    return ImpliedTable(caption, _as_text(shown, headings, *optional), notes)


def _how_demand_is_met(instance: Instance, rows: list[Record]) -> Iterator[str]:
    above_limit = [row for row in rows if row["periods_over_max_production"] and row["made"]]
    if any(row["price_source"] == GIVEN for row in above_limit):
        yield "At given prices, units above max_production are counted as made all the same."
    if any(row["price_source"] != GIVEN for row in above_limit):
        yield "A family that sets its prices makes no more than max_production allows."
    if instance.data.has_pool:
        yield "A pool has one demand: it remanufactures what it can, and makes the rest new."
    negative = [
        " ".join(filter(None, [row["family"], row["product"]]))
        for row in rows
        if row["periods_of_negative_demand"]
    ]
    if negative:
        whose = ", ".join(first_few(negative, _MOST_NAMED))
        yield f"Where no allowed prices keep demand at zero or above, it counts as none: {whose}."


def _by_revenue(products: list[Record]) -> float:
    return -sum(row["revenue"] for row in products)


def _by_thinnest_margin(products: list[Record]) -> float:
    shares = (row["margin_after_carbon"] / row["price"] for row in products if row["price"])
    return min((share for share in shares if not math.isnan(share)), default=-math.inf)


def _margins(instance: Instance, rows: list[Record], most: float) -> ImpliedTable:
    money = _money(instance)
    headings = {
        "family": ColumnHeading("family"),
        "product": ColumnHeading("product"),
        "price": ColumnHeading("price", money),
        "unit_cost": ColumnHeading("unit\ncost", money),
        "returns_cost": ColumnHeading("cost of\nreturns", money),
        "margin": ColumnHeading("margin", money),
        "carbon_cost": ColumnHeading("carbon\ncost", money),
        "margin_after_carbon": ColumnHeading("after\ncarbon", money),
        "gain_on_new": ColumnHeading("against\nnew", money),
    }
    shown, notes = _first_families(
        rows, most, _by_thinnest_margin, "wider margins for their prices"
    )
    if _has_content(shown, "gain_on_new"):
        notes.append("Against new is what a pool gains, after carbon, by remanufacturing a unit.")
    if any(math.isnan(row["margin"]) for row in shown):
        notes.append("A product with no margin cannot be made: its yield or max_production is 0.")
    net = ", with carbon net of free permits" * ("free_permits" in instance.data.used)
    caption = f"Margin on one unit, as a mean weighted by demand{net}:"
    return ImpliedTable(
        caption, _as_text(shown, headings, "family", "returns_cost", "gain_on_new"), notes
    )


def _resources(instance: Instance, rows: list[Record], most: float) -> ImpliedTable:
    headings = {
        "resource": ColumnHeading("resource"),
        "load": ColumnHeading("load", "hours"),
        "capacity": ColumnHeading("capacity", "hours"),
        "percent": ColumnHeading("used", "%"),
        "peak_label": ColumnHeading("peak\nperiod"),
        "peak_load": ColumnHeading("peak\nload", "hours"),
        "peak_capacity": ColumnHeading("capacity\nthen", "hours"),
        "periods_over_capacity": ColumnHeading("over\ncapacity", "periods"),
        "periods_over_overtime": ColumnHeading("even with\novertime", "periods"),
    }
    if len(rows) > most:
        rows = sorted(
            rows, key=lambda row: row["capacity"] / row["load"] if row["load"] else math.inf
        )
    shown, notes = _first_rows(rows, most, "are less loaded")
    shown = [row | {"percent": round(100 * row["share_used"], 0)} for row in shown]
    setups = ", setups included" * bool(instance.data.resource_per_setup.any())
    return ImpliedTable(f"Load over the horizon{setups}:", _as_text(shown, headings), notes)


def _projects(instance: Instance, rows: list[Record], most: float) -> Iterator[ImpliedTable]:
    """Two tables of the same rows: what each one's carbon costs, and what it earns."""
    data, money, carbon = instance.data, _money(instance), _carbon(instance)
    name = {"name": ColumnHeading("project" if instance.projects else "investment")}
    abatement = name | {
        "group": ColumnHeading("group"),
        "charge": ColumnHeading("charge", money),
        "carbon_saved": ColumnHeading("carbon\nsaved", carbon),
        "running_cost_saved": ColumnHeading("running\ncost saved", money),
        "net_cost_per_carbon": ColumnHeading("net cost", f"{money} per {carbon}"),
        "carbon_price": ColumnHeading("carbon\nprice", f"{money} per {carbon}"),
    }
    investment = name | {
        "start": ColumnHeading("best\nstart" if data.has_starts else "start"),
        "cost": ColumnHeading("whole\ncost", money),
        "life": ColumnHeading("life"),
        "gain": ColumnHeading("NPV", money),
        "pays": ColumnHeading("pays"),
        "payback": ColumnHeading("payback"),
        "extrapolated_payback": ColumnHeading("extrapolated"),
    }

    def in_words(row: Record, found: Appraisal) -> Record:
        whose = f"{row['family']}: " if row["family"] else ""
        return row | {
            "name": row["project"] or f"{whose}full investment",
            "start": start_text(instance, found),
            "life": life_text(instance, found),
            "payback": payback_text(found._replace(extrapolated_payback=math.nan)),
            "extrapolated_payback": duration(found.extrapolated_payback, found.payback_unit),
        }

    shown, left_out = _first_rows(rows, most, "are dearer")
    appraisals = [
        Appraisal(row["project"], **{field: row[key] for key, field in APPRAISAL_KEYS.items()})
        for row in shown
    ]
    shown = list(map(in_words, shown, appraisals))
    npv, payback, *on_carbon = formulas(instance, appraisals)
    caption = "Abatement over the horizon, each taken alone and the cheapest first:"
    text = _as_text(shown, abatement, "group", "running_cost_saved")
    yield ImpliedTable(caption, text, left_out + on_carbon)

    notes = [npv, payback]
    if data.has_starts and not all(row["pays"] for row in shown):
        notes.append("Where no start pays, the best is the one that loses least.")
    if data.max_investment.any():
        green = " The green demand that it brings is not counted." * bool(data.green_demand.any())
        notes.append(f"Part of an investment can pay where all of it does not.{green}")
    text = _as_text(shown, investment, "life", "extrapolated_payback")
    yield ImpliedTable("What each earns, and how soon:", text, notes)


def _emissions(instance: Instance, rows: list[Record]) -> ImpliedTable:
    carbon, (row,) = _carbon(instance), rows
    headings = {
        "emitted": ColumnHeading("emitted", carbon),
        "site_emitted": ColumnHeading("of which\nthe site", carbon),
        "carbon_cap": ColumnHeading("cap", carbon),
        "free_permits": ColumnHeading("free\npermits", carbon),
        "bought": ColumnHeading("permits\nbought", carbon),
        "sold": ColumnHeading("permits\nsold", carbon),
        "bill": ColumnHeading("bill", _money(instance)),
    }
    if instance.data.has_money_weights:
        headings["discounted_bill"] = ColumnHeading("its present\nvalue", _money(instance))
    allowance = row["carbon_cap"] + row["free_permits"]
    of_what = "the cap" + " and free permits" * bool(row["free_permits"])
    caption = "Emissions over the horizon"
    if row["emitted"] < _MOST_TIMES_THE_CAP * allowance:
        caption += f" are {amount(round(100 * row['emitted'] / allowance, 0))}% of {of_what}"
    notes = ["A bill below zero is income from the permits sold."] * (row["bill"] < 0)
    text = _as_text(rows, headings, "site_emitted", "free_permits")
    return ImpliedTable(f"{caption}:", text, notes)


def _money(instance: Instance) -> str:
    return instance.currency or "money"


def _carbon(instance: Instance) -> str:
    return instance.carbon_unit or "carbon"


def _as_text(rows: list[Record], headings: dict[str, ColumnHeading], *optional: str) -> TextTable:
    """Records as a table of text, without any `optional` column that is all empty or zero."""
    kept = (key for key in headings if key not in optional or _has_content(rows, key))
    return text_table(rows, {key: headings[key] for key in kept})


def _has_content(rows: list[Record], key: str) -> bool:
    return any(row[key] and row[key] == row[key] for row in rows)  # NaN differs from itself


def _first_families(
    rows: list[Record], most: float, rank: Callable[[list[Record]], float], rest_have: str
) -> tuple[list[Record], list[str]]:
    """Of a long table, the families that rank first by their products, and a note on the rest."""
    if len(rows) <= most:
        return rows, []
    families = sorted((list(own) for _, own in groupby(rows, itemgetter("family"))), key=rank)
    shown = [row for products in families[:_FAMILIES_OF_A_LONG_TABLE] for row in products]
    more = len(families) - _FAMILIES_OF_A_LONG_TABLE
    return shown, [_left_out(more, f"families have {rest_have}")]


def _first_rows(rows: list[Record], most: float, rest: str) -> tuple[list[Record], list[str]]:
    if len(rows) <= most:
        return rows, []
    return rows[:_ROWS_OF_A_LONG_TABLE], [_left_out(len(rows) - _ROWS_OF_A_LONG_TABLE, rest)]


def _left_out(count: int, how: str) -> str:
    return f"{count} more {how}; --all shows them."
