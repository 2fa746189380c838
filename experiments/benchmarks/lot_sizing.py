"""Compares mrplan's costs and lower bounds with those published for lot-sizing instances.

    python -m experiments.benchmarks.lot_sizing FOLDER

The instances are not part of this project; docs/benchmarks.md gives their sources. FOLDER holds
them as mrplan's JSON files, with no revenue and no emissions, and a `known.csv` with the columns
`instance`, `profit_of_a_known_plan` and `proven_bound`. Both figures are negated costs. Other
instances in the folder are passed over. The script fails if either side's plan costs less than the
other's lower bound. Needs psutil.
"""

import argparse
import csv
import sys
import warnings
from pathlib import Path

import mrplan
from experiments.benchmarks.timing import timed

SECONDS = 57
TOLERANCE = 1e-5
"""The share of the published cost by which a plan may pass a bound, for rounding."""


def is_lot_sizing(path):
    with warnings.catch_warnings(action="ignore"):
        data = mrplan.read_instance(path).data
    return data.is_linear and not (data.max_price.any() or data.emission.any())


def row(path, known):
    """An instance's row of the table, and whether our figures contradict the published ones."""
    published = -float(known["profit_of_a_known_plan"])
    published_bound = -float(known["proven_bound"])
    front, seconds, _ = timed("-m", "mrplan", "epsilon", path, "--json", "--time-limit", SECONDS)
    cost, bound = (-front["points"][-1][key] for key in ("profit", "profit_bound"))
    excess, noise = cost / published - 1, TOLERANCE * published
    contradicts = bound > published + noise or cost < published_bound - noise
    cells = [path.stem, f"{published:,.1f}", f"{cost:,.1f}", f"{excess:z.2%}", f"{bound:,.1f}"]
    cells += [f"{front['gap']:.2%}", f"{seconds:.0f}"]
    return cells, contradicts


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    if not (folder / "known.csv").is_file():
        return f"{folder} holds no known.csv."
    with (folder / "known.csv").open(encoding="utf-8", newline="") as file:
        known = {folder / f"{line['instance']}.json": line for line in csv.DictReader(file)}
    if not (paths := [path for path in known if path.is_file() and is_lot_sizing(path)]):
        return f"{folder} holds no lot-sizing instance that known.csv lists."

    print("| Instance | Published cost | Our plan | Above it | Our lower bound | Gap | Seconds |")
    print("|---|---:|---:|---:|---:|---:|---:|")
    failed = []
    for path in paths:
        cells, contradicts = row(path, known[path])
        print("|", " | ".join(cells), "|", flush=True)
        failed += [path.stem] if contradicts else []
    return f"At odds with the published figures: {', '.join(failed)}" if failed else 0


if __name__ == "__main__":
    sys.exit(main())
