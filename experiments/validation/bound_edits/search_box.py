"""Edits that put an optimal plan out of the metaheuristics' reach."""

from experiments.validation.bound_edits.edit import edits_in

EDITS = [
    *edits_in(
        "models/repair/box.py",
        "search_box",
        box_without_unsold_units=(
            'propagated.most_production, bounds["max_production"])',
            "propagated.most_production, data.max_demand[data.stock_of].sum(axis=1)[:, None])",
        ),
        box_without_valued_stock=(
            "presolved.max_stock + batches,",
            "np.where(data.cost_per['stock'] < 0, 0, presolved.max_stock) + batches,",
        ),
        box_without_unused_cores=(
            'arrays.pop("max_returns"), propagated.most_returns)',
            'arrays.pop("max_returns"), data.max_production[REMAN].sum(axis=1)[:, None])',
        ),
    ),
    *edits_in(
        "models/repair/walk.py",
        "search_box",
        repair_leaves_no_cores=(
            "returns[..., t], core_room[:, t] - cores)",
            "returns[..., t], core_room[:, t] * (t + 1 < box.periods) - cores)",
        ),
    ),
    *edits_in(
        "models/one_family.py",
        "search_box",
        papers_box_without_unsold_units=(
            "np.array([self.max_production[0],",
            "np.array([np.minimum(self.max_production[0], self.max_demand[0].sum()),",
        ),
    ),
    *edits_in(
        "solvers/search/encoding.py",
        "search_box",
        box_without_first_start=("project_first_period - 0.5", "project_first_period + 0.6"),
        box_without_last_start=("project_latest_start + 0.5", "project_latest_start - 0.6"),
        starts_not_decoded=("np.where(taken, starts, np.nan)", "starts * np.nan"),
    ),
]
