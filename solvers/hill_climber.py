"""An example of your own algorithm: a hill climber, plugged in as `hill_climber:climb`.

    mrplan experiment solvers/plug-ins.toml

An algorithm takes the problem and a seeded generator, evaluates batches through the problem, and
yields its best decision vectors after each iteration. mrplan stops it when the budget is spent.
"""

import moocore


def climb(problem, random, batch=100, step=0.1):
    """Nudge a few variables of non-dominated plans, and keep what is not dominated."""
    best = problem.evaluate(problem.sample(random, batch))
    while True:
        best = best[best.violation == best.violation.min()]
        best = best[moocore.is_nondominated(best.objectives)]
        yield best.vectors
        parents = best.vectors[random.integers(len(best), size=batch)]
        nudged = random.random(parents.shape) < 0.2
        moves = random.normal(0, step, parents.shape) * (problem.upper - problem.lower)
        best = best + problem.evaluate(parents + nudged * moves)
