"""Edits that break presolve for discounting, starts and closing values, for the
site's own emissions, and for figures of either sign.
"""

from experiments.validation.bound_edits.edit import edits_in

EDITS = [
    *edits_in(
        "models/presolve/dominance.py",
        "over_time",
        gain_not_discounted=("    data = at_present_values(data)\n", ""),
        stock_has_no_value=(
            'np.add, data.cost_per["stock"] +',
            'np.add, abs(data.cost_per["stock"]) +',
        ),
        no_gate_fee_on_a_unit=(
            'data.cost_per["returns"].copy()',
            'data.cost_per["returns"].clip(0)',
        ),
        unused_cores_never_pay=("np.where(gain > 0, from_the_end", "np.where(False, from_the_end"),
        cores_have_no_value=(
            "from_the_end(np.add, keeping))",
            "from_the_end(np.add, abs(keeping)))",
        ),
        cores_not_discounted=("data.weighted(data.cost_per[flow])", "data.cost_per[flow]"),
        spare_permits_at_clean_rate=("net = most_rate(data) -", "net = data.emission -"),
        shortfall_without_site=(" + data.site_emission.sum()), -net", "), -net"),
        overcharge_without_site=("    permits += data.site_emission\n", ""),
    ),
    *edits_in(
        "models/parts/discounting.py",
        "over_time",
        overtime_not_discounted=(', "resource_overtime_cost"]', "]"),
        costs_not_discounted=("[cost.rate for cost in data.linear_costs]", "list[str]()"),
    ),
    *edits_in(
        "models/presolve/incumbent_bound.py",
        "over_time",
        income_without_closing_value=(" - saved - unit_value", " - saved"),
        income_without_gate_fees=('core_value - data.cost_per["returns"]', "core_value"),
        income_without_core_value=(
            'core_value - data.cost_per["returns"]',
            '-data.cost_per["returns"]',
        ),
        income_without_site=("+= best_of(data, data.project_site_cost_saving).sum()", "+= 0"),
        income_not_discounted=("= at_present_values(data), Levels", "= data, Levels"),
    ),
    *edits_in(
        "models/presolve/propagation.py",
        "over_time",
        site_cannot_be_cut=("data.site_emission.sum() - saved", "data.site_emission.sum()"),
    ),
    *edits_in(
        "models/presolve/propagation.py",
        "propagation",
        no_project_is_dirtier=("making = most_rate(data) *", "making = data.emission *"),
        site_emits_nothing=(".sum(axis=0) + data.site_emission\n", ".sum(axis=0)\n"),
        spans_open_with_no_cores=(
            "cores = cores + spans.reduce",
            "cores = 0 * cores + spans.reduce",
        ),
    ),
    *edits_in(
        "models/presolve/rule_activity.py",
        "rule_limits",
        rules_see_no_dirtier_project=(
            "(least_rate(data), most_rate(data))",
            "(least_rate(data), data.emission)",
        ),
        rules_see_no_site=("weight * data.site_emission[terms.period]", "weight * 0"),
        rules_see_no_site_saving=("weight * data.project_site_emission_saving[:, t]", "0 * weight"),
    ),
    *edits_in(
        "models/presolve/project_totals.py",
        "reductions",
        most_is_made_before_the_start=(
            "total - by_start(plant, p, least_before)",
            "total - by_start(plant, p, most_before)",
        ),
        least_is_made_before_the_start=(
            "total - by_start(plant, p, most_before)",
            "total - by_start(plant, p, least_before)",
        ),
        start_counts_as_before=("(first - 1))[..., :-1]", "(first - 1))[..., 1:]"),
    ),
]
