"""Route 2: any pymoo algorithm. Needs the pymoo extra.

    mrplan experiment solvers/plug-ins.toml

`mrplan.to_pymoo("paper")` also gives a problem with no budget, for pymoo's own `minimize`.
"""

import warnings

from pymoo.algorithms.moo.spea2 import SPEA2, SPEA2Survival
from pymoo.core.termination import NoTermination

import mrplan


def spea2(problem, random, population=100):
    # pymoo's default survival is one object for all runs, and remembers the last run's scaling.
    algorithm = SPEA2(pop_size=population, survival=SPEA2Survival(normalize=True))
    seed = int(random.integers(2**31))
    algorithm.setup(mrplan.to_pymoo(problem), seed=seed, termination=NoTermination())
    while True:
        with warnings.catch_warnings():  # SPEA2 would leave all warnings switched off
            algorithm.next()
        yield algorithm.pop.get("X")
