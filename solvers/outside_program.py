"""An example of an outside program, whose plans reach mrplan through a CSV file.

    python solvers/outside_program.py my_plans.csv
    mrplan epsilon --points 100 --out reference
    mrplan score my_plans.csv --reference reference

The program does not import mrplan. It writes rule-of-thumb plans for the paper's example, which
`score` evaluates itself. A file with just the columns emissions and profit works too.
"""

import csv
import sys
from pathlib import Path

with Path(sys.argv[1]).open("x", newline="", encoding="utf-8") as file:
    writer = csv.writer(file)
    decisions = ["production", "price", "investment"]
    writer.writerow(["point", "period", *(f"{d}_{p}" for d in decisions for p in ("new", "reman"))])
    for point, share in enumerate([0, 0.25, 0.5, 0.75, 1], 1):
        for period in range(1, 6):
            writer.writerow([point, period, 5, 4 * share, 6, 4, 0.9, 0.7 * share])
