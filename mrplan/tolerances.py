"""The package's numerical tolerances, each with its unit and its reason.

Most are relative to an instance's typical sizes, so that they mean the same in any units. *Scaled*
means in multiples of such a size: a variable's own, or `Data.units` for profit and emissions.
A solver's own options are with the code that calls it.
"""

# Comparing figures

SAME_FIGURE = 1e-12
"""Relative. Two figures this near are the same: a spreadsheet keeps only 15 digits."""

CANCELLATION_ERROR = 1e-12
"""Relative. A difference this small beside its terms is what rounding left of zero."""

# Evaluating plans

FEASIBILITY_TOLERANCE = 1e-7
"""In typical sizes: how far a feasible plan may break its constraints, all added up."""

SOLVER_TRACE = 1e-5
"""In typical sizes. A smaller value in a plan is a solver's error, and is shown as zero."""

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

LEAST_MONEY_WEIGHT = 1e-9
"""A discount factor. Money that counts for less is lost in the solvers' tolerances."""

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

REGION_EMISSIONS_MARGIN = 1e-14
"""Relative. A region's least emissions are lowered by this, for the rounding in their sum."""

# The repair of plans

NEGLIGIBLE_QUANTITY = 1e-8
"""In typical quantities: a tenth of what the evaluator tolerates. So little needs no setup."""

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

LEAST_YEARLY_EMISSIONS_GAP = 1e-5
"""Relative: a narrower bracket on the least that a year can emit is given as one figure."""

ROUNDING_UP_ERROR = 1e-9
"""Relative: an amount this little above a round number is that number, and is not rounded up."""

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

# Reading files

TABLE_TOTAL_TOLERANCE = 1e-4
"""Relative. A cell this near to the sum of others counts as their total, since the figures in a
user's table may have been rounded."""

FORMULA_ZERO_TOLERANCE = 1e-6
"""Absolute, in the cell's own unit. A formula stored as 0 is proven uncalculated only if its result
is larger, since terms that cancel can leave a rounding error."""

FIXED_PRICE_TOLERANCE = 1e-9
"""Relative. A price in a file of plans that is this near to the instance's fixed price gets no
warning, since the file may hold fewer digits."""

CONSTANT_INVESTMENT_TOLERANCE = 1e-12
"""Absolute, on the investment level from 0 to 1. A level that a file repeats in each period of a
plan may vary by this much, which allows for rounding in its last digits."""

SAVED_PROFIT_TOLERANCE = 1e-9
"""Relative to the profit, and to the instance's typical money over the horizon. A saved plan that
is evaluated again must give its saved profit this closely: machines may round differently, but
a larger difference means that the folder was edited or damaged."""
