"""The captions and instructions written on a plant's sheets, for a planner new to mrplan."""

from mrplan.files.plant_sheets.words import (
    ALL,
    CARBON,
    FAMILIES,
    FORECASTS,
    PLANT,
    PROJECTS,
    RESOURCES,
)
from mrplan.models.address import RULES
from mrplan.models.rules.text import EXAMPLE

CAPTIONS = {
    PLANT: "The plant",
    FAMILIES: "Product families",
    FORECASTS: "Forecasts by period",
    RESOURCES: "Shared resources",
    PROJECTS: "Abatement projects",
    CARBON: "The carbon account",
    RULES: "Rules of your own",
}

ON_EACH_SHEET = {
    PLANT: "Type your own figures over those on each sheet. An empty cell takes its default.",
    FAMILIES: "A row for each family. A value here holds for all periods; one that changes goes "
    f"on '{FORECASTS}' instead. A row named {ALL} gives defaults.",
    FORECASTS: "A row for each figure that changes over time: a family's demand, price or cost, or "
    "a resource's capacity. Fill in every period; a value alone in the first holds for all.",
    RESOURCES: "A row for each line or shop. A family's own time goes in its row on "
    f"'{FAMILIES}', or in a further row here.",
    PROJECTS: "A row for each project, with its cost and what it saves for one family or for "
    f"{ALL}. For a further family, repeat the project's name in a new row. Give first_period "
    f"and latest_start as they are headed on '{FORECASTS}'.",
    CARBON: "Give one value for all periods, or one in each period. The cap is for one period.",
    RULES: f"A linear constraint in each row, such as {EXAMPLE}",
}

HOW_TO = {
    "To add a family": f"Fill in a row on '{FAMILIES}'. If its demand changes over time, give it "
    f"a row on '{FORECASTS}' too.",
    "To let a figure change over time": f"Empty its cell, and add a row on '{FORECASTS}' with the "
    "family or resource, the parameter, and a value in each period.",
    "To remanufacture": "Fill in the family's columns that end in _reman, and its max_returns. If "
    "customers take such a unit as a new one, leave out its demand and price, and set "
    "demand_model to pooled.",
    "To allow selling less": "A forecast is served in full, unless min_service_new or "
    "min_service_reman is below 1.",
    "To add a project or a resource": f"Fill in a row on '{PROJECTS}' or '{RESOURCES}'. If you "
    "have none, leave the sheet empty or delete it.",
    "To weigh investments over years": "Give a discount_rate above, and profit is a present value. "
    "Give a project a latest_start, and its best start is chosen. With the closing_value columns "
    f"on '{FAMILIES}', opening and closing stock have a value.",
    "To count heating and lighting": f"Give site_emission on '{CARBON}', and any project's "
    f"site_emission_saving on '{PROJECTS}'.",
    "To add or remove a period": f"Add or delete its column on '{FORECASTS}' and on '{CARBON}'.",
    "To rename or remove a family or a resource": "Do so on every sheet that names it, and in any "
    "heading.",
    "Units are never converted": "Keep to one currency and one unit of carbon, and give amounts "
    "for one period. Shares run from 0 to 1. The currency and the carbon_unit on "
    f"'{PLANT}' only name the units.",
    "When you have saved it": "'mrplan check' with its name lists every fault by its cell. "
    "'mrplan epsilon' gives the trade-off between profit and emissions.",
}

FOLDED = "More optional columns are folded away on the left. Press the + above to open them."
