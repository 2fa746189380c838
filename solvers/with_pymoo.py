"""An example of running any pymoo algorithm as a plug-in. Needs the pymoo extra.

    mrplan experiment solvers/plug-ins.toml

`mrplan.to_pymoo("paper")` also gives a problem with no budget, for pymoo's own `minimize`.
"""

import math
import warnings

import numpy as np
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.algorithms.moo.spea2 import SPEA2, SPEA2Survival
from pymoo.util.ref_dirs import get_reference_directions

import mrplan


def generations(algorithm, problem, random):
    """Run any pymoo algorithm on the problem's budget, and yield after each generation."""
    # RVEA paces itself by the budget, so pymoo is told it too. It is given the first population
    # on top, so that it never ends early: mrplan stops the run in any case.
    if math.isfinite(problem.max_evaluations):
        termination = "n_eval", problem.max_evaluations + algorithm.pop_size
    else:
        termination = "n_gen", problem.max_iterations + 1
    seed = int(random.integers(2**31))
    algorithm.setup(mrplan.to_pymoo(problem), seed=seed, termination=termination)
    while algorithm.has_next():
        generation = algorithm.n_gen
        with warnings.catch_warnings():  # SPEA2 would leave all warnings switched off
            while algorithm.n_gen == generation and algorithm.has_next():
                algorithm.next()  # for MOEA/D, this is a single evaluation
        yield np.vstack([algorithm.pop.get("X"), algorithm.opt.get("X")])


def spea2(problem, random, population=100):
    # pymoo's default survival is one object for all runs, and remembers the last run's scaling.
    algorithm = SPEA2(pop_size=population, survival=SPEA2Survival(normalize=True))
    return generations(algorithm, problem, random)


def moead(problem, random, population=100):
    directions = get_reference_directions("uniform", 2, n_partitions=population - 1)
    return generations(MOEAD(directions), problem, random)


def rvea(problem, random, population=100):
    directions = get_reference_directions("uniform", 2, n_partitions=population - 1)
    return generations(RVEA(directions), problem, random)
