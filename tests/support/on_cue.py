"""Make a solver go wrong at a chosen moment."""

from itertools import count

import highspy
import numpy as np


def after(calls, monkeypatch, owner, name, replacement):
    real, made = getattr(owner, name), count()
    monkeypatch.setattr(owner, name, lambda *a: real(*a) if next(made) < calls else replacement(*a))


def fail_highs_after(calls, monkeypatch, status):
    wrong = getattr(highspy.HighsModelStatus, status)
    after(calls, monkeypatch, highspy.Highs, "getModelStatus", lambda _: wrong)


def spoil_multipliers(monkeypatch):
    real, random = highspy.Highs.getSolution, np.random.default_rng(0)

    def noisy(highs):
        solution = real(highs)
        solution.row_dual = solution.row_dual * random.uniform(0.5, 1.5, len(solution.row_dual))
        return solution

    monkeypatch.setattr(highspy.Highs, "getSolution", noisy)


def fail_first_milp_tries(monkeypatch, tries):
    """Each MILP ends in a solve error so many times. Gives the list of the failed solvers."""
    real, failed, made = highspy.Highs.run, [], count()

    def run(highs):
        is_milp = highspy.HighsVarType.kInteger in highs.getLp().integrality_
        if is_milp and next(made) % (tries + 1) < tries:
            highs.getModelStatus = lambda: highspy.HighsModelStatus.kSolveError
            failed.append(highs)
            return highspy.HighsStatus.kError
        return real(highs)

    monkeypatch.setattr(highspy.Highs, "run", run)
    return failed
