"""Edits that each make a proof claim too much, for `break_bounds.py`."""

from typing import NamedTuple


class Edit(NamedTuple):
    file: str
    name: str
    old: str
    new: str
    tests: str


def edits_in(file, tests, **changes):
    """`tests` names the files of `tests/proof` that must notice."""
    return [Edit(f"mrplan/{file}", name, *change, tests) for name, change in changes.items()]


EDITS = [
    *edits_in(
        "models/parts/demand.py",
        "limits",
        demand_without_green=("unpriced, other = base + green,", "unpriced, other = base,"),
    ),
    *edits_in(
        "models/one_family.py",
        "limits",
        least_emissions_unabated=("self.emission_rate(np.ones(2)) @", "self.emission[:, 0] @"),
        most_emissions_halved=(
            "self.emission[:, 0] @ self.c",
            "0.5 * self.emission[:, 0] @ self.c",
        ),
    ),
    *edits_in(
        "models/surplus.py",
        "limits",
        no_making_for_later=("for_later[data.stock_of],", "data.max_demand[data.stock_of],"),
    ),
    *edits_in(
        "models/surplus.py",
        "rule_limits",
        no_returns_to_keep=("np.maximum(used + kept, floors", "np.maximum(used, floors"),
        cores_that_rules_force=("(floors.returns + floors.cores).cumsum", "floors.returns.cumsum"),
        stock_that_rules_force=("surplus, floors.stock)", "surplus, data.min_stock)"),
    ),
    *edits_in(
        "models/rules/pulls.py",
        "rule_limits",
        rules_see_no_abatement=(
            "(least_rate(data), data.emission)",
            "(data.emission, data.emission)",
        ),
        rules_see_no_sales=('"sold": data.max_demand,', '"sold": 0 * data.max_demand,'),
        rules_need_no_setup=('np.maximum(of["production"], some)', 'of["production"]'),
    ),
    *edits_in(
        "models/rules/floors.py",
        "rule_limits",
        floors_raised_once=("if not _is_any(is_rising):", "if step or not _is_any(is_rising):"),
    ),
    *edits_in(
        "models/rules/reach.py",
        "rule_limits",
        cleaner_and_richer=(
            "np.maximum(if_cleaner, if_richer)",
            "np.minimum(if_cleaner, if_richer)",
        ),
    ),
    *edits_in(
        "models/relaxation/family.py",
        "regions",
        service_holds_no_demand=("(data.min_service[own] > 0) | ", ""),
        every_demand_served=("(data.min_service[own] > 0)", "(data.min_service[own] >= 0)"),
        profile_at_its_peak=("np.divide(emission, peak,", "np.divide(peak + 0 * emission, peak,"),
        projects_save_nothing=("= best_of(data,", "= 0 * best_of(data,"),
        investment_cost_unscaled=("[index]) / self.units.money", "[index])"),
    ),
    *edits_in(
        "models/relaxation/cells.py",
        "cells regions",
        no_cells_for_stock=(
            "| ~must_serve).all(axis=1))",
            "| ~must_serve).all(axis=1) & ~by_period.for_stock)",
        ),
        stock_halves_alike=("[cells.for_stock, 1] *= -1", "[cells.for_stock, 1] *= 1"),
        stock_lifts_nothing=("np.maximum(pair - 4, -1)", "np.full_like(pair, -1)"),
        no_cell_at_both_caps=("((0, 1), (2, 3))]", "((0, 1), (2, 3), (1, 3))]"),
        no_cell_at_floor_and_cap=("((0, 1), (2, 3))]", "((0, 1), (2, 3), (0, 3))]"),
        multipliers_without_shortage=('SOLD - np.einsum("cj,cji', 'SOLD - 0 * np.einsum("cj,cji'),
        shortage_counted_twice=("fixed) @ SOLD - np.einsum(", "fixed) @ SOLD - 2 * np.einsum("),
        square_not_completed=("volume[both, 0] += e[both] * SOLD[1]", "pass"),
        second_way_loses_a_part=("[-SOLD[1], SOLD[0]]", "[0 * SOLD[1], SOLD[0]]"),
        no_market_at_lowest_prices=(
            "len(period), data.max_price.T",
            "len(period), data.min_price.T",
        ),
        no_market_no_green_demand=("[..., None] * INVESTMENT - SOLD", "[..., None] * 0 - SOLD"),
    ),
    *edits_in(
        "models/relaxation/cells.py",
        "planes",
        revenue_too_concave=("np.maximum(-1 / own, 0)", "np.maximum(-1.1 / own, 0)"),
        ceiling_without_other_price=("SOLD - cross[..., None] * price[:, ::-1]", "SOLD"),
    ),
    *edits_in(
        "models/relaxation/planes.py",
        "planes",
        no_stock_premium=("np.maximum(most_rate - least_rate, 0)[:, 0]", "0 * most_rate[:, 0]"),
        mccormick_wrong_corner=(
            "(least_volume, rate, most_rate)",
            "(least_volume, rate, least_rate)",
        ),
        mccormick_parts_wrong_corner=(
            "plane(most_volume, by_investment, least_by_investment)",
            "plane(most_volume, by_investment, most_by_investment)",
        ),
        capacity_from_least_production=("production[1, self.product", "production[0, self.product"),
        chord_as_tangent=(
            "least_ceiling * most_ceiling * ONE",
            "(least_ceiling + most_ceiling) ** 2 / 4 * ONE",
        ),
        tangent_a_little_low=("(at * ONE - 2 * offset)", "(0.999 * at * ONE - 2 * offset)"),
        shortfall_overcounted=("least_volume * self._shortfall", "most[2] * self._shortfall"),
    ),
    *edits_in(
        "models/relaxation/emissions.py",
        "planes regions",
        rate_tangent_too_flat=("np.log1p(-data.max_abatement)", "-data.max_abatement"),
        cost_tangent_too_flat=("(cost + data.investment_scale) * np.log", "cost * np.log"),
        rate_range_too_narrow=("rate[:, [-1, 0]].T", "rate[:, [-2, 0]].T"),
        rate_chord_too_low=("[rate_range[HIGH] - slope", "[rate_range[LOW] - slope"),
        emitted_wrong_corner=("plane - corner[end, j, t]", "plane - corner[LOW, j, t]"),
        total_wrong_corner=("plane - corner[end, j, k]", "plane - corner[LOW, j, k]"),
        ceiling_from_same_ends=("<= period_plane(1 - end,", "<= period_plane(end,"),
        total_ceiling_from_same_ends=("<= total_plane(1 - end,", "<= total_plane(end,"),
        profile_left_out=(" * data.profile[j, t])", ")"),
    ),
    *edits_in(
        "models/relaxation/region.py",
        "regions tree",
        only_stock_holds_demand=("(most_stock > 0) | data.must_serve", "most_stock > 0"),
        halves_leave_a_gap=("index, at, np.inf)", "index, at + 1e-6, np.inf)"),
        spare_counts_minimum_twice=("least_made + np.minimum(spare,", "np.minimum(spare,"),
        least_demand_at_most_investment=(
            "demand * region.investment[0]",
            "demand * region.investment[1]",
        ),
        stock_from_nothing=(
            "closing_stock(data.initial_stock,",
            "closing_stock(0 * data.initial_stock,",
        ),
        sales_without_stock=("most_made + self._opening(most_stock)", "most_made"),
        production_covers_all_sales=("least[:2] - self._opening(most_stock)", "least[:2]"),
        production_leaves_no_stock=("most[:2] + most_stock", "most[:2]"),
        every_cell_serves_all=("least_made[:, period])", "least_demand[:, period])"),
        boxes_narrowed_too_far=("high - (room * self._from", "high - (0.9 * room * self._from"),
        tilt_taken_as_positive=("at_ends.min(axis=0)", "at_ends[0]"),
        emptied_at_least_investment=("rate(region.investment[1])", "rate(region.investment[0])"),
        emptied_at_most_production=("(region.totals[0, :, 0], 0)", "(region.totals[1, :, 0], 0)"),
    ),
    *edits_in(
        "models/relaxation/hull.py",
        "regions",
        premium_left_out=("most + m.stock_premium[i] * m.opening_share[share]", "most"),
        capacity_plane_without_stock=(
            "if k < MCCORMICK_PLANES - 1:",
            "if k < MCCORMICK_PLANES - 1 or share not in m.opening_share:",
        ),
        share_without_opening_stock=("capacity + shares(m.opening_share, [c], j)", "capacity"),
        share_without_initial_stock=(" - initial * m.weight[c]", ""),
        least_share_too_high=(
            "used >= m.production_range[LOW,",
            "used >= m.production_range[HIGH,",
        ),
        revenue_never_negative=("(-size[n] * m.alive[cell[n]],", "(0,"),
        second_way_loses_a_term=("m.revenue[second] + m.revenue[last]", "m.revenue[last]"),
    ),
    *edits_in(
        "models/relaxation/model.py",
        "regions",
        batch_never_kept=(" + m.stock[joins, t]", ""),
        pooled_batch_has_own_demand=('"new" if given.pooled else j', "j"),
    ),
    *edits_in(
        "solvers/exact/priced/adapters/program.py",
        "program",
        negative_multipliers_kept=("np.maximum(multipliers, 0))", "multipliers)"),
        reduced_costs_at_lower_bound=(
            "np.maximum(reduced * program.lower, reduced * program.upper)",
            "reduced * program.lower",
        ),
        any_ray_rules_out=("None) if bound < 0 else None", "None)"),
    ),
    *edits_in(
        "solvers/exact/priced/proof/compiled.py",
        "program families",
        offset_lost=("cost, offset[0], lower", "cost, 0.0, lower"),
        every_row_an_equality=("isinstance(constraint.expr, EqualityExpression)", "True"),
        bounds_unscaled=("(n / size, p, column)", "(n, p, column)"),
        family_rows_lose_constants=("is_kept | (is_constant & in_rows)", "is_kept"),
    ),
    *edits_in(
        "solvers/exact/priced/proof/relaxation.py",
        "regions tree",
        setup_needs_two_batches=("(least_batch, np.inf)", "(2 * least_batch, np.inf)"),
        families_emit_alike=("sum(m.carbon * m.family", "sum(m.family"),
        least_emissions_doubled=("bonus=-self.emissions", "bonus=-2 * self.emissions"),
    ),
    *edits_in(
        "solvers/exact/priced/proof/revenue_errors.py",
        "tree",
        cells_split_overlaps=("in_period & ~holds)", "in_period & ~cells.served[:, 0])"),
        cells_split_in_every_period=("in_period & holds, in_period & ~holds", "holds, ~holds"),
    ),
    *edits_in(
        "solvers/exact/priced/proof/relaxed.py",
        "tree",
        binary_tried_one_way=("is_nearer_one else (0, 1)", "is_nearer_one else (0, 0)"),
    ),
    *edits_in(
        "solvers/exact/priced/proof/tree.py",
        "tree",
        one_half_dropped=(
            "node.error) for region in regions]",
            "node.error) for region in regions][1:]",
        ),
        lines_level=("(answer.bound - slope * level, slope)", "(answer.bound, 0.0)"),
        empty_at_every_limit=(
            "level - answer.bound / slope if slope > 1e-300 else np.inf",
            "np.inf",
        ),
        lowest_leaf_taken=("np.maximum(bound, within, out=bound)", "bound = within"),
    ),
    *edits_in(
        "solvers/exact/priced/proof/separation.py",
        "families",
        capacity_not_paid_back=("Priced(constant, families", "Priced(root.offset, families"),
        overtime_never_worked=("upper=root.upper * is_plants", "upper=root.lower * is_plants"),
        prices_of_either_sign=(
            "constant, multipliers = weak_duality",
            "constant, _ = weak_duality",
        ),
        each_pays_all_of_a_project=("parts[position] - in_full", "0"),
        shared_rows_kept_by_one=("np.where(first < last, _PLANT, last)", "last"),
    ),
    *edits_in(
        "solvers/exact/priced/proof/knapsack.py",
        "families",
        flattest_stretch_first=("np.argsort(-up / across", "np.argsort(up / across"),
        upper_half_dropped=("(low, levels[last]), (levels[last], high):", "[(low, levels[last])]:"),
        hull_skips_a_corner=(
            "while len(corners) > 1:",
            "while len(corners) > 2 and corners.pop():",
        ),
    ),
    *edits_in(
        "solvers/exact/priced/proof/family_tree.py",
        "families",
        one_child_traced=("for child in node.children:", "for child in node.children[:1]:"),
        crossing_left_out=("if k and heights[k - 1] * heights[k] < 0:", "if False:"),
    ),
    *edits_in(
        "solvers/exact/priced/proof/pricing.py",
        "families",
        constant_left_out=("return self._constant + bound", "return bound"),
    ),
    *edits_in(
        "solvers/exact/priced/proof/by_family.py",
        "families",
        trees_shared_across_cases=("pricing.region is case.region and ", ""),
    ),
    *edits_in(
        "solvers/exact/priced/proof/cases.py",
        "families",
        worse_case_counts=("np.maximum(*(half.bound", "np.minimum(*(half.bound"),
        project_tried_one_way=(", not taken[0, p]", ", taken[0, p]"),
    ),
    *edits_in(
        "solvers/exact/priced/one_family_starts.py",
        "limits",
        crude_without_initial_stock=("data.initial_stock @ best_price[:, 0] + ", ""),
        crude_without_later_prices=("from_the_end(np.maximum, data.max_price)", "data.max_price"),
        crude_worst_units_first=("np.argsort(-worth)", "np.argsort(worth)"),
    ),
    *edits_in(
        "solvers/exact/linear/inequalities.py",
        "linear",
        cut_ignores_closing_floor=(
            "wanted[span] + least[last] - least_before",
            "wanted[span] - least_before",
        ),
        cut_skips_last_demand=("wanted[last + 1] - wanted[span]", "wanted[last] - wanted[span]"),
        cut_forbids_further_sales=("unsold[since].sum() - least[last]", "0 - least[last]"),
        cut_forgets_first_cores=("come += 0 if first else data.initial_cores[family]", "come += 0"),
        cut_forgets_stored_cores=("[-1:], -1),", "[-1:], 0),"),
        setup_after_any_shortage=(
            "self._ranges.least_sold[:, 1:] > 0",
            "self._ranges.least_sold[:, 1:] >= 0",
        ),
    ),
    *edits_in(
        "solvers/exact/linear/highs.py",
        "linear",
        duality_at_worst_bounds=(
            "reduced > 0, program.upper, program.lower",
            "reduced > 0, program.lower, program.upper",
        ),
        duality_with_half_slope=(
            "multipliers[-1] * problem.row_factor",
            "multipliers[-1] * problem.row_factor / 2",
        ),
    ),
    *edits_in(
        "solvers/exact/linear/node.py",
        "linear",
        open_projects_not_taken=("proof.per_project > 0, self.taken", "0, self.taken"),
        step_holds_above_its_limit=("limits <= up_to", "limits >= up_to"),
        worse_child_counts=("np.maximum(*(child", "np.minimum(*(child"),
    ),
    *edits_in(
        "solvers/exact/linear/tree.py",
        "linear",
        setups_left_out_of_proof=(
            "constant += np.maximum(reduced[~is_project], 0).sum()",
            "constant += 0",
        ),
    ),
    *edits_in(
        "models/rules/big_m.py",
        "tightening",
        weights_cut_below_excess=("min(weight, excess) for", "min(weight, excess / 2) for"),
        limit_stays_as_weights_fall=("limit - sum(weights) + sum(cut))", "limit - sum(cut))"),
        smaller_unit_halved=("(smaller := high - low)", "(smaller := (high - low) / 2)"),
        remainders_left_out=("others.most + sum(r for r in remainders if r > 0)", "others.most"),
        lower_limit_keeps_range=("_Others(-high, -low, margin)", "_Others(low, high, margin)"),
    ),
    *edits_in(
        "solvers/envelope.py",
        "tree",
        corners_take_own_bound=("accumulate(bound(levels))[1:]", "accumulate(bound(levels))[:-1]"),
    ),
]
