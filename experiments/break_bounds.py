"""Check that the quick tests notice when a bound is broken.

    python experiments/break_bounds.py [NAME ...]

Each edit below makes the proof claim too much. It is applied alone to a copy of the tree, in which
`tests/proof` must then fail. Add edits whenever the relaxation grows.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from joblib import Parallel, delayed

ROOT = Path(__file__).parents[1]
CRASHED = "CRASHED"
# The file left out checks the tests themselves, and would fail for any edit at all.
QUICK_TESTS = ("tests/proof", "--ignore=tests/proof/test_witnesses.py")


class Edit(NamedTuple):
    file: str
    name: str
    old: str
    new: str


def edits_in(file, **changes):
    return [Edit(f"mrplan/{file}", name, old, new) for name, (old, new) in changes.items()]


EDITS = [
    *edits_in(
        "models/parts/demand.py",
        demand_without_green=("unpriced, other = base + green,", "unpriced, other = base,"),
    ),
    *edits_in(
        "models/one_family.py",
        no_making_for_later=(
            "np.minimum(still_wanted, self.max_demand + self.max_stock)",
            "self.max_demand",
        ),
        least_emissions_unabated=("self.emission_rate(np.ones(2)) @", "self.emission[:, 0] @"),
        most_emissions_halved=(
            "self.emission[:, 0] @ self.capacity",
            "0.5 * self.emission[:, 0] @ self.capacity",
        ),
        holding_cost_unscaled=('"carbon_cap": carbon,', '"carbon_cap": carbon, "holding_cost": 1,'),
    ),
    *edits_in(
        "models/relaxation/cells.py",
        no_cells_for_stock=(
            "    return _parted_by_stock(cells)",
            "    cells = _parted_by_stock(cells)\n    return cells.take(~cells.for_stock)",
        ),
        stock_halves_alike=("[cells.for_stock, 1] *= -1", "[cells.for_stock, 1] *= 1"),
        stock_lifts_nothing=("np.maximum(pair - 4, -1)", "np.full_like(pair, -1)"),
        no_cell_at_both_caps=("((0, 1), (2, 3))]", "((0, 1), (2, 3), (1, 3))]"),
        no_cell_at_floor_and_cap=("((0, 1), (2, 3))]", "((0, 1), (2, 3), (0, 3))]"),
        multipliers_without_shortage=(
            'SOLD - np.einsum("cj,cji->ci"',
            'SOLD - 0 * np.einsum("cj,cji->ci"',
        ),
        shortage_counted_twice=(
            '@ SOLD - np.einsum("cj,cjf->cf"',
            '@ SOLD - 2 * np.einsum("cj,cjf->cf"',
        ),
        revenue_too_concave=(
            "concavity = np.maximum(-1 / own, 0)",
            "concavity = np.maximum(-1.1 / own, 0)",
        ),
        ceiling_without_other_price=(
            "wanted - SOLD - cross[..., None] * price[:, ::-1]",
            "wanted - SOLD",
        ),
        square_not_completed=("volume[both, 0] += e[both] * SOLD[1]", "pass"),
        second_way_loses_a_part=("[-SOLD[1], SOLD[0]]", "[0 * SOLD[1], SOLD[0]]"),
    ),
    *edits_in(
        "models/relaxation/planes.py",
        no_stock_premium=("np.maximum(most_rate - least_rate, 0)[:, 0]", "0 * most_rate[:, 0]"),
        mccormick_wrong_corner=(
            "plane(least_volume, rate, most_rate)",
            "plane(least_volume, rate, least_rate)",
        ),
        mccormick_parts_wrong_corner=(
            "plane(most_volume, by_investment, least_by_investment)",
            "plane(most_volume, by_investment, most_by_investment)",
        ),
        capacity_from_least_production=(
            "bounds.production[1, self.product",
            "bounds.production[0, self.product",
        ),
        chord_as_tangent=(
            "least_ceiling * most_ceiling * ONE",
            "(least_ceiling + most_ceiling) ** 2 / 4 * ONE",
        ),
        tangent_a_little_low=(
            "at * (at * ONE - 2 * offset)",
            "at * (0.999 * at * ONE - 2 * offset)",
        ),
        shortfall_overcounted=("least_volume * self._shortfall", "most[2] * self._shortfall"),
        rate_tangent_too_flat=(
            "rate * np.log1p(-data.max_abatement)[:, None]",
            "rate * -data.max_abatement[:, None]",
        ),
        cost_tangent_too_flat=("(cost + data.investment_scale) * np.log", "cost * np.log"),
        rate_range_too_narrow=("rate[:, [-1, 0]].T", "rate[:, [-2, 0]].T"),
    ),
    *edits_in(
        "models/relaxation/region.py",
        halves_leave_a_gap=(
            "= above[(0, *index)] = at",
            "= at\n        above[(0, *index)] = at + 1e-6",
        ),
        spare_counts_minimum_twice=(
            "data.min_production + spare[:, None]",
            "np.maximum(data.min_production, spare[:, None])",
        ),
        least_demand_at_most_investment=(
            "data.green_demand * region.investment[0]",
            "data.green_demand * region.investment[1]",
        ),
        stock_from_nothing=(
            "closing_stock(data.initial_stock,",
            "closing_stock(0 * data.initial_stock,",
        ),
        sales_without_stock=("most_made + self._opening(most_stock)", "most_made"),
        production_covers_all_sales=("least[:2] - self._opening(most_stock)", "least[:2]"),
        production_leaves_no_stock=("most[:2] + most_stock", "most[:2]"),
        every_cell_serves_all=(
            "least_demand[:, period], least_made)",
            "least_demand[:, period], least_demand[:, period])",
        ),
        boxes_narrowed_too_far=(
            "high - (room * self._from_high)",
            "high - (0.9 * room * self._from_high)",
        ),
        tilt_taken_as_positive=("@ np.abs(self.weights.T)", "@ np.maximum(self.weights.T, 0)"),
    ),
    *edits_in(
        "models/relaxation/model.py",
        premium_left_out=("most + m.stock_premium[i] * m.opening_share[share]", "most"),
        capacity_plane_without_stock=(
            "if k < MCCORMICK_PLANES - 1:",
            "if k < MCCORMICK_PLANES - 1 or share not in m.opening_share:",
        ),
        share_without_opening_stock=("capacity + shares(m.opening_share, [c], j)", "capacity"),
        share_without_initial_stock=(" - initial * m.weight[c]", ""),
        least_share_too_high=(
            "used >= m.production_range[LOW, j, t]",
            "used >= m.production_range[HIGH, j, t]",
        ),
        permits_forgotten=("income + permits - costs", "income - costs"),
        revenue_never_negative=("(-float(size[n]) * m.alive[cell[n]],", "(0,"),
        second_way_loses_a_term=(
            "m.revenue[second] + m.revenue[second_other]",
            "m.revenue[second_other]",
        ),
        emitted_wrong_corner=("m.rate_by_production[end, j, t]", "m.rate_by_production[LOW, j, t]"),
        total_wrong_corner=("m.rate_by_total[end, j, k]", "m.rate_by_total[LOW, j, k]"),
    ),
    *edits_in(
        "solvers/exact/priced/compiled.py",
        offset_lost=("cost, offset[0], lower", "cost, 0.0, lower"),
        every_row_an_equality=("isinstance(c.expr, EqualityExpression)", "True"),
        parameters_stale=(
            "parameters[self._parameters[name]] = np.ravel(value)",
            "parameters[self._parameters[name]][1:] = np.ravel(value)[1:]",
        ),
    ),
    *edits_in(
        "solvers/exact/priced/highs.py",
        negative_multipliers_kept=(
            "multipliers, np.maximum(multipliers, 0))",
            "multipliers, multipliers)",
        ),
        reduced_costs_at_lower_bound=(
            "np.maximum(reduced * program.lower, reduced * program.upper)",
            "reduced * program.lower",
        ),
    ),
    *edits_in(
        "solvers/exact/priced/branching.py",
        cells_split_overlaps=("in_period & ~holds)", "in_period & ~cells.served[:, 0])"),
        cells_split_in_every_period=("in_period & holds, in_period & ~holds", "holds, ~holds"),
    ),
    *edits_in(
        "solvers/exact/priced/tree.py",
        one_half_dropped=(
            "node.basis) for region in regions]",
            "node.basis) for region in regions][1:]",
        ),
        lines_level=("(answer.bound - slope * level, slope)", "(answer.bound, 0.0)"),
        empty_at_every_limit=(
            "level - answer.bound / slope if slope > 1e-300 else np.inf",
            "np.inf",
        ),
        emptied_at_least_investment=(
            "rate(region.investment[1])",
            "rate(region.investment[0])",
        ),
        emptied_at_most_production=("region.totals[0, :, 0])", "region.totals[1, :, 0])"),
        lowest_leaf_taken=("np.maximum(bound, within, out=bound)", "bound = within"),
    ),
    *edits_in(
        "solvers/exact/priced/method.py",
        crude_without_initial_stock=("data.initial_stock @ best_price[:, 0] + ", ""),
        crude_without_later_prices=(
            "np.maximum.accumulate(data.max_price[:, ::-1], axis=1)[:, ::-1]",
            "data.max_price",
        ),
        crude_worst_units_first=("np.argsort(-worth)", "np.argsort(worth)"),
    ),
    *edits_in(
        "solvers/exact/linear/cuts.py",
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
        open_projects_not_taken=("proof.per_project > 0, self.taken", "0, self.taken"),
        step_holds_above_its_limit=("limits <= up_to", "limits >= up_to"),
        worse_child_counts=("np.maximum(*(child", "np.minimum(*(child"),
    ),
    *edits_in(
        "solvers/exact/linear/tree.py",
        setups_left_out_of_proof=(
            "constant += np.maximum(reduced[~is_project], 0).sum()",
            "constant += 0",
        ),
    ),
    *edits_in(
        "solvers/envelope.py",
        corners_take_own_bound=("accumulate(bound(levels))[1:]", "accumulate(bound(levels))[:-1]"),
    ),
]


def failed_test(edit=None):
    """The first quick test to fail in a copy of the tree with this edit; None if all pass."""
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch)
        for folder in "mrplan", "experiments", "tests":
            shutil.copytree(
                ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__")
            )
        shutil.copy(ROOT / "pyproject.toml", copy)
        if edit:
            source = (copy / edit.file).read_text(encoding="utf-8")
            if source.count(edit.old) != 1:
                raise ValueError(f"{edit.name}: its text is not in {edit.file} exactly once")
            (copy / edit.file).write_text(source.replace(edit.old, edit.new), encoding="utf-8")
        run = subprocess.run(
            [sys.executable, "-m", "pytest", *QUICK_TESTS, "-x", "-q", "--tb=no"],
            cwd=copy,
            env=os.environ | {"PYTHONPATH": scratch, "COLUMNS": "250"},
            capture_output=True,
            text=True,
        )
    if run.returncode == 0:
        return None
    # An edit that only crashes the code says nothing about the tests.
    failure = re.search(
        r"^FAILED \S+/(\S+) - (assert|AssertionError|\S*SolverError)", run.stdout, re.M
    )
    if not failure:
        return f"{CRASHED}: {run.stdout.splitlines()[-3:-2] or run.stderr}"
    return failure[1]


def main(names):
    if unknown := set(names) - {edit.name for edit in EDITS}:
        return f"No such edits: {', '.join(sorted(unknown))}."
    if failure := failed_test():
        return f"{failure} fails with no edit."
    edits = [edit for edit in EDITS if edit.name in names or not names]
    failures = Parallel(-1, "threading", return_as="generator")(map(delayed(failed_test), edits))
    missed = 0
    for edit, failure in zip(edits, failures, strict=True):
        print(f"{edit.name:34} {failure or 'MISSED'}", flush=True)
        missed += failure is None or failure.startswith(CRASHED)
    print(f"{len(edits) - missed} of {len(edits)} edits were caught.")
    return missed > 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
