"""Call a user's function on the Pyomo model, and read off the rules that it has added."""

import math
from collections.abc import Callable, Iterator
from numbers import Real
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr.visitor import identify_mutable_parameters
from pyomo.repn.standard_repn import generate_standard_repn

from mrplan.errors import InputError, refuse_all
from mrplan.limits import MAX_MAGNITUDE
from mrplan.models.axes import (
    product_of,
)
from mrplan.models.builder import family_blocks
from mrplan.models.data import Data
from mrplan.models.exact import exact_model
from mrplan.models.presolve.dominance import most_needed
from mrplan.models.rules.snapshot import Setting, Snapshot, is_comparison
from mrplan.models.rules.text import AXES, OF_THE_PLANT, Rule, Term

_INSTEAD = (
    f"A rule is a linear constraint on {', '.join(list(AXES)[:-1])} or {list(AXES)[-1]}. "
    "For anything else, add it to the model from build_model, and solve that yourself."
)
_MOST_FAULTS = 10
_LIMITS = {
    "production": ("min_production", "max_production"),
    "stock": ("min_stock", "max_stock"),
    "returns": ("min_returns", None),
    "cores": (None, "max_cores"),
    "investment": (None, "max_investment"),
}
"""The figures of an instance that the model holds as nothing but a variable's bounds."""
_MARKED_LIMIT = 1e75
"""The value of `emission_limit` while the function runs. `fix` and `value` leave a plain number in
place of the parameter, and this one, or any share of it, is still known by its size."""


class _NoRule(Exception):
    """Raised for a constraint or a setting that cannot be a rule. Its message says why."""


def rules_added_by(function: Callable[[Any], object], data: Data) -> list[str]:
    """As lines of text. Raises `InputError` if the function does anything else to the model."""
    if not callable(function):
        raise InputError(f"with_rules: got {function!r:.40}; give a function that takes the model.")
    model = _model_of(data)
    model.emission_limit.value = _MARKED_LIMIT
    snapshot, reader = Snapshot(model), _Reader(model, data)
    returned = function(model)

    loose = [*snapshot.loose_comparisons(), *["What it returns"] * is_comparison(returned)]
    mend = "Add it to the model as m.NAME = pyo.Constraint(expr=...)."
    refuse_all([f"with_rules: {name} is a comparison, and no constraint. {mend}" for name in loose])
    _refuse([f"the function {change}." for change in snapshot.other_changes()])

    settings = [(v, before, Setting.of(v)) for v, before in snapshot.set_variables()]
    constraints = list(snapshot.new_constraints())
    reader.free_all_terms()
    rules: list[Rule] = []
    faults: dict[tuple[str, str], str] = {}  # one for each component and reason

    def collect(entry: Any, found: Iterator[Rule]) -> None:
        try:
            rules.extend(found)
        except _NoRule as why:
            key = entry.parent_component().name, str(why).partition("[")[0]
            faults.setdefault(key, f"{entry.name} {why}.")

    for constraint in constraints:
        collect(constraint, reader.from_constraint(constraint))
    for variable, before, after in settings:
        collect(variable, reader.from_setting(variable, before, after))
    _refuse(list(faults.values()))
    return [str(rule) for rule in rules]


def _model_of(data: Data) -> Any:
    """As `build_model` gives it; but where that needs a limit, the rules to come may set one."""
    try:
        return exact_model(data)
    except InputError:
        is_open = np.isinf(data.max_production)
        stand_in = np.where(is_open, most_needed(data), data.max_production)
        return exact_model(data.replace(max_production=stand_in))


def _refuse(faults: list[str]) -> None:
    if said := [f"with_rules: {fault}" for fault in dict.fromkeys(faults)][:_MOST_FAULTS]:
        raise InputError(*said[:-1], f"{said[-1]} {_INSTEAD}")


class _Reader:
    """Converts a model's new constraints and bounds to rules, by the term behind each variable."""

    def __init__(self, model: Any, data: Data) -> None:
        self._model, self._data = model, data
        self._terms: dict[int, Term] = {}
        self._expressions: list[Any] = []
        owners = list(zip(data.members.family_names, family_blocks(model), strict=True))
        for variable in AXES:
            for family, block in [(None, model)] if variable in OF_THE_PLANT else owners:
                component = block.component(variable)
                for index, entry in () if component is None else component.items():
                    at = index if isinstance(index, tuple) else (index,)
                    self._terms[id(entry)] = Term(variable, at, family)
                    self._expressions += [entry] * (entry.ctype is pyo.Expression)

    def free_all_terms(self) -> None:
        """Make a free variable of each fixed one, and of `emitted` and `returns`.

        Pyomo would otherwise put today's figures in their place, which `replace` may change.
        """
        for variable in self._model.component_data_objects(pyo.Var):
            variable.unfix()
        self._stand_ins = pyo.Var(range(len(self._expressions)))
        self._stand_ins.construct()
        for expression, stand_in in zip(self._expressions, self._stand_ins.values(), strict=True):
            self._terms[id(stand_in)] = self._terms[id(expression)]
            expression.set_value(stand_in)

    def from_constraint(self, constraint: Any) -> Iterator[Rule]:
        """Yields nothing for one that has no limit at all."""
        if constraint.expr is pyo.Constraint.Feasible:
            return
        try:
            body, least, most = constraint.body, constraint.lb, constraint.ub
            linear = generate_standard_repn(body, quadratic=False)
        except (ValueError, ArithmeticError) as error:
            mend = "give finite numbers, and write a range between variables as two constraints"
            raise _NoRule(f"has a limit or a weight that is no number; {mend}") from error
        self._refuse_the_limit(constraint.expr, least, most, linear.constant, *linear.linear_coefs)
        for variable in (*linear.linear_vars, *linear.nonlinear_vars):
            if id(variable) not in self._terms:
                raise _NoRule(f"uses {variable.name}")
        if not linear.is_linear():
            terms = dict.fromkeys(self._terms[id(v)].variable for v in linear.nonlinear_vars)
            raise _NoRule(f"is not linear in {' and '.join(terms)}")
        if least is None and most is None:
            return
        pairs = zip(linear.linear_vars, linear.linear_coefs, strict=True)
        weights = {self._terms[id(variable)]: float(w) for variable, w in pairs if w}
        if not weights:
            raise _NoRule("has no variable in it, or they cancel out")
        if not all(map(math.isfinite, [linear.constant, *weights.values()])):
            raise _NoRule("holds NaN or infinity; give finite numbers")
        at_least = -math.inf if least is None else float(least - linear.constant)
        at_most = math.inf if most is None else float(most - linear.constant)
        yield Rule(constraint.name, weights, at_least, at_most)

    def from_setting(self, variable: Any, before: Setting, after: Setting) -> Iterator[Rule]:
        """The rules for what `fix`, `setlb` and `setub` have done."""
        if (term := self._terms.get(id(variable))) is None:
            raise _NoRule("is fixed, freed or given a bound")
        if after.domain is not before.domain:
            raise _NoRule("is given another domain")
        if after.fixed_at is None and before.fixed_at is not None:
            raise _NoRule("is freed")
        settings = [part for part in (after.lower, after.upper, after.fixed_at) if part is not None]
        self._refuse_the_limit(*settings, *(pyo.value(part, exception=False) for part in settings))
        lowest, highest = self._given_limits(term)
        if after.fixed_at is not before.fixed_at:
            value = _number(after.fixed_at)
            yield Rule(f"fix.{variable.name}", {term: 1.0}, value, value)
        if after.lower is not before.lower:
            least = -math.inf if after.lower is None else _number(after.lower)
            if least < lowest:
                raise _NoRule(_widened("lower", lowest))
            if least > -math.inf:
                yield Rule(f"setlb.{variable.name}", {term: 1.0}, least, math.inf)
        if after.upper is not before.upper:
            most = math.inf if after.upper is None else _number(after.upper)
            if most > highest:
                raise _NoRule(_widened("upper", highest))
            if most < math.inf:
                yield Rule(f"setub.{variable.name}", {term: 1.0}, -math.inf, most)

    def _refuse_the_limit(self, *parts: Any) -> None:
        """Raises `_NoRule` if an expression holds `emission_limit`, or a number comes from it."""
        for part in parts:
            if isinstance(part, Real):
                uses_it = 1 / MAX_MAGNITUDE < abs(float(part)) / _MARKED_LIMIT < MAX_MAGNITUDE
            else:
                parameters = () if part is None else identify_mutable_parameters(part)
                uses_it = any(p is self._model.emission_limit for p in parameters)
            if uses_it:
                raise _NoRule("uses emission_limit, which differs from point to point of a front")

    def _given_limits(self, term: Term) -> tuple[float, float]:
        data, index = self._data, dict(zip(AXES[term.variable], term.at, strict=True))
        row = data.members.families.index(term.family) if term.family else 0
        row = product_of(row, str(index["product"])) if "product" in index else row
        place = (row, int(index["period"]) - 1) if "period" in index else row
        least, most = _LIMITS.get(term.variable, (None, None))
        return (
            float(getattr(data, least)[place]) if least else 0.0,
            float(getattr(data, most)[place]) if most else math.inf,
        )


def _number(value: Any) -> float:
    number = pyo.value(value, exception=False)
    if number is None or math.isnan(number):
        raise _NoRule("is fixed or bounded at no number")
    return float(number)


def _widened(side: str, limit: float) -> str:
    return (
        f"has its {side} bound moved beyond the instance's own {limit:g}, but a rule can only "
        "narrow. Change the instance with replace, or write the bound as a Constraint"
    )
