"""The certified front beside SCIP. Needs the scip extra, and psutil.

    python -m experiments.benchmarks.front [NAME ...]

Takes about a quarter of an hour. docs/benchmarks.md explains the columns.
"""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

import mrplan

MODELS = Path(__file__).parents[2] / "models"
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


def timed(*arguments):
    """Run a Python process. Returns the JSON that it prints, its seconds and peak megabytes."""
    with tempfile.TemporaryFile() as out:
        started, peak = time.perf_counter(), 0
        process = psutil.Popen(
            [sys.executable, *map(str, arguments)], stdout=out, stderr=subprocess.DEVNULL
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.03)
        seconds = time.perf_counter() - started
        out.seek(0)
        return json.load(out), seconds, peak / 1e6


def timed_epsilon(source, points, gap, cores, seconds):
    """`timed`, for `mrplan epsilon` with a time limit of so many seconds."""
    command = "-m", "mrplan", "epsilon", source, "--json", "--points", points, "--gap", gap
    return timed(*command, "--jobs", cores, "--time-limit", seconds)


def columns_of(front, *keys):
    """Arrays from the points of a front in JSON."""
    return [np.array([point[key] for point in front["points"]]) for key in keys]


def gap_scales(profit):
    """For each point of a whole front, what its gap is a share of."""
    return np.maximum(np.abs(profit), abs(profit[-1]))


def scip_loop(source, limits, absolute_gaps, seconds):
    """What one would do without mrplan. Each limit gets an even share of the time left.

    Prints SCIP's bound and its best plan's profit at each limit.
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
    found, took, _ = timed(
        __file__, json.dumps([str(source), limits.tolist(), (gap * scale).tolist(), seconds])
    )
    bound, its_profit = np.array(found).T
    has_plan = np.isfinite(its_profit)
    left = ((bound - its_profit) / scale)[has_plan].max(initial=0)
    if has_plan.all() and left <= 1.01 * gap:
        evaluated = f"done, {took / our_seconds:.0f} times as long"
    elif has_plan.all():
        evaluated = f"gap {left:.1e}"
    else:
        evaluated = f"no plan at {(~has_plan).sum()} of the limits"
    lead = f"{((its_profit - profit) / scale).max():.1e}" if has_plan.any() else ""
    return [f"{took:.0f} s: {evaluated}", lead]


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
