"""The way between a smooth program's columns and plans."""

from typing import Any

import numpy as np
import pyomo.core as pyo

from mrplan.models.builder import family_blocks
from mrplan.models.data import Array, Data
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.parameters import PRODUCTS
from mrplan.models.plans import Plans
from mrplan.models.rules.traces import with_traces
from mrplan.solvers.exact.backends.nlp import FixedIntegerNlp

NOISE = 1e-7
"""A column that is this near a bound stands for that bound."""

_BY_PRODUCT = "production", "price", "sold", "lost", "stock", "setup", "short"


class Columns:
    """`of[name]` has the axes of `Data`, with -1 where the model has no such variable."""

    def __init__(self, data: Data, model: Any, nlp: FixedIntegerNlp) -> None:
        self._data, self._nlp = data, nlp
        shapes: dict[str, Any] = dict.fromkeys(_BY_PRODUCT, (2, data.periods))
        shapes |= {"investment": (2,), "returns": (1, data.periods), "cores": (1, data.periods)}
        self.of = {
            name: np.concatenate([self._find(block, name, shape) for block in family_blocks(model)])
            for name, shape in shapes.items()
        }
        taken = model.taken.values() if data.members.projects else ()
        self.of["projects"] = np.array([nlp.column[id(entry)] for entry in taken], np.intp)

        lost, stock = self.of["lost"], self.of["stock"]
        has_choice = self.of["short"] >= 0
        self._may_lose = has_choice & (nlp.upper[lost] > 0) & (nlp.lower[stock] == 0)
        self.may_flip = self._may_lose & (nlp.upper[stock] > 0)
        """(product, period): it can either run short or keep stock."""

    def _find(self, block: Any, name: str, shape: tuple[int, ...]) -> Any:
        found, component = np.full(shape, -1), block.component(name)
        for index, entry in component.items() if isinstance(component, pyo.Var) else ():
            keys = index if isinstance(index, tuple) else (index,)
            at = [PRODUCTS.index(key) if key in PRODUCTS else key - 1 for key in keys]
            found[..., *at] = self._nlp.column[id(entry)]
        return found

    def holding(self, plan: Plans) -> Array:
        """Columns as one plan has them. The evaluator knows most by the same names."""
        nlp, evaluated = self._nlp, evaluate_plans(self._data, plan)
        known = vars(plan) | vars(evaluated)
        sizes = nlp.size[self.of["lost"]]
        is_short = evaluated.lost > np.maximum(evaluated.stock, NOISE * sizes)
        known["short"] = self._may_lose & (is_short | ~self.may_flip)
        x = np.zeros(len(nlp.size))
        for name, columns in self.of.items():
            if known.get(name) is not None:
                x[columns[columns >= 0]] = known[name][0][columns >= 0]
        return np.clip(x / nlp.size, nlp.lower, nlp.upper)

    def plan_in(self, x: Array) -> Plans:
        data, of = self._data, self.of
        amounts = x * self._nlp.size

        def within(name: str, least: Any, most: Any) -> Array:
            """What rounding has moved off a bound is put back on it."""
            values = amounts[of[name]]
            for bound in least, most:
                values = np.where(np.isclose(values, bound, rtol=1e-14, atol=0), bound, values)
            return np.clip(values, least, most)[None]

        returns = np.where(of["returns"] >= 0, amounts[of["returns"]], np.nan)
        plan = Plans(
            production=within("production", data.min_production, data.max_production),
            price=within("price", data.min_price, data.max_price),
            investment=within("investment", 0, data.max_investment),
            returns=returns[None] if data.stores_cores.any() else None,
            projects=x[of["projects"]][None] > 0.5 if data.members.projects else None,
        )
        return with_traces(data, plan, is_set_up=(of["setup"] >= 0) & (x[of["setup"]] > 0.5))
