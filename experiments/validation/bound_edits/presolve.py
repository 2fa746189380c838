"""Edits that break the derived bounds and dominance arguments of `models/presolve/`."""

from experiments.validation.bound_edits.edit import edits_in

EDITS = [
    *edits_in(
        "models/presolve/demand_range.py",
        "limits",
        demand_without_green=("unpriced, other = base + green,", "unpriced, other = base,"),
    ),
    *edits_in(
        "models/presolve/dominance.py",
        "limits",
        no_making_for_later=("for_later[data.stock_of],", "data.max_demand[data.stock_of],"),
    ),
    *edits_in(
        "models/presolve/dominance.py",
        "rule_limits",
        no_returns_to_keep=("np.maximum(used + kept, floors", "np.maximum(used, floors"),
        cores_that_rules_force=("(floors.returns + floors.cores).cumsum", "floors.returns.cumsum"),
        stock_that_rules_force=("surplus, floors.stock)", "surplus, data.min_stock)"),
    ),
    *edits_in(
        "models/presolve/rule_activity.py",
        "rule_limits",
        rules_see_no_abatement=(
            "(least_rate(data), data.emission)",
            "(data.emission, data.emission)",
        ),
        rules_see_no_sales=('"sold": data.max_demand,', '"sold": 0 * data.max_demand,'),
        rules_need_no_setup=('np.maximum(of["production"], some)', 'of["production"]'),
    ),
    *edits_in(
        "models/presolve/rule_floors.py",
        "rule_limits",
        floors_raised_once=("if not _is_any(is_rising):", "if step or not _is_any(is_rising):"),
    ),
    *edits_in(
        "models/presolve/incumbent_bound.py",
        "rule_limits",
        cleaner_and_richer=(
            "np.maximum(if_cleaner, if_richer)",
            "np.minimum(if_cleaner, if_richer)",
        ),
    ),
    *edits_in(
        "models/presolve/coefficient_tightening.py",
        "tightening",
        weights_cut_below_excess=("min(weight, excess) for", "min(weight, excess / 2) for"),
        limit_stays_as_weights_fall=("limit - sum(weights) + sum(cut))", "limit - sum(cut))"),
        smaller_unit_halved=("(smaller := high - low)", "(smaller := (high - low) / 2)"),
        remainders_left_out=("others.most + sum(r for r in remainders if r > 0)", "others.most"),
        lower_limit_keeps_range=("_Others(-high, -low, margin)", "_Others(low, high, margin)"),
    ),
]
