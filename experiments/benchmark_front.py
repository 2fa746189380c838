"""The certified front beside SCIP and Ipopt multi-start. Needs the scip extra, and psutil.

    python experiments/benchmark_front.py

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

MODELS = Path(__file__).parents[1] / "models"
# Instance, points, gap, cores, our time limit, SCIP's time limit.
WORK = [
    ("paper", 20, 1e-4, 1, 300, 600),
    ("paper", 200, 1e-4, 1, 300, None),
    ("market-5", 20, 1e-4, 1, 300, 100),
    ("paper-12", 20, 1e-3, 2, 60, 60),
    ("market-12", 20, 1e-3, 2, 60, 60),
    ("paper-52", 20, 1e-2, 2, 300, 60),
    ("market-52", 20, 1e-2, 2, 300, 60),
    ("market-520", 20, 1e-2, 2, 120, None),
]
IPOPT_SECONDS = 20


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


def scip_loop(source, limits, absolute_gap, seconds):
    """What one would do without mrplan. Each limit gets an even share of the time left."""
    from mrplan.solvers.exact.priced.scip_process import solve_with_scip

    model, end, gaps = mrplan.build_model(mrplan.read_instance(source)), time.time() + seconds, []
    for left, limit in zip(range(len(limits), 0, -1), limits, strict=True):
        model.emission_limit.value = limit
        bound, plan, _ = solve_with_scip(model, absolute_gap, max(end - time.time(), 0.1) / left)
        gaps.append(bound - model.profit() if plan else float("inf"))
    print(json.dumps(max(gaps)))


def row(source, points, gap, cores, seconds, scip_seconds):
    command = "-m", "mrplan", "epsilon", source, "--json", "--points", points, "--gap", gap
    command += "--jobs", cores, "--time-limit", seconds
    runs = [timed(*command) for _ in range(3 if source == "paper" else 1)]
    front, took, memory = sorted(runs, key=lambda run: run[1])[len(runs) // 2]
    limits, profit = (
        np.array([p[k] for p in front["points"]]) for k in ("emission_limit", "profit")
    )
    scale = np.abs(profit[[0, -1]]).max()
    cells = [f"{Path(source).stem}, {len(limits)} points", f"{gap:.0e}", str(cores)]
    cells += [f"{took:.1f} s, {memory:.0f} MB", f"{front['gap']:.1e}"]
    if points != 20:
        return [*cells, "", "", ""]

    if scip_seconds:
        task = json.dumps([str(source), limits.tolist(), gap * scale, scip_seconds])
        left, scip_took, _ = timed(__file__, task)
        is_done = left <= 1.01 * gap * scale
        outcome = (
            f"{scip_took / took:.0f} times as long" if is_done else f"gap {left / scale:.1e} left"
        )
        cells.append(f"{scip_took:.0f} s, {outcome}")
    else:
        cells.append("not run")
    local = mrplan.epsilon(source, limits=limits, solver="ipopt", time_limit=IPOPT_SECONDS)
    cells.append(f"{local.run['seconds']:.0f} s, {((profit - local.profit) / scale).max():.1e}")
    found = np.vstack(
        [mrplan.search(source, algorithm=a).objectives for a in ("mphcs", "spcs", "nsga2")]
    )
    within = found[:, :1] <= limits
    lead = np.where(within, found[:, 1:] - profit, -np.inf).max() / scale
    return [*cells, f"{lead:.1e}"]


def main():
    print(
        "| Work | Gap asked | Cores | mrplan | Gap proven | SCIP "
        "| Ipopt alone, shortfall | Metaheuristics' lead |"
    )
    print("|---|---:|---:|---:|---:|---|---|---:|")
    with tempfile.TemporaryDirectory() as scratch:
        sources = {"paper": "paper", "market-520": Path(scratch, "market-520.toml")}
        mrplan.write_instance(mrplan.generate(520, seed=1), sources["market-520"])
        for name, *settings in WORK:
            cells = row(sources.get(name, MODELS / f"{name}.toml"), *settings)
            print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    scip_loop(*json.loads(sys.argv[1])) if sys.argv[1:] else main()
