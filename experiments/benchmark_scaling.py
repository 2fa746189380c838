"""How reading, evaluating and searching grow from 52 to 520 periods, and how soon help comes.

python experiments/benchmark_scaling.py
"""

import subprocess
import sys
import tempfile
import timeit
from functools import partial
from pathlib import Path

import numpy as np

import mrplan


def jobs(periods, folder):
    instance = mrplan.generate(periods)
    work = {}
    for suffix in ("toml", "csv", "xlsx"):
        mrplan.write_instance(instance, path := Path(folder, f"{periods}.{suffix}"))
        work[f"Read a .{suffix} instance"] = partial(mrplan.read_instance, path)
    shape = 1000, 2, periods
    plans = mrplan.Plans(np.ones(shape), np.full(shape, [[7.0], [5.0]]), np.zeros((1000, 2)))
    work["Evaluate 1,000 plans"] = lambda: mrplan.evaluate(instance, plans=plans).outcome.feasible
    for name in ("mphcs", "nsga2"):
        work[f"{name}, 5,000 evaluations"] = partial(
            mrplan.search, instance, algorithm=name, evaluations=5000
        )
    return work


def best_of_three(job):
    return 1000 * min(timeit.repeat(job, number=1, repeat=3))


print("| Work | 52 periods | 520 periods | Ratio |\n|---|---:|---:|---:|")
with tempfile.TemporaryDirectory() as scratch:
    small, large = jobs(52, scratch), jobs(520, scratch)
    for name in small:
        a, b = best_of_three(small[name]), best_of_three(large[name])
        print(f"| {name} | {a:.0f} ms | {b:.0f} ms | {b / a:.1f} |")
ask = partial(subprocess.check_output, [sys.executable, "-m", "mrplan", "--help"])
print(f"\n`mrplan --help` answers in {best_of_three(ask):.0f} ms.")


def refuse(path):
    try:
        mrplan.read_instance(path)
    except mrplan.InputError:
        return
    raise SystemExit(f"{path.name} was not refused.")


with tempfile.TemporaryDirectory() as scratch:
    huge = Path(scratch, "huge.csv")
    huge.write_text("carbon_cap,carbon_price\n" + "1000,0.25\n" * 2_000_000, encoding="utf-8")
    print(
        f"A CSV of 2,000,000 periods is refused in {best_of_three(partial(refuse, huge)):.0f} ms."
    )
