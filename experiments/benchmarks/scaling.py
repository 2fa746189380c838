"""Times reading, evaluating and searching on a small instance and on one ten times as large.

    python -m experiments.benchmarks.scaling

The sizes are 52 and 520 periods, and 5 and 50 families. The script also times `mrplan --help`, and
the refusal of a file that is too large.
"""

import subprocess
import sys
import tempfile
import timeit
from functools import partial
from pathlib import Path

import numpy as np

import mrplan


def reading(instance, stem):
    work = {}
    for suffix in ("toml", "csv", "xlsx"):
        mrplan.write_instance(instance, path := stem.with_suffix(f".{suffix}"))
        work[f"Read a .{suffix} instance"] = partial(mrplan.read_instance, path)
    return work


def evaluating(instance, count):
    prices = np.repeat(0.7 * instance.data.max_price[None], count, axis=0)
    plans = mrplan.Plans(np.ones(prices.shape), prices, np.zeros(prices.shape[:2]))
    return {
        f"Evaluate {count:,} plans": lambda: (
            mrplan.evaluate(instance, plans=plans).evaluated.feasible
        )
    }


def for_periods(periods, folder):
    instance = mrplan.generate(periods)
    work = reading(instance, Path(folder, f"{periods}")) | evaluating(instance, 1000)
    for name in ("mphcs", "nsga2"):
        work[f"{name}, 5,000 evaluations"] = partial(
            mrplan.search, instance, algorithm=name, evaluations=5000
        )
    return work


def for_families(families, folder):
    instance = mrplan.generate(52, families=families, resources=2, projects=6, setups=True)
    work = reading(instance, Path(folder, f"{families}")) | evaluating(instance, 10)
    work |= evaluating(instance, 100)
    return work | {"Build the Pyomo model": partial(mrplan.build_model, instance)}


def best_of_three(job):
    return 1000 * min(timeit.repeat(job, number=1, repeat=3))


def print_growth(jobs, size, what):
    print(f"| Work | {size} {what} | {10 * size} {what} | Ratio |\n|---|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as scratch:
        small, large = jobs(size, scratch), jobs(10 * size, scratch)
        for name in small:
            a, b = best_of_three(small[name]), best_of_three(large[name])
            print(f"| {name} | {a:.0f} ms | {b:.0f} ms | {b / a:.1f} |")
    print()


def refuse(path):
    try:
        mrplan.read_instance(path)
    except mrplan.InputError:
        return
    raise SystemExit(f"{path.name} was not refused.")


def main():
    print_growth(for_periods, 52, "periods")
    print_growth(for_families, 5, "families")
    ask = partial(subprocess.check_output, [sys.executable, "-m", "mrplan", "--help"])
    print(f"`mrplan --help` answers in {best_of_three(ask):.0f} ms.")
    with tempfile.TemporaryDirectory() as scratch:
        huge = Path(scratch, "huge.csv")
        huge.write_text("carbon_cap,carbon_price\n" + "1000,0.25\n" * 2_000_000, encoding="utf-8")
        took = best_of_three(partial(refuse, huge))
    print(f"A CSV of 2,000,000 periods is refused in {took:.0f} ms.")


if __name__ == "__main__":
    main()
