"""Numerical tolerances, each with its reason."""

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
