"""Numerical tolerances, each with its reason.

*Scaled* means in multiples of `Data.units`, in which profit and emissions are near 1.
"""

# Better plans than a given one

SAME_PROFIT_AS_GIVEN = 1e-9
"""Share of a given plan's scaled profit, or of 1. A plan that earns this much less earns the same:
a solver meets a level of profit no more closely."""

ROOT_BRACKET_WIDTH = 1e-7
"""Share of scaled emissions, or of 1. The search for the least emissions at a profit ends once its
bracket is this narrow, which is as finely as the LP solvers tell two limits apart."""

NO_GAIN = 1e-12
"""Scaled. A better plan's gain that is smaller is the evaluator's rounding, and is shown as 0."""
