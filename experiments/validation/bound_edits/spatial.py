"""Edits that break the spatial branch and bound, the decomposition and the envelope."""

from experiments.validation.bound_edits.edit import edits_in

EDITS = [
    *edits_in(
        "solvers/exact/minlp/spatial/revenue_errors.py",
        "tree",
        cells_split_overlaps=("in_period & ~holds)", "in_period & ~cells.served[:, 0])"),
        cells_split_in_every_period=("in_period & holds, in_period & ~holds", "holds, ~holds"),
    ),
    *edits_in(
        "solvers/exact/minlp/spatial/relaxed_solution.py",
        "tree",
        binary_tried_one_way=("is_nearer_one else (0, 1)", "is_nearer_one else (0, 0)"),
    ),
    *edits_in(
        "solvers/exact/minlp/spatial/tree.py",
        "tree",
        one_half_dropped=(
            "node.error) for region in regions]",
            "node.error) for region in regions][1:]",
        ),
        lines_level=("(answer.bound - slope * level, slope)", "(answer.bound, 0.0)"),
        empty_at_every_limit=(
            "level - answer.bound / slope if slope > LEAST_DIVISOR else np.inf",
            "np.inf",
        ),
        lowest_leaf_taken=("np.maximum(bound, within, out=bound)", "bound = within"),
    ),
    *edits_in(
        "solvers/exact/minlp/lagrangian/knapsack.py",
        "families",
        flattest_stretch_first=("np.argsort(-up / across", "np.argsort(up / across"),
        upper_half_dropped=("(low, levels[last]), (levels[last], high):", "[(low, levels[last])]:"),
        hull_skips_a_corner=(
            "while len(corners) > 1:",
            "while len(corners) > 2 and corners.pop():",
        ),
    ),
    *edits_in(
        "solvers/exact/minlp/lagrangian/subproblem.py",
        "families",
        one_child_traced=("for child in node.children:", "for child in node.children[:1]:"),
        crossing_left_out=("if k and heights[k - 1] * heights[k] < 0:", "if False:"),
    ),
    *edits_in(
        "solvers/exact/minlp/lagrangian/dual.py",
        "families",
        constant_left_out=("return self._constant + bound", "return bound"),
    ),
    *edits_in(
        "solvers/exact/minlp/lagrangian/decomposition.py",
        "families",
        trees_shared_across_cases=("dual.region is case.region and ", ""),
    ),
    *edits_in(
        "solvers/exact/minlp/lagrangian/cases.py",
        "families",
        worse_case_counts=("np.maximum(*(half.bound", "np.minimum(*(half.bound"),
        project_tried_one_way=(", 1 - in_plan[k]", ", in_plan[k]"),
    ),
    *edits_in(
        "solvers/exact/minlp/initial_plans.py",
        "limits",
        intervals_lower_end_taken=("map(upper_bound,", "map(lambda e: -upper_bound(-e),"),
    ),
    *edits_in(
        "solvers/envelope.py",
        "tree",
        corners_take_own_bound=("accumulate(bound(levels))[1:]", "accumulate(bound(levels))[:-1]"),
    ),
]
