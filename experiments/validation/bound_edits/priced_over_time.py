"""Edits that break the spatial proof for discounting, the site's own emissions and starts."""

from experiments.validation.bound_edits.edit import edits_in

EDITS = [
    *edits_in(
        "models/relaxation/hull.py",
        "regions",
        revenue_discounted_twice=(
            "units.money * in_period",
            "units.money * self._data.money_weight[t - 1] * in_period",
        ),
    ),
    *edits_in(
        "solvers/exact/minlp/spatial/relaxation.py",
        "regions",
        most_emissions_without_site=("sum()) + self.site_emissions", "sum())"),
        site_saves_nothing=("site_emissions - saved, 0)", "site_emissions, 0)"),
        site_counted_twice_in_cleanest=("constant=-self.site", "constant=-2 * self.site"),
    ),
    *edits_in(
        "solvers/exact/project_binaries.py",
        "regions",
        undecided_projects_save_nothing=("np.maximum(saving, 0), saving", "0, saving"),
        one_group_saves=("initial=0).sum())", "initial=0).max(initial=0))"),
        started_a_period_earlier=(">= started_by[self.project]", ">= started_by[self.project] - 1"),
        not_started_a_period_later=("<= not_by[self.project]", "<= not_by[self.project] + 1"),
    ),
    *edits_in(
        "solvers/exact/minlp/lagrangian/blocks.py",
        "families",
        whole_site_in_every_family=("(column < 0) | np.isin(", "np.isin("),
        whole_saving_in_every_family=(
            "(column < 0) | np.isin(column, whole.projects)",
            "column < 0",
        ),
        stakes_exceed_the_whole=("stake / stake.sum(axis=0)", "stake / stake.max(axis=0)"),
    ),
]
