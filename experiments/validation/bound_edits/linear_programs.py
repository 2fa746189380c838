"""Edits that break the dual bound, the compiled programs and the MILP's tree and cuts."""

from experiments.validation.bound_edits.edit import edits_in

EDITS = [
    *edits_in(
        "solvers/exact/backends/program.py",
        "program",
        negative_multipliers_kept=("np.maximum(multipliers, 0))", "multipliers)"),
        reduced_costs_at_lower_bound=(
            "reduced > 0, program.upper, program.lower",
            "reduced > 0, program.lower, program.lower",
        ),
        any_ray_rules_out=("None) if bound < 0 else None", "None)"),
    ),
    *edits_in(
        "solvers/exact/minlp/spatial/compiled.py",
        "program families",
        offset_lost=("cost, offset[0], lower", "cost, 0.0, lower"),
        every_row_an_equality=("isinstance(constraint.expr, EqualityExpression)", "True"),
        bounds_unscaled=("(n / size, p, column)", "(n, p, column)"),
        family_rows_lose_constants=("is_kept | (is_constant & in_rows)", "is_kept"),
    ),
    *edits_in(
        "solvers/exact/minlp/spatial/relaxation.py",
        "regions tree",
        setup_needs_two_batches=("(least_batch, np.inf)", "(2 * least_batch, np.inf)"),
        families_emit_alike=("sum(m.carbon * m.family", "sum(m.family"),
        least_emissions_doubled=("bonus=-self.emissions", "bonus=-2 * self.emissions"),
    ),
    *edits_in(
        "solvers/exact/minlp/lagrangian/blocks.py",
        "families",
        capacity_not_paid_back=(
            "LagrangianSubproblems(constant, families",
            "LagrangianSubproblems(root.offset, families",
        ),
        overtime_never_worked=("upper=root.upper * is_plants", "upper=root.lower * is_plants"),
        prices_of_either_sign=(
            "constant, multipliers = weak_duality",
            "constant, _ = weak_duality",
        ),
        each_pays_all_of_a_project=("parts[position] - in_full", "0"),
        shared_rows_kept_by_one=("np.where(first < last, _PLANT, last)", "last"),
    ),
    *edits_in(
        "models/presolve/lot_sizing_cuts.py",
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
            "self._bounds.least_sold[:, 1:] > 0",
            "self._bounds.least_sold[:, 1:] >= 0",
        ),
    ),
    *edits_in(
        "solvers/exact/backends/program.py",
        "linear",
        duality_at_worst_bounds=(
            "reduced > 0, program.upper, program.lower",
            "reduced > 0, program.lower, program.upper",
        ),
    ),
    *edits_in(
        "solvers/exact/milp/parametric.py",
        "linear",
        duality_with_half_slope=(
            "multipliers[-1] * self._milp.limit_scale",
            "multipliers[-1] * self._milp.limit_scale / 2",
        ),
        setups_left_out_of_proof=(
            "fixings[binaries] = 1\n",
            "fixings[self._milp.is_binary], fixings[binaries] = 0, 1\n",
        ),
        projects_counted_twice=("bound - reduced_costs.sum()", "bound"),
    ),
    *edits_in(
        "solvers/exact/milp/node.py",
        "linear",
        open_projects_not_taken=("dual.reduced_costs > 0, self.fixed", "0, self.fixed"),
        step_holds_above_its_limit=("limits <= up_to", "limits >= up_to"),
        worse_child_counts=("np.maximum(*(child", "np.minimum(*(child"),
    ),
]
