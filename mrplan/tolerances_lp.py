"""Numerical tolerances, each with its reason.

*Scaled* means in multiples of a typical size: a column's own, or `Data.units` for profit and
emissions.
"""

# From a solver's columns to plans

SOLVER_BOUND_VIOLATION = 1e-6
"""Relative: how far HiGHS and SCIP let a variable pass its bound, by default."""
NEGLIGIBLE_PRODUCTION = 1e-9
"""A share of a family's largest production. A solver's value below it is zero, with no setup."""
MILP_AT_BOUND = 1e-9
"""Scaled: a column of the MILP this near a bound is on it. It is HiGHS's primal tolerance there."""
NLP_AT_BOUND = 1e-7
"""Scaled: a column of the NLP this near a bound is on it, since Ipopt ends inside its bounds."""
UNSCALING_ERROR = 1e-14
"""Relative: how far scaling a value and scaling it back can move it off its bound."""

# Linear and nonlinear programs

DUAL_BOUND_MARGIN = 1e-13
"""A share of the magnitudes that a dual bound adds up. It covers floating-point rounding."""
WARM_START_DUALITY_GAP = 1e-5
"""Scaled objective. A larger gap after a warm start shows an ill-conditioned basis."""
PIQP_FINEST_GAP = 5e-5
"""Relative gap. PIQP's solutions are too rough to close a finer one."""
PIQP_WIDENING = 1e-7
"""Scaled: added to every bound and inequality for PIQP, which needs an interior."""
PIQP_LEAST_RESIDUAL = 1e-6
"""Scaled: the smallest residual that PIQP is asked for, however small the program."""
PIQP_RESIDUAL_PER_ROW = 1e-9
"""Scaled: PIQP's residual for each row, since rows that add up all periods grow with the LP."""
NLP_EQUAL_SIDES = 1e-9
"""Scaled: two bounds of a column or row that differ by less are equal but for rounding."""
SCIP_LIMIT_MARGINS = 1e-7, 1e-5
"""Shares added to an emission limit, in turn: near the least emissions, SCIP can cut plans off."""
SCIP_BOUND_CONTRADICTION = 1e-5
"""Scaled profit. A bound this far below a known plan shows that SCIP has cut that plan off."""
DIVING_GAP = 1e-3
"""The relative gap that a dive's LP solver is chosen for. A dive proves nothing, so it is rough."""
NEGLIGIBLE_MULTIPLIER = 1e-6
"""Scaled: a smaller Lagrangian multiplier is a solver's error, and counts as zero."""

# The MILP of a linear plant

EMPTY_ROW_VIOLATION = 1e-12
"""Scaled: what rounding may leave of a row once its fixed columns are moved to the right side."""
MILP_EQUAL_OBJECTIVE = 1e-9
"""Scaled: two values of an objective that differ by less are the same, given HiGHS's tolerance."""
MILP_LIMIT_SHARE = 1e-10
"""A plan that is over a limit by this share meets it: the lowest limit can be met no closer."""
MILP_LIMIT_AMOUNT = 1e-13
"""Scaled: a plan that is over a limit by this much meets it, as rounding needs at a limit of 0."""
MILP_LEAST_EMISSIONS_PRECISION = 1e-8
"""Relative: the least emissions are known no more closely, given HiGHS's tolerance."""
MILP_TIE_BREAK = 1e-9
"""Scaled profit for a scaled unit emitted: of two plans that earn the same, the cleaner wins."""
MILP_TIE_GAP = 1e-7
"""The relative gap to which the cleanest of the plans with one profit is sought."""
MILP_TIE_PROBE = 1e-5
"""A share of a plan's emissions. If so much less costs no profit, the plan is not efficient."""
MILP_REACHABLE_GAP = 1e-6
"""A finer relative gap may be out of HiGHS's reach. It is reported as open, and is no failure."""
MILP_ABOVE_LEAST_EMISSIONS = 1e-6
"""Relative: a limit nearer than this to the least emissions has no marginal cost."""
MILP_BOUND_CONTRADICTION = 1e-6
"""Relative: a bound this far below HiGHS's starting solution shows a numerical error."""
MARGINAL_COST_STEP = 1e-7
"""Relative: how far below a limit the marginal cost is read, so that a kink gives its left side."""
LEAST_BRANCHING_SCORE = 1e-9
"""Added to a project's fractionality and weight, so that a zero in one leaves the other to rank."""
LEAST_CUT_VIOLATION = 1e-3
"""A share of a family's typical quantity. A cut that is violated by less is not worth a row."""
BINDING_CUT_SLACK = 1e-7
"""Scaled: a cut with less slack binds, and is kept."""

# Shadow prices

CAPACITY_PERTURBATION = 1e-5
"""A share of a resource's typical load, added so that a degenerate row prices one hour more."""
NEGLIGIBLE_SHADOW_PRICE = 1e-6
"""A share of the typical revenue for an hour. A smaller shadow price is a solver's error."""

# The elastic model

NEGLIGIBLE_VIOLATION = 1e-8
"""In the elastic model's objective. A smaller total violation is within HiGHS's tolerance."""
ELASTIC_GAP = 1e-6
"""The relative gap of the elastic model: well below the four digits that a message gives."""
EQUAL_VIOLATION = 1e-5
"""Relative: two elastic objectives that differ by less are the same, given `ELASTIC_GAP`."""
ROUNDING_UP_ERROR = 1e-9
"""Relative: an amount this little above a round number is that number, and is not rounded up."""
