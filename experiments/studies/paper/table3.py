"""Evaluate the eleven plans of the paper's Table 3, and compare them with the Pareto front.

    python -m experiments.studies.paper.table3

The CSV files here hold figures from Tables 3 and 4 of Guo et al. (2021).
"""

from pathlib import Path

import pandas as pd

import mrplan
from mrplan.reports.tables import markdown

HERE = Path(__file__).parent

printed = pd.read_csv(HERE / "table3-objectives.csv")
judged = mrplan.evaluate(plans=HERE / "table3.csv", front=mrplan.epsilon(points=100)).points
table = {
    "Plan": printed.label,
    "Profit, printed": printed.printed_profit,
    "Profit": judged.profit,
    "Emissions, printed": printed.printed_emissions,
    "Emissions": judged.emissions,
    "Extra profit possible": judged.extra_profit,
    "Emissions avoidable": judged.avoidable_emissions,
}
print(markdown({name: values.tolist() for name, values in table.items()}))
