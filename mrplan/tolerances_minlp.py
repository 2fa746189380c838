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

# Emission limits where prices or investments are decisions

LIMIT_SLACK = 5e-10
"""Share of a limit by which a plan may exceed it. The cleanest plan can owe that much to the
violation it is allowed, and no other plan could then meet the lowest limit."""

LIMIT_SLACK_AT_ZERO = 1e-12
"""Scaled emissions by which a plan may exceed any limit: rounding leaves as much in stock."""

EXACT_LIMIT_SLACK = 1e-12
"""Share of a limit. It replaces `LIMIT_SLACK` and `LEAST_EMISSIONS_PRECISION` at the emissions of
the least production with the most investment, which only the arithmetic's rounding blurs."""

BOUND_LIMIT_MARGIN = 1e-9
"""Share of a limit, and as much again in scaled emissions. Dual bounds are taken at limits this
much higher, so that they cover the plans that use `LIMIT_SLACK`."""

LEAST_EMISSIONS_PRECISION = 1e-8
"""Share of the least emissions. A solver finds them no more closely, so a limit that is this far
below the cleanest plan's emissions stands for them."""

LOWEST_LIMIT_LIFT = 2e-6
"""Share of the least scaled emissions, or of 1. The lowest limit of a grid is raised by this where
the front is so steep that a solver's tolerance keeps the gap open."""

NEXT_LOWER_LIMIT = 1e-6
"""Share of a limit. The incumbent of a limit this much lower is another plan than its own."""

LP_LIMIT_MARGIN = 1e-9
"""Scaled emissions added to the limit of each LP relaxation. With none, the lowest limit's
multiplier can be so large that the dual bound's safety margin alone keeps the gap open."""

LEAST_EMISSIONS_MARGIN = 1e-12
"""Share of the proven least emissions. A limit that is only this far below them is rounding, and
is not called infeasible."""

# Certificates and grids

LEAST_GAP = 1e-9
"""A gap below this is rounding, and meets any that is asked for."""

ZERO_PROFIT_SHARE = 1e-6
"""Share of the smallest family's typical revenue in a period. A smaller profit is too near zero
for a gap to be a share of it."""

BOUND_CONTRADICTION = 1e-5
"""Share of a gap's scale. A plan that is above its dual bound by less shows only the solvers'
tolerances; one above it by more ends the run."""

DISTINCT_POINTS_SHARE = 1e-5
"""Share of a front's range of emissions by which two points must differ to count as two."""

DISTINCT_POINTS_EMISSIONS = 1e-6
"""Scaled emissions by which two points must differ to count as two, however short the front."""

DISTINCT_POINTS_PROFIT = 1e-8
"""Scaled profit by which two points must differ to count as two."""

DISTINCT_CUT = 1e-5
"""Share of the baseline's emissions. The cleanest plan is shown as a cut of its own only if it cuts
this much more than the deepest usual cut that was reached."""

SAME_CUT = 1e-9
"""Share of the baseline's emissions. A point that misses a cut by less, by rounding, reaches it."""

KNEE_HEIGHT = 1e-6
"""Share of a front's ranges. A front that bulges less is straight, and has no knee."""

ENVELOPE_STEP_PAST_LIMIT = 2e-15
"""Share of the highest limit: a few floats. A dual bound may leap just past a limit, so the
envelope samples it this far beyond each."""

# Local search

INCUMBENT_VIOLATION = 2e-11
"""The violation, as the evaluator measures it, that a plan from local search may have. One that
used more of the evaluator's tolerance could be cleaner than any feasible plan."""

PROJECTED_LIMIT_EXCESS = 1e-13
"""Share of a scaled limit, or of 1, that rounding leaves after a projection onto that limit."""

IPOPT_LIMIT_MARGIN = 3e-10
"""Share of a scaled limit, or of 1. Ipopt aims this far inside a limit, since it may pass one by a
third of this."""

SAME_LOCAL_OPTIMUM = 1e-9
"""Scaled profit. Two of Ipopt's results that differ by less are as good as each other."""

BINDING_LIMIT_MULTIPLIER = 1e-6
"""Scaled profit per scaled emissions. Ipopt leaves smaller multipliers on limits that are slack."""

FLIP_MULTIPLIER = 1e-5
"""Scaled profit per typical quantity. A smaller multiplier is no reason to switch a period between
running short and keeping stock."""

NOTABLE_IMPROVEMENT = 1e-6
"""Scaled profit or emissions. A heuristic that betters the incumbent by less has failed."""

NEIGHBOURHOOD_IMPROVEMENT = 1e-5
"""Scaled profit. Only an incumbent that is better by this much has its neighbours searched anew."""

NEARLY_FEASIBLE = 1e-4
"""Violation, as the evaluator measures it, from which projection usually makes a plan feasible."""

# Spatial branch and bound

INTEGRALITY = 1e-5
"""A binary of an LP relaxation that is this near to 0 or 1 stands for that."""

LP_SOLUTION_FEASIBILITY = 1e-7
"""In a family's scaled units: how far an LP solver's solution may miss a condition."""

SETUP_PRODUCTION = LP_SOLUTION_FEASIBILITY / 1e3
"""Typical quantities. A relaxed plan makes at least this where its setup is on, so that the
evaluator sees the setup."""

LEAST_DIVISOR = 1e-300
"""Stands for zero in a divisor, so that the quotient stays finite."""

NO_RELAXATION_ERROR = 1e-12
"""Scaled profit. A smaller error of the relaxation is rounding, and no reason to branch."""

ZERO_FRACTION = 1e-14
"""A binary that is nearer than this to 0 or 1 is whole but for rounding, and is not branched on."""

NARROWEST_INVESTMENT_RANGE = 1e-9
"""A narrower range of an investment is below what an LP solver resolves, and is not branched on."""

INTERIOR_POINT_NOISE = 1e-5
"""An interior-point method leaves weights and scaled multipliers this large where zero is meant."""

ZERO_CELL_WEIGHT = 1e-12
"""A cell with a smaller weight is unused, so that no point is found by dividing by the weight."""

WHOLE_CELL_WEIGHT = 1e-9
"""A period whose heaviest cell is this near to a weight of 1 is no mix of cells."""

NO_TANGENT_ERROR = 1e-10
"""In a family's scaled profit. A tangent that overstates revenue by less is not moved."""

KNAPSACK_MARGIN = 1e-11
"""Scaled emissions added to a limit, and share added to a dual bound, for the rounding in the sums
over families."""
