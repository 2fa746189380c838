"""Shadow prices of the capacities of a plant that sets prices or invests, from the NLP."""

from mrplan.models.data import Array, Data
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.exact import exact_model
from mrplan.models.plans import Plans
from mrplan.models.presolve.dominance import presolve
from mrplan.solvers.exact.backends.installed import new_ipopt
from mrplan.solvers.exact.backends.ipopt import NlpObjective
from mrplan.solvers.exact.backends.nlp import FixedIntegerNlp
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.minlp.heuristics.columns import NlpColumns


class NlpShadowPrices:
    """The `ShadowPriceSolver` for a nonlinear plant. `widened` is `data` with more overtime.

    Each capacity's row is found by its overtime variable, which is in no other row.
    """

    def __init__(self, data: Data, widened: Data, clock: Clock) -> None:
        self._data = data
        model = exact_model(presolve(widened), clock.check)
        self._nlp = nlp = FixedIntegerNlp(model, data.units, clock.check)
        self._columns = NlpColumns(data, model, nlp)
        self._ipopt = new_ipopt(nlp, self._columns.of["investment"].tolist(), clock)

        self._overtime = self._columns.find("overtime", "resource", "period").ravel()
        entry_of = {column: k for k, column in enumerate(nlp.matrix.column.tolist())}
        entries = [entry_of[column] for column in self._overtime.tolist()]
        self._rows = nlp.matrix.row[entries]
        self._per_hour = -nlp.matrix.value[entries] / nlp.size[self._overtime]

    def shadow_prices(self, plan: Plans, limit: float, added: Array) -> Array | None:
        data, nlp, size = self._data, self._nlp, self._nlp.size[self._overtime]
        x = self._columns.holding(plan)
        x[self._overtime] = evaluate_plans(data, plan).overtime.ravel() / size
        allowed = self._overtime, 0, data.resource_max_overtime.ravel() / size
        sides = nlp.given(x, [allowed], moved=(self._rows, self._per_hour * added.ravel()))
        if sides is None:
            return None
        local = self._ipopt.solve(x, sides, NlpObjective(1.0, 0.0, limit / data.units.carbon))
        if not local.converged:
            return None
        prices = local.linear_multipliers[self._rows] * self._per_hour
        return data.units.money * prices.reshape(added.shape)
