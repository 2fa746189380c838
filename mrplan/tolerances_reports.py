"""Numerical tolerances, each with its reason."""

# Metaheuristics. A change to any of these alters seeded runs.

LEVY_MIN_DIVISOR = 1e-10
"""The least size of the normal draw by which a Lévy step is divided, so that no step is infinite.
"""
LOGISTIC_STUCK_TOLERANCE = 1e-9
"""In quarters: a logistic map's value this near a multiple of ¼ is drawn afresh, since the map
would stay there.
"""
SBX_MIN_DIFFERENCE = 1e-14
"""In a variable's own unit: parents closer than this are not crossed, since simulated binary
crossover divides by their difference.
"""
CROWDING_MIN_RANGE = 1e-300
"""In an objective's own unit: the least range by which a crowding distance is divided, for a front
whose points coincide.
"""
SURELY_FEASIBLE_TOLERANCE = 1e-12
"""A share of a typical quantity. A repaired plan whose demand and stock pass their limits by no
more than this is feasible but for rounding, so its violation is not computed.
"""

# Indicators and statistics

RUN_BEYOND_BOUND_TOLERANCE = 1e-6
"""A share of emissions and of profit by which a search's point may pass a proven bound, since the
evaluator accepts slight violations. More means that the point or the bound is wrong.
"""
FOREIGN_POINT_TOLERANCE = 1e-4
"""A share of emissions and of profit by which another program's point may pass a proven bound,
since its files are often rounded.
"""
SAME_POINT_DISTANCE = 1e-9
"""In objectives scaled to [0, 1]: a point this near a reference point is a copy that has lost a
digit.
"""
ZERO_RANGE_TOLERANCE = 1e-9
"""A share of an objective's size. A reference front's range below this is rounding, and is not used
to scale the objective.
"""
SCORE_TIE_TOLERANCE = 1e-9
"""Indicator values this close differ only by rounding, and tie. It is absolute up to 1, and above
that a share of their size.
"""
SIGNIFICANCE_MARGIN = 1e-12
"""A probability. An exact p-value can equal the significance level, and rounding must not take it
below.
"""

# Targets and sweeps

SAME_INVESTMENT_TOLERANCE = 1e-6
"""On investment's scale of 0 to 1: levels this close differ only by a solver's error, and are one
choice in the regret table.
"""
NO_CUT_TOLERANCE = 1e-6
"""A share of emissions. If no deeper cut is possible, the rest is a solver's error, and the message
says that the deepest cut is 0%.
"""
DEEPEST_CUT_TOLERANCE = 2e-4
"""A share of emissions: two steps of a printed 0.01%. The deepest cut found is called the deepest
possible if it is this near its bound.
"""
NEGLIGIBLE_REGRET = 1e-7
"""A share of a sweep's largest profit. A smaller loss is a solver's error, and is shown as 0."""

# What reports show. None of these alters a plan or a bound.

LAST_DIGIT_MARGIN = 1e-9
"""A share of the last digit shown. It keeps floating-point error from moving a round number a whole
step when it is rounded up or down.
"""
WHOLE_NUMBER_TOLERANCE = 1e-9
"""A share of a column's largest value. A column that is this near whole numbers differs only by a
solver's error, and is shown without decimals.
"""
ROUND_SHARE_TOLERANCE = 1e-6
"""In tenths of a percent: a cut this near a whole number of them was typed as one, and is shown as
typed.
"""
FINEST_SHOWN_GAP = 1e-6
"""A share of profit. A smaller gap is worded as this one, since more digits would claim more than
the solvers' precision.
"""
NEGLIGIBLE_GAP = 1e-7
"""A share of profit. A smaller gap, or gain from a cut, is a solver's error, and gets no remark."""
CLEANEST_PLAN_MIN_GAP = 1e-6
"""A share of emissions: the least gap within which the cleanest plan counts as proven, since a
finer one may be asked for than the solvers can reach.
"""
NEGLIGIBLE_CHANGE = 1e-6
"""A share of a total, such as profit or stock. A smaller difference between two values of it is a
solver's error, and is shown as no change.
"""
NEGLIGIBLE_OVERTIME = 1e-6
"""A share of a resource's typical load. Less overtime is a solver's error, and is left out of a
plan's totals.
"""
LEAST_CHANGE_IN_WORDS = 1e-4
"""A share of sales, stock, a price, investment or emissions. A smaller change is within the default
gap, and gets no sentence.
"""
FAMILY_EMISSIONS_SCALE = 1e-2
"""A share of the plant's typical emissions, against which one family's are tested for a solver's
error, since a family may truly emit far less than the plant.
"""
