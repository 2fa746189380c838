"""Times the Pareto front of linear plants, beside an ε-constraint loop over the textbook MILP.

    python -m experiments.benchmarks.plants [NAME ...]

A name is a plant's, such as `forecast-10x12`; all of them take about a quarter of an hour. Needs
psutil. docs/benchmarks.md explains the columns.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np

from experiments.benchmarks.timing import MODELS, columns_of, gap_scales, timed, timed_epsilon

POINTS, CORES = 20, 2
# Plant, gap, and the time limit of both sides.
WORK = [
    ("forecast-10x12", 1e-4, 300),
    ("starts-10x12", 1e-4, 300),
    ("forecast-50x52", 1e-4, 180),
    ("setups-10x12", 3e-3, 300),
    ("setups-10x12", 3e-3, 17),
]


def textbook_loop(source, limits, absolute_gaps, seconds):
    """Solve the textbook MILP at each emission limit, and print profits and bounds.

    Each limit gets an even share of the time left. This runs in a child process, to be timed.
    """
    end = time.time() + seconds
    from tests.support.textbook import TextbookSolver

    solver, found = TextbookSolver(json.loads(Path(source).read_text(encoding="utf-8"))), []
    for left, limit, gap in zip(range(len(limits), 0, -1), limits, absolute_gaps, strict=True):
        share = max(end - time.time(), 0.1) / left
        solution = solver.best_profit(limit * (1 + 1e-9), gap, share)
        found.append(solution[:2] if solution else (None, -np.inf))
    print(json.dumps(found))


def row(name, gap, seconds):
    source = MODELS / "plants" / f"{name}.json"
    front, took, memory = timed_epsilon(source, POINTS, gap, CORES, seconds)
    limits, profit, bound = columns_of(front, "emission_limit", "profit", "profit_bound")
    scale = gap_scales(profit)
    cells = [f"{name}, {len(limits)} points", f"{gap:.0e}", f"{seconds} s"]
    cells += [f"{took:.1f} s, {memory:.0f} MB", f"{front['gap']:.1e}"]

    task = json.dumps([str(source), limits.tolist(), (gap * scale).tolist(), seconds])
    found, loop_took, loop_memory = timed("-m", __spec__.name, task)
    their_profit, their_bound = np.array(found, dtype=float).T
    if (their_profit > bound + 1e-6 * scale).any() or (profit > their_bound + 1e-6 * scale).any():
        raise SystemExit(f"{name}: one side's plan beats the other's bound.")
    # A plan for one limit serves the higher ones too.
    gaps = (their_bound - np.fmax.accumulate(their_profit)) / scale
    if (gaps <= 1.01 * gap).all():
        outcome = f"{loop_took / took:.0f} times as long"
    elif np.isnan(gaps).any():
        outcome = f"no plan at {np.isnan(gaps).sum()} of the limits"
    else:
        outcome = f"gap {gaps.max():.1e} left"
    return [*cells, f"{loop_took:.0f} s, {loop_memory:.0f} MB, {outcome}"]


def main(names):
    print("| Plant | Gap asked | Time limit | mrplan | Gap proven | Textbook loop |")
    print("|---|---:|---:|---:|---:|---|")
    for name, *settings in WORK:
        if name in names or not names:
            print("|", " | ".join(row(name, *settings)), "|", flush=True)


if __name__ == "__main__":
    is_the_loops_task = sys.argv[1:] and sys.argv[1].startswith("[")
    textbook_loop(*json.loads(sys.argv[1])) if is_the_loops_task else main(sys.argv[1:])
