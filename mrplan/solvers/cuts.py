"""What cuts in emissions cost: the plans for a few shares below a baseline's emissions."""

from dataclasses import dataclass

import numpy as np

from mrplan.models.changes import SOURCES, cut_by_source
from mrplan.models.data import Array, ratio
from mrplan.models.evaluation import PlanEvaluation
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.plans import Plans
from mrplan.models.tables import Columns, projects_taken

USUAL_CUTS = (0.05, 0.1, 0.2, 0.3)


@dataclass(frozen=True, eq=False)
class Cuts:
    """Cuts in emissions, as rising `shares` of a baseline's, with `plans` for the shallowest ones.

    `profit_bound` is for each share: NaN where nothing is proven, and -inf where it is proven that
    no plan cuts so much. `worth` has the resources' shadow prices, as in `Front`.
    """

    shares: Array
    plans: Plans
    profit_bound: Array
    worth: Array | None = None

    @property
    def names(self) -> list[str]:
        """The plans' names, for a table's `point` column."""
        return [f"cut {100 * share:.4g}%" for share in self.shares[: len(self.plans)]]

    def columns(self, baseline: PlanEvaluation) -> Columns:
        """A row for each share. Costs and cuts are measured from the one plan of `baseline`."""
        evaluated = evaluate_plans(baseline.data, self.plans)
        cost, cut = baseline.profit - evaluated.profit, baseline.emissions - evaluated.emissions
        parts = cut_by_source(baseline, evaluated).sum(axis=1)
        found = {
            "cost": cost,
            "cost_share": ratio(cost, np.abs(baseline.profit)),
            "cost_per_carbon": ratio(cost, cut),
            "emissions_cut": cut,
            **{f"from_{source}": parts[:, k] for k, source in enumerate(SOURCES)},
            "sales": evaluated.sold.sum(axis=(1, 2)),
            "lost_sales": evaluated.lost.sum(axis=(1, 2)),
            "emissions": evaluated.emissions,
            "profit": evaluated.profit,
        }
        beyond = self.profit_bound[len(self.plans) :]
        unreached = ["impossible" if bound == -np.inf else "not found" for bound in beyond]
        empty = np.full(len(beyond), np.nan)
        columns = {"cut": self.shares, "reach": ["reached"] * len(self.plans) + unreached}
        columns |= {name: np.append(values, empty) for name, values in found.items()}
        columns["profit_bound"] = np.append(self.profit_bound[: len(self.plans)], empty)
        if baseline.data.members.projects:
            columns["projects"] = projects_taken(evaluated) + [""] * len(beyond)
        return columns
