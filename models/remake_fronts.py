"""Remake the reference fronts of the benchmark suite, and print the table in models/README.md.

    python models/remake_fronts.py

Each front has 100 points. To keep the repository small, its page is left out; loading the folder
and saving it elsewhere makes one.
"""

import json
from pathlib import Path

import mrplan
from mrplan.experiments.reference import POINTS, usual_gap

HERE = Path(__file__).parent

print("| Instance | Periods | Profit | Emissions | Proven gap | Envelope distance |")
print("|---|---:|---:|---:|---:|---:|")
for instance in sorted(
    map(mrplan.read_instance, HERE.glob("*.toml")), key=lambda i: (i.periods, i.name)
):
    front = mrplan.epsilon(instance, points=POINTS, gap=usual_gap(instance.periods), time_limit=900)
    folder = HERE / "fronts" / instance.name
    mrplan.save(front, folder, force=True)
    (folder / "report.html").unlink()
    run = json.loads((folder / "run.json").read_text(encoding="utf-8"))
    run["files"].remove("report.html")
    (folder / "run.json").write_text(json.dumps(run) + "\n", encoding="utf-8")
    ranges = (f"{values[0]:.2f} to {values[-1]:.2f}" for values in (front.profit, front.emissions))
    proof = f"{front.gap:.1e}", f"{front.envelope_distance:.3f}"
    print("|", " | ".join([instance.name, str(instance.periods), *ranges, *proof]), "|", flush=True)
