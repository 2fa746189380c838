"""Print the docs' tables of the studies, from `experiments/studies/results/`.

python -m experiments.studies.study_tables
"""

import tomllib
from pathlib import Path

import pandas as pd

HERE = Path(__file__).parent


def read(study, table):
    return pd.read_csv(HERE / "results" / study / f"{table}.csv")


def winners(study):
    """By (instance, one algorithm, another): which is significantly better in IGD, or "neither"."""
    tests = read(study, "tests").query("indicator == 'igd'")
    pairs = [(t.instance, t.first, t.second, t.better) for t in tests.itertuples()]
    return {(i, *order): better for i, a, b, better in pairs for order in ((a, b), (b, a))}


def line(*cells):
    return f"| {' | '.join(cells)} |"


def with_spread(row):
    return f"{row.igd:.3f} ({row.igd_iqr:.3f})"


def protocol_rows():
    """The rows of the table that reproduces the paper's Table 4."""
    for study, words in {"paper-protocol": "The paper's", "fair-protocol": "Fair"}.items():
        for row in read(study, "summary").itertuples():
            protocol = "" if row.Index else f"{words}, {row.runs} runs"
            figures = f"{row.evaluations:,.0f}", with_spread(row), f"{row.ns:g}", f"{row.er:.2f}"
            yield line(protocol, f"`{row.algorithm}`", *figures)


def variant_rows(study):
    """A row a variant and a column an instance, each marked against MPHCS."""
    better = winners(study)
    for name, rows in read(study, "summary").groupby("algorithm", sort=False):
        marks = {name: " ▲", "mphcs": " ▼"}
        cells = [
            f"{row.igd:.3f}" + marks.get(better.get((row.instance, name, "mphcs")), "")
            for row in rows.itertuples()
        ]
        yield line(f"`{name}`", *cells)


def suite_rows():
    """A row an instance. Bold are the best, and those that it does not beat significantly."""
    spec = tomllib.loads((HERE / "suite.toml").read_text(encoding="utf-8"))
    better, by_instance = winners("suite"), read("suite", "summary").groupby("instance", sort=False)
    for entry, (instance, rows) in zip(spec["instances"], by_instance, strict=True):
        best = rows.algorithm[rows.igd.idxmin()]
        cells = [
            with_spread(row)
            if better.get((instance, best, row.algorithm)) == best
            else f"**{with_spread(row)}**"
            for row in rows.itertuples()
        ]
        yield line(f"`{Path(entry['instance']).stem}`", *cells)
    mean_rank = read("suite", "ranks").set_index("algorithm").mean_rank
    yield line("Mean rank", *(f"{mean_rank[name]:.2f}" for name in spec["algorithms"]))


def tables():
    """The rows of each table, by its page."""
    on_the_paper = protocol_rows(), variant_rows("readings"), variant_rows("ablation")
    return {
        "docs/paper.md": ["\n".join(rows) for rows in on_the_paper],
        "experiments/README.md": ["\n".join(suite_rows())],
    }


if __name__ == "__main__":
    for page, texts in tables().items():
        print(page, *texts, "", sep="\n\n")
