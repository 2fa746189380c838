"""Run the studies of this folder, and write their tables to `experiments/studies/results/`.

    python -m experiments.studies.run_studies [NAME ...]

A name is a spec's, such as `suite`; without any, all are run. The docs quote these tables, and a
test checks that they match. `fair-protocol` also draws the picture in docs/paper.md. Each study's
whole folder, from which it resumes, goes to the top-level `results/`, which git ignores.
"""

import shutil
import sys
from pathlib import Path

import mrplan

HERE = Path(__file__).parent
TABLES = "summary", "tests", "ranks", "runs"


def run_study(name):
    work = HERE.parents[1] / "results" / name
    study = mrplan.experiment(HERE / f"{name}.toml", out=work, force=True)
    if len(study.failures):
        sys.exit(f"{name}: {study.failures.error.iloc[0]}")
    if name == "fair-protocol":
        shutil.copy(work / "fronts.png", HERE.parents[1] / "docs" / "fronts.png")
    folder = HERE / "results" / name
    folder.mkdir(parents=True, exist_ok=True)
    for table in TABLES:
        rows = getattr(study, table).drop(columns="seconds", errors="ignore")
        rows.to_csv(folder / f"{table}.csv", index=False, float_format="%.6g", lineterminator="\n")
    print(name, *study.verdict, sep="\n  ")


if __name__ == "__main__":
    for name in sys.argv[1:] or sorted(spec.stem for spec in HERE.glob("*.toml")):
        run_study(name)
