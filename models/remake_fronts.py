"""Remake the reference fronts of the benchmark suite, and print the table in models/README.md.

    python models/remake_fronts.py [NAME ...]

Each front has 100 points. To keep the repository small, its report.html is left out; loading the
folder and saving it elsewhere makes one.
"""

import json
import sys
from pathlib import Path

import mrplan
from mrplan.experiments.reference import POINTS, usual_gap

HERE = Path(__file__).parent
WIDEST_GAP = 1e-3
ONE_FAMILY = [
    f"{model}-{periods}.toml" for periods in (5, 12, 26, 52) for model in ("market", "paper")
]
PLANTS = ["example.toml", "forecast-10x12.json", "mixed-2x4.toml", "market-3x12.json"]
SUITE = [HERE / name for name in ONE_FAMILY] + [HERE / "plants" / name for name in PLANTS]


def remake(file):
    instance = mrplan.read_instance(file)
    gap = min(usual_gap(instance), WIDEST_GAP)
    front = mrplan.epsilon(instance, points=POINTS, gap=gap, time_limit=1800)
    folder = HERE / "fronts" / file.stem
    mrplan.save(front, folder, force=True)
    (folder / "report.html").unlink()
    run = json.loads((folder / "run.json").read_text(encoding="utf-8"))
    run["files"].remove("report.html")
    (folder / "run.json").write_text(json.dumps(run) + "\n", encoding="utf-8")
    return front


def span(values):
    decimals = 0 if abs(values[-1]) >= 1e4 else 2
    return f"{values[0]:,.{decimals}f} to {values[-1]:,.{decimals}f}"


if __name__ == "__main__":
    print("| Instance | Families × periods | Profit | Emissions | Proven gap | Envelope distance |")
    print("|---|---:|---:|---:|---:|---:|")
    for file in SUITE:
        if file.stem in sys.argv[1:] or not sys.argv[1:]:
            front = remake(file)
            size = f"{len(front.instance.families) or 1} × {front.instance.periods}"
            proof = f"{front.gap:.1e}", f"{front.envelope_distance:.3f}"
            cells = file.stem, size, span(front.profit), span(front.emissions), *proof
            print("|", " | ".join(cells), "|", flush=True)
