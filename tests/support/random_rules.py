"""Random rules for the plants of `random_plants.py`, linear or not.

    instance.with_rules(random_rules(instance, seed))

Limits are set near the values of one random feasible plan, which often makes more than it sells.
So the rules seldom leave no plan, and a side that the best plan breaks is preferred.
"""

import math
import random
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs

from mrplan.models.builder import family_blocks
from mrplan.models.exact import exact_model
from mrplan.models.presolve.dominance import most_needed
from tests.support.textbook_plant import KINDS


class Term(NamedTuple):
    """`family` is a position, or None for the plant. `at` is the index in `build_model`."""

    variable: str
    family: int | None
    at: tuple


class Drawn(NamedTuple):
    """`least <= sum of weight * term <= most`, with None for no limit."""

    weights: dict[Term, float]
    least: float | None
    most: float | None


def random_rules(instance, seed):
    """A function for `with_rules`. It can also be applied to the model from `build_model`."""
    return as_function(drawn_rules(instance, seed))


def as_function(rules):
    def add_rules(m):
        m.drawn = pyo.ConstraintList()
        for weights, least, most in rules:
            total = sum(weight * entry(m, term) for term, weight in weights.items())
            m.drawn.add(total == most if least == most else (least, total, most))

    return add_rules


def entry(m, term):
    variable, family, at = term
    return (m if family is None else family_blocks(m)[family]).component(variable)[at]


def drawn_rules(instance, seed):
    """The rules as plain data, for a model that shares no code with mrplan."""
    draw = _Draw(instance, seed)
    shapes = [draw.mixture] * 4 + [draw.single] * 2 + [draw.ramp] * 2
    shapes += [draw.share, draw.intensity, draw.emission_ramp, draw.budget]
    rules = []
    for _ in range(draw.choice([1, 1, 2, 2, 3, 4])):
        rules += draw.choice(shapes)()
    return rules or draw.single()


class _Draw(random.Random):
    """Each shape gives a list of rules, which is empty if it does not suit the plant."""

    def __init__(self, instance, seed):
        super().__init__(f"{seed} rules")
        self.data, self.periods = instance.data, range(1, instance.periods + 1)
        self.terms = dict(self._sized_terms())
        self.witness, self.best = self._two_plans()

    def _sized_terms(self):
        """Each term that means something in this plant, with its typical size."""
        data = self.data
        yield from ((Term("emitted", None, (t,)), data.units.carbon) for t in self.periods)
        yield from ((Term("taken", None, (name,)), 1.0) for name in data.members.projects)
        for i in np.flatnonzero(data.has_product).tolist():
            f, kind, size = i // 2, KINDS[i % 2], float(data.typical_quantity[i // 2])
            by_product = ["production", *["sold", "stock"] * int(data.stock_of[i] == i)]
            by_family = ["returns", *["cores"] * int(data.stores_cores[f])] * (kind == "reman")
            for t in self.periods:
                yield from ((Term(name, f, (kind, t)), size) for name in by_product)
                yield from ((Term(name, f, (t,)), size) for name in by_family)
            if data.max_investment[i]:
                yield Term("investment", f, (kind,)), 1.0

    def _two_plans(self):
        """Each term's value in a random plan, and in one that is about the most profitable."""
        data = self.data
        far = most_needed(data).max(axis=1) + 2 * data.typical_quantity.repeat(2)
        m = exact_model(data.replace(max_production=np.minimum(data.max_production, far[:, None])))
        for term in self._of("investment"):  # which leaves every constraint linear
            entry(m, term).fix(round(self.random(), 2))
        m.profit.deactivate()
        m.aim = pyo.Objective(expr=0, sense=pyo.maximize)

        def values_at_most(aim):
            m.aim.expr = aim
            results = Highs().solve(
                m,
                load_solutions=False,
                raise_exception_on_nonoptimal_result=False,
                solver_options={"mip_heuristic_run_feasibility_jump": False},
            )
            if results.incumbent_objective is None:
                return self.terms
            results.solution_loader.load_vars()
            return {term: pyo.value(entry(m, term), exception=False) or 0 for term in self.terms}

        weights = {term: self.gauss(0, 1) / size for term, size in self.terms.items()}
        if np.isinf(data.max_returns).any():  # or there may be no most
            weights |= {term: -abs(weights[term]) for term in self._of("returns", "cores")}
        witness = values_at_most(sum(w * entry(m, term) for term, w in weights.items()))
        selling = sum(entry(m, term) for term in self._of("sold"))
        thrifty = selling - 0.3 * sum(entry(m, term) for term in self._of("production"))
        return witness, values_at_most(thrifty if data.sets_prices.any() else m.profit.expr)

    def _of(self, *variables):
        return [term for term in self.terms if term.variable in variables]

    def _any_term(self):
        variable = self.choice(sorted({term.variable for term in self.terms}))
        return self.choice(self._of(variable))

    def _limited(self, weights, sides=None):
        """One rule. `sides` is "least", "most", "both" or "equal"."""
        size = max(abs(weight) * self.terms[term] for term, weight in weights.items())
        value, at_best = (
            sum(weight * plan[term] for term, weight in weights.items())
            for plan in (self.witness, self.best)
        )
        cutting = "least" if at_best < value else "most"
        sides = sides or self.choice([cutting] * 6 + ["least", "most", "both", "both", "equal"])
        step = 10.0 ** (math.floor(math.log10(size)) - 2)
        if sides == "equal":
            return [Drawn(weights, *[step * round(value / step)] * 2)]
        room = self.choice([0, 0, 0.05, 0.3]) * size
        least, most = (
            step * math.floor((value - room) / step),
            step * math.ceil((value + room) / step),
        )
        return [
            Drawn(weights, None if sides == "most" else least, None if sides == "least" else most)
        ]

    def single(self):
        return self._limited({self._any_term(): self.choice([1, -1, 1e-6, 1e6])})

    def mixture(self):
        terms = [self._any_term() for _ in range(self.randint(2, 5))]
        signed = {term: self.choice([1, -1]) * self.uniform(0.3, 2) for term in terms}
        return self._limited({t: float(f"{w / self.terms[t]:.2g}") for t, w in signed.items()})

    def ramp(self):
        """On one series of a family, or on the sum of its products."""
        first = self.choice(self._of("production") * 3 + self._of("stock", "returns", "cores"))
        alike = [term for term in self._of(first.variable) if term.family == first.family]
        is_summed = self.random() < 0.3
        return self._ramp_on([term for term in alike if is_summed or term.at[:-1] == first.at[:-1]])

    def emission_ramp(self):
        return self._ramp_on(self._of("emitted"))

    def _ramp_on(self, terms):
        rules, sides = [], self.choice(["both", "both", "least", "most"])
        for t in self.periods[1:]:
            sign = {t: 1, t - 1: -1}
            change = {term: sign[term.at[-1]] for term in terms if term.at[-1] in sign}
            rules += self._limited(change, sides)
        return rules

    def share(self):
        """Of remanufactured units, in all that one family makes."""
        family, share = self.choice(self._of("production")).family, round(self.uniform(0.2, 0.6), 2)
        made = [term for term in self._of("production") if term.family == family]
        return self._limited({term: (term.at[0] == "reman") - share for term in made}, "least")

    def intensity(self):
        """Emissions for each unit made, over a stretch of periods."""
        first, last = sorted(self.choices(self.periods, k=2))
        emitted, made = (
            [term for term in self._of(variable) if first <= term.at[-1] <= last]
            for variable in ("emitted", "production")
        )
        carbon, units = (sum(self.witness[term] for term in terms) for terms in (emitted, made))
        if min(carbon, units) < 1e-6:
            return []
        per_unit = float(f"{1.01 * carbon / units:.3g}")
        return [Drawn(dict.fromkeys(emitted, 1) | dict.fromkeys(made, -per_unit), None, 0)]

    def budget(self):
        costs = {term: self.randint(1, 9) for term in self._of("taken", "investment")}
        return self._limited(costs) if costs else []
