"""Edits that break the derived bounds and dominance arguments of `models/presolve/`."""

from experiments.validation.bound_edits.edit import edits_in

EDITS = [
    *edits_in(
        "models/presolve/propagation.py",
        "limits",
        exact_least_unabated=("abated_rate(data, data.max_investment)", "data.unabated_rate"),
        exact_least_of_the_most_made=("rate * data.min_production", "rate * data.max_production"),
    ),
    *edits_in(
        "models/presolve/propagation.py",
        "propagation",
        part_of_overtime=(
            "capacity + data.resource_max_overtime)",
            "capacity + 0.8 * data.resource_max_overtime)",
        ),
        setup_time_twice=("time - data.resource_per_setup ", "time - 2 * data.resource_per_setup "),
        overtime_without_setups=(
            "self.most_production + data.resource_per_setup)",
            "self.most_production)",
        ),
        part_of_the_store=(
            "data.max_demand + self._storable)",
            "data.max_demand + 0.8 * self._storable)",
        ),
        no_stored_cores=(
            "cores = opening(data.initial_cores, self.most_cores) + self.most_returns",
            "cores = self.most_returns",
        ),
        part_of_the_returns=(
            "available_returns(data, data.max_demand)",
            "available_returns(data, 0.8 * data.max_demand)",
        ),
        cores_are_not_kept=(
            "np.minimum(cores + self.most_returns[:, t],",
            "np.minimum(self.most_returns[:, t],",
        ),
        least_stock_sells_less=(
            "data.min_production) - data.max_demand",
            "data.min_production) - 0.8 * data.max_demand",
        ),
        most_stock_sells_more=(
            "self.most_production) - self._least_demand",
            "self.most_production) - data.max_demand",
        ),
        no_opening_stock=(
            "closing_stock(data.initial_stock, surplus), self",
            "closing_stock(0 * data.initial_stock, surplus), self",
        ),
        fewer_sales_lost=(
            "allowed = (1 - data.min_service)",
            "allowed = 0.8 * (1 - data.min_service)",
        ),
        most_stock_is_certain=(
            "at_hand = opening(data.initial_stock, self.least_stock)",
            "at_hand = opening(data.initial_stock, self.most_stock)",
        ),
        nothing_is_lost=(
            "self._least_demand - self.most_lost",
            "self._least_demand - 0.8 * self.most_lost",
        ),
        totals_keep_no_stock=(
            "data.max_demand) + self.most_stock[:, spans.last]",
            "data.max_demand) + self.least_stock[:, spans.last]",
        ),
        totals_open_with_least=(
            "least -= opening(data.initial_stock, self.most_stock)",
            "least -= opening(data.initial_stock, self.least_stock)",
        ),
        pool_has_one_supplier=("least - from_other[1]", "least - from_other[0]"),
        worst_yield_for_totals=(
            "reduce(np.minimum, data.returns_per_unit)",
            "reduce(np.maximum, data.returns_per_unit)",
        ),
        stock_emits_nothing=("data.holding_emission * self.most_stock", "0 * self.most_stock"),
        setups_emit_nothing=("self.most_production + data.setup_emission", "self.most_production"),
    ),
    *edits_in(
        "models/presolve/dominance.py",
        "reductions",
        unsold_units_never_pay=("may_pay = gain > 0", "may_pay = gain > np.inf"),
        projects_save_nothing=("price * permits + saved - cost", "price * permits - cost"),
        batches_are_not_forced=(
            "np.maximum(floors.production, data.min_batch)",
            "floors.production",
        ),
        overtime_twice_as_dear=(
            "(data.resource_overtime_cost[:, None] * data",
            "(2 * data.resource_overtime_cost[:, None] * data",
        ),
        no_returns_for_later=("from_the_end(np.add, used), used)", "used, used)"),
    ),
    *edits_in(
        "models/presolve/project_totals.py",
        "reductions",
        least_saving_for_total=("- 1 :].max(axis=1)", "- 1 :].min(axis=1)"),
        part_of_most_total=(
            "by_start(plant, p, most_after)",
            "by_start(plant, p, 0.8 * most_after)",
        ),
        total_misses_a_period=("periods = range(first, data", "periods = range(first + 1, data"),
    ),
    *edits_in(
        "models/presolve/row_bounds.py",
        "new_part",
        row_bounds_narrowed=(
            "derived + DERIVED_BOUND_MARGIN * abs(derived)",
            "derived - 0.2 * abs(derived)",
        ),
    ),
    *edits_in(
        "models/presolve/validity.py",
        "reductions",
        reliance_ignored=("for other in self.relies_on)", "for other in ())"),
    ),
    *edits_in(
        "models/features.py",
        "new_part",
        new_parameters_unseen=("features |= data.used - _RATES_OF_COST_PARTS", "features |= set()"),
    ),
    *edits_in(
        "models/presolve/propagation.py",
        "new_part",
        propagation_always_on=("if BOUND_PROPAGATION.applies_to(data) else", "if True else"),
    ),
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
            "(least_rate(data), most_rate(data))",
            "(data.emission, most_rate(data))",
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
