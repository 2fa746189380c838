"""Compares the speed and quality of the built-in metaheuristics with pymoo's.

    python -m experiments.benchmarks.search speed     # whole processes, 200,000 evaluations
    python -m experiments.benchmarks.search quality   # IGD over 30 seeds, 20,000 evaluations

Needs the pymoo extra.
"""

import statistics
import subprocess
import sys
import time
from collections import deque

from pymoo.algorithms.moo.gde3 import GDE3
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.repair import Repair
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize

import mrplan
from mrplan.solvers.search.problem import Population, Problem, evaluate_vectors

PAPER = mrplan.read_instance("paper")


class SameRepair(Repair):
    """Lets pymoo's population keep repaired plans, as ours does."""

    def _do(self, problem, vectors, **kwargs):
        return evaluate_vectors(PAPER, vectors).vectors


def pymoo_run(problem, seed, evaluations, algorithm="nsga2", **more):
    """The objectives of the front that pymoo's NSGA-II or GDE3 finds with our settings."""
    if algorithm == "nsga2":  # its defaults are ours, but for mutating only nine children in ten
        peer = NSGA2(pop_size=100, mutation=PM(prob=1.0, eta=20), **more)
    else:
        peer = GDE3(pop_size=100, CR=0.9, F=0.5, gamma=None, de_repair="to-bounds", **more)
    return minimize(problem, peer, ("n_eval", evaluations), seed=seed).F


def igd_of_both(name, seed, evaluations=20_000, algorithm="nsga2"):
    import moocore
    import numpy as np
    from pymoo.problems import get_problem

    from mrplan.solvers.search.registry import BUILT_IN
    from mrplan.solvers.search.run import iterate

    if name == "paper":
        reference = mrplan.compare(runs=1, evaluations=1, jobs=1).references["paper"]
        ours = mrplan.search(algorithm=algorithm, seed=seed, evaluations=evaluations)
        theirs = pymoo_run(mrplan.to_pymoo(), seed, evaluations, algorithm, repair=SameRepair())
        fronts = ours, theirs * [1, -1]
        return [mrplan.score(found, reference=reference).indicators["igd"] for found in fronts]
    zdt = get_problem(name)

    def evaluate_zdt(_, vectors):
        vectors = vectors.clip(zdt.xl, zdt.xu)
        return Population.of(vectors, zdt.evaluate(vectors), np.zeros(len(vectors)))

    problem = Problem(PAPER, evaluations, evaluate=evaluate_zdt)
    problem.lower, problem.upper = zdt.xl, zdt.xu
    ours = zdt.evaluate(deque(iterate(BUILT_IN[algorithm], problem, seed), maxlen=1).pop())
    fronts = ours, pymoo_run(zdt, seed, evaluations, algorithm)
    return [moocore.igd(found, zdt.pareto_front()) for found in fronts]


def quality():
    from joblib import Parallel, delayed
    from scipy.stats import mannwhitneyu

    print("| Algorithm | Problem | Our median IGD | pymoo's | p, that ours is worse |")
    print("|---|---|---:|---:|---:|")
    problems = {"nsga2": ("zdt1", "zdt2", "zdt3", "paper"), "gde3": ("zdt1", "paper")}
    for algorithm, names in problems.items():
        for name in names:
            runs = (delayed(igd_of_both)(name, seed, algorithm=algorithm) for seed in range(1, 31))
            ours, theirs = zip(*Parallel(-1)(runs), strict=True)
            p = mannwhitneyu(ours, theirs, alternative="greater").pvalue
            ours, theirs = statistics.median(ours), statistics.median(theirs)
            print(f"| {algorithm} | {name} | {ours:.4f} | {theirs:.4f} | {p:.2f} |")


def speed():
    search = ["-m", "mrplan", "search", "--evaluations", "200000", "--algorithm"]
    commands = {"pymoo NSGA-II": ["-m", __spec__.name, "peer"]}
    commands |= {name: [*search, name] for name in ("nsga2", "spcs", "mphcs", "gde3")}
    commands["compare, 3 × 30 runs"] = ["-m", "mrplan", "compare", "--jobs", "2"]
    mrplan.compare(runs=1, evaluations=1, jobs=1)  # fills the cache
    seconds = {name: [] for name in commands}
    for _ in range(3):
        for name, command in commands.items():
            started = time.perf_counter()
            subprocess.run([sys.executable, *command], check=True, capture_output=True)
            seconds[name].append(time.perf_counter() - started)
    peer = statistics.median(seconds["pymoo NSGA-II"])
    print("| Work | Seconds, median of 3 | Times as fast as pymoo |\n|---|---:|---:|")
    for name, times in seconds.items():
        took = statistics.median(times)
        print(f"| {name} | {took:.1f} | {'' if 'compare' in name else f'{peer / took:.1f}'} |")


if __name__ == "__main__":
    jobs = {
        "speed": speed,
        "quality": quality,
        "peer": lambda: pymoo_run(mrplan.to_pymoo(), 1, 200_000),
    }
    jobs.get(sys.argv[-1], lambda: sys.exit(__doc__))()
