"""Converts between plans and the scaled columns of the fixed-integer NLP."""

from typing import Any

import numpy as np

from mrplan.models.columns import ABSENT, ModelColumns
from mrplan.models.data import Array, Data
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.parts.projects import acting_in
from mrplan.models.plans import DECISIONS, Plans
from mrplan.models.rules.traces import with_traces
from mrplan.solvers.exact.backends.nlp import FixedIntegerNlp
from mrplan.solvers.exact.minlp.spatial.start_savings import start_savings
from mrplan.solvers.exact.project_binaries import ProjectBinaries
from mrplan.tolerances import NLP_AT_BOUND, UNSCALING_ERROR


class NlpColumns(ModelColumns):
    """The columns of the exact model as an NLP has them: each in multiples of its typical size."""

    def __init__(self, data: Data, model: Any, nlp: FixedIntegerNlp) -> None:
        super().__init__(model)
        self._data, self._nlp = data, nlp
        lost, stock = self.of["lost"], self.of["stock"]
        has_choice = self.of["short"] != ABSENT
        self._may_lose = has_choice & (nlp.upper[lost] > 0) & (nlp.lower[stock] == 0)
        self.may_flip = self._may_lose & (nlp.upper[stock] > 0)
        """(product, period): whether the period can either lose sales or keep stock."""
        self._binaries = ProjectBinaries(data)
        self._savings = list(start_savings(data, model, self._columns_of, self._binaries))

    def _columns_of(self, variable: Any) -> list[int]:
        return [self.column[id(entry)] for entry in variable.values()]

    def holding(self, plan: Plans) -> Array:
        """The columns' values for one plan, as a starting point.

        The evaluator has the values of most variables, under the variables' own names.
        """
        nlp, evaluated = self._nlp, evaluate_plans(self._data, plan)
        known = {decision.variable: getattr(plan, decision.name) for decision in DECISIONS}
        known |= vars(evaluated) | {"started": acting_in(self._data, plan)}
        sizes = nlp.size[self.of["lost"]]
        is_short = evaluated.lost > np.maximum(evaluated.stock, NLP_AT_BOUND * sizes)
        known["short"] = self._may_lose & (is_short | ~self.may_flip)
        x = np.zeros(len(nlp.size))
        for name, columns in self.of.items():
            if known.get(name) is not None and (columns != ABSENT).any():
                x[columns[columns != ABSENT]] = known[name][0][columns != ABSENT]
        x /= nlp.size
        is_acting = self._binaries.values_in(plan)
        for _, period, binary, column, per_unit in self._savings:
            x[column] = is_acting[binary] * per_unit @ plan.production[0, :, period]
        return np.clip(x, nlp.lower, nlp.upper)

    def plan_in(self, x: Array) -> Plans:
        """The plan in a solution. A value that rounding has moved off a bound is put back on it."""
        values = x * self._nlp.size
        for bound in self.bounds:
            values = np.where(np.isclose(values, bound, UNSCALING_ERROR, atol=0), bound, values)
        plan = self.plan_with(np.clip(values, *self.bounds))
        return with_traces(self._data, plan, is_set_up=self.values_of("setup", x) > 0.5)
