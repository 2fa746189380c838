"""What the sheets tell a planner who has read nothing else."""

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
    PLANT: "Type over the yellow cells on each sheet. An empty one takes its default.",
    FAMILIES: "A row for each family. A value here holds for all periods; one that changes goes "
    f"on '{FORECASTS}' instead. A row named {ALL} gives defaults.",
    FORECASTS: "A row for each figure that changes over time: a family's demand, price or cost, or "
    "a resource's capacity. A column for each period.",
    RESOURCES: "A row for each line or shop. A family's own time goes in its row on "
    f"'{FAMILIES}', or in a further row here.",
    PROJECTS: "A row for each project, with its cost and what it saves for one family or for "
    f"{ALL}. For a further family, repeat the project's name in a new row.",
    CARBON: "Give one value for all periods, or one in each period. The cap is for one period.",
    RULES: f"A linear constraint in each row, such as {EXAMPLE}",
}

HOW_TO = (
    f"Add a family: fill in a row on '{FAMILIES}'. If its demand changes over time, give it a "
    f"row on '{FORECASTS}' too.",
    f"Let a figure change over time: empty its cell, and add a row on '{FORECASTS}' with the "
    "family or resource, and the column's heading as the parameter.",
    f"Add a project or a resource: fill in a row on '{PROJECTS}' or '{RESOURCES}'. With none, "
    "leave the sheet empty or delete it.",
    f"Add or remove a period: add or delete its column on '{FORECASTS}' and on '{CARBON}'.",
    "Rename or remove a family or a resource: do so on every sheet that names it.",
    "Keep remarks: add a column headed 'note'.",
    "Units are never converted. Keep to one currency and one unit of carbon, and give amounts "
    "for one period. Shares run from 0 to 1.",
    "Then save, and run 'mrplan check' on it: that names the cell of every fault. "
    "'mrplan epsilon' gives the trade-off of profit and emissions.",
)

FOLDED = "More are folded away: press + above this column."
