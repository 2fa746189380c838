"""Times the same Pareto fronts with Ipopt (the ipopt extra) and with its port POUNCE, in turn.

    python -m experiments.benchmarks.ipopt [NAME ...]

A name is an instance's, such as `paper`; all of them take about ten minutes. Needs the ipopt extra,
and psutil.
"""

import sys
from statistics import median

from experiments.benchmarks.timing import MODELS, timed

POINTS, CORES = 20, 2
# Instance, gap, runs.
WORK = {
    "paper": ("paper", 1e-4, 5),
    "market-52": (MODELS / "market-52.toml", 1e-3, 3),
    "market-3x12": (MODELS / "plants/market-3x12.json", 1e-3, 3),
    "market-10x12": (MODELS / "plants/market-10x12.json", 2e-3, 1),
}
MAIN = "from mrplan.cli.main import as_process; as_process()"
PROGRAMS = {
    "casadi": MAIN,
    "pounce-solver": f"import sys; sys.modules['casadi'] = None; {MAIN}",
}


def row(name):
    source, gap, runs = WORK[name]
    arguments = "epsilon", source, "--json", "--points", POINTS, "--gap", gap, "--jobs", CORES
    seconds = {package: [] for package in PROGRAMS}
    for _ in range(runs):
        for package, program in PROGRAMS.items():
            front, took, _ = timed("-c", program, *arguments)
            if front["ipopt"] != package or front["gap"] > gap:
                raise SystemExit(f"{name}: {front['ipopt']} left a gap of {front['gap']:.1e}.")
            seconds[package].append(took)
    extra, bare = map(median, seconds.values())
    return name, f"{gap:.0e}", str(runs), f"{extra:.1f} s", f"{bare:.1f} s", f"{bare / extra:.2f}"


if __name__ == "__main__":
    print("| Instance | Gap | Runs | With the extra | Without | Ratio |")
    print("|---|---:|---:|---:|---:|---:|")
    for name in sys.argv[1:] or WORK:
        print("|", " | ".join(row(name)), "|", flush=True)
