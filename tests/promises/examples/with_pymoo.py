"""Route 2: any pymoo algorithm. Needs the pymoo extra.

    mrplan experiment solvers/plug-ins.toml

`mrplan.to_pymoo("paper")` also gives a problem with no budget, for pymoo's own `minimize`.
"""

from pymoo.algorithms.moo.spea2 import SPEA2
from pymoo.core.termination import NoTermination

import mrplan


def spea2(problem, random, population=100):
    algorithm = SPEA2(pop_size=population)
    seed = int(random.integers(2**31))
    algorithm.setup(mrplan.to_pymoo(problem), seed=seed, termination=NoTermination())
    while True:
        algorithm.next()
        yield algorithm.pop.get("X")
