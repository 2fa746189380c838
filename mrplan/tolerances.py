"""Every numerical tolerance of the package, each with its unit and its reason.

Most are shares of an instance's typical sizes (`Data.units`), so they mean the same in any units.
The options that a solver itself takes are with its back end, in `solvers/exact/backends/`.
"""

# Comparing figures

SAME_FIGURE = 1e-12
"""Relative. Two figures this near are the same: a spreadsheet keeps only 15 digits."""

CANCELLATION_ERROR = 1e-12
"""Relative. A difference this small beside its terms is what rounding left of zero."""

# Evaluating plans

NO_VIOLATION = 1e-13
"""In typical sizes. If no constraint is broken by more, the evaluator skips adding them up."""

TRACE_OF_PRODUCTION = 1e-13
"""In typical quantities. A plan makes this much where it needs a setup and no units."""

# The figures that `check` shows

AT_A_LIMIT = 1e-9
"""Relative. An amount this near to a limit is on it, and does not exceed it."""

NO_CHANGE = 1e-13
"""Relative. A smaller difference between two plans' totals is shown as zero."""

NO_DEMAND = 1e-11
"""Relative to its terms. A smaller demand is zero, and must not set up a line."""

# Presolve

LEAST_LOSS = 1e-9
"""In typical prices. A smaller loss on a unit may be rounding, so no bound is drawn from it."""

DERIVED_BOUND_MARGIN = 1e-9
"""Relative. A bound from interval arithmetic is widened by this, for the rounding in its sums."""

# The relaxation of prices and investment, in a family's own units

CELL_INEQUALITY_MARGIN = 1e-11
"""Added to a cell's inequality before a bound is drawn from it, so that no point is cut off."""

EMPTY_RANGE = 1e-9
"""A variable's range is empty once its ends have crossed by this much."""

ZERO_COEFFICIENT = 1e-13
"""A smaller coefficient of a cell's affine function is what a cancellation left."""

REDUNDANT_INEQUALITY = 1e-9
"""A cell's inequality that its box breaks by less is left out, which can only relax the model."""

STEADY_CARBON_PRICE = 1e-9
"""Relative. A carbon price that varies by less needs no second weighted total of production."""

LEAST_EMISSIONS_MARGIN = 1e-14
"""Relative. A region's least emissions are lowered by this, for the rounding in their sum."""

# The repair of plans

NEGLIGIBLE_QUANTITY = 1e-8
"""In typical quantities: a tenth of what the evaluator tolerates. So little needs no setup."""
