"""Times the Pareto front of plants that set prices, beside an ε-constraint loop over SCIP.

    python -m experiments.benchmarks.front [NAME ...]

A name is an instance's, such as `market-5`; all of them take about a quarter of an hour. Needs the
scip extra, and psutil. docs/benchmarks.md explains the columns.
"""

import json
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import mrplan
from experiments.benchmarks.timing import MODELS, columns_of, gap_scales, timed, timed_epsilon

# Instance, points, gap, cores, our time limit.
WORK = [
    ("paper", 20, 1e-4, 1, 300),
    ("paper", 200, 1e-4, 1, 300),
    ("market-5", 20, 1e-4, 1, 300),
    ("paper-52", 20, 1e-3, 2, 300),
    ("market-52", 20, 1e-3, 2, 300),
    ("market-520", 20, 1e-2, 2, 120),
    ("market-3x12", 20, 1e-3, 2, 120),
    ("market-10x12", 20, 2e-3, 2, 180),
    ("market-30x12", 20, 5e-3, 2, 300),
]
GENERATED = {
    "market-520": {"periods": 520},
    "market-30x12": {"periods": 12, "demand_model": "market", "families": 30, "projects": 0},
}
SCIP_ON_PAPER = 600
"""Seconds. On `paper` SCIP runs until it is done; elsewhere it gets as long as we took."""


def scip_loop(source, limits, absolute_gaps, seconds):
    """Solve the exact model with SCIP at each emission limit, and print bounds and profits.

    Each limit gets an even share of the time left. This runs in a child process, to be timed.
    """
    from mrplan.solvers.exact.backends.scip_process import solve_with_scip

    model, found = mrplan.build_model(mrplan.read_instance(source)), []
    end = time.time() + seconds
    for left, limit, gap in zip(range(len(limits), 0, -1), limits, absolute_gaps, strict=True):
        model.emission_limit.value = limit
        bound, plan, _ = solve_with_scip(model, gap, max(end - time.time(), 0.1) / left)
        found.append([bound, model.profit() if plan else -np.inf])
    print(json.dumps(found))


def scip_cells(source, limits, profit, gap, our_seconds):
    scale = gap_scales(profit)
    seconds = SCIP_ON_PAPER if source == "paper" else our_seconds
    task = json.dumps([str(source), limits.tolist(), (gap * scale).tolist(), seconds])
    found, took, _ = timed("-m", __spec__.name, task)
    bound, its_profit = np.array(found).T
    has_plan = np.isfinite(its_profit)
    left = ((bound - its_profit) / scale)[has_plan].max(initial=0)
    if has_plan.all() and left <= 1.01 * gap:
        outcome = f"done, {took / our_seconds:.0f} times as long"
    elif has_plan.all():
        outcome = f"gap {left:.1e}"
    else:
        outcome = f"no plan at {(~has_plan).sum()} of the limits"
    lead = f"{((its_profit - profit) / scale).max():.1e}" if has_plan.any() else ""
    return [f"{took:.0f} s: {outcome}", lead]


def row(source, points, gap, cores, seconds):
    repeats = 3 if source == "paper" else 1
    runs = [timed_epsilon(source, points, gap, cores, seconds) for _ in range(repeats)]
    front, took, memory = sorted(runs, key=lambda run: run[1])[len(runs) // 2]
    limits, profit = columns_of(front, "emission_limit", "profit")
    cells = [f"{Path(source).stem}, {len(limits)} points", f"{gap:.0e}", str(cores)]
    cells += [f"{took:.1f} s, {memory:.0f} MB", f"{front['gap']:.1e}"]
    if points != 20:
        return [*cells, "", ""]

    return cells + scip_cells(source, limits, profit, gap, took)


def main(names):
    print("| Work | Gap asked | Cores | mrplan | Gap proven | SCIP | SCIP's lead |")
    print("|---|---:|---:|---:|---:|---|---:|")
    with tempfile.TemporaryDirectory() as scratch:
        sources = {file.stem: file for file in [*MODELS.glob("*.toml"), *MODELS.glob("plants/*")]}
        for name, arguments in GENERATED.items():
            sources[name] = Path(scratch, f"{name}.toml")
            mrplan.write_instance(mrplan.generate(seed=1, **arguments), sources[name])
        for name, *settings in WORK:
            if name in names or not names:
                print("|", " | ".join(row(sources.get(name, name), *settings)), "|", flush=True)


if __name__ == "__main__":
    is_scips_task = sys.argv[1:] and sys.argv[1].startswith("[")
    scip_loop(*json.loads(sys.argv[1])) if is_scips_task else main(sys.argv[1:])
