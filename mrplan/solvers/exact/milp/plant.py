"""A linear plant as a program, and the way between its columns and plans."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.core as pyo
from numpy.typing import NDArray

from mrplan.models.builder import family_blocks
from mrplan.models.data import Array, Data, Indices
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.exact import exact_model
from mrplan.models.parameters import PRODUCTS
from mrplan.models.plans import Plans
from mrplan.models.presolve.dominance import presolve
from mrplan.models.rules.traces import with_traces
from mrplan.solvers.exact.milp.program import Compiler

NOISE = 1e-9
"""A scaled column that is this near a bound stands for that bound."""
_FEW_BINARIES, _FEW_ROWS = 50, 2000


class Plant:
    """`profit` and `emissions` are in multiples of `Data.units`. The program has no emission limit.

    A variable's columns have the axes of `Data`, with -1 where the model has no such variable.
    A *pattern* has an entry for each column: 0 or 1 for a binary that is fixed, and otherwise NaN.
    """

    def __init__(self, data: Data, check: Callable[[], None] = lambda: None) -> None:
        self.data, self.presolved = data, presolve(data)
        model = exact_model(self.presolved, check)
        blocks = family_blocks(model)
        compiler = Compiler(model, check)
        constraints = model.component_data_objects(pyo.Constraint)
        self.program = compiler.program([c for c in constraints if c is not model.within_limit])
        self.profit = compiler.linear(model.profit.expr / data.units.money)
        self.emissions = compiler.linear(model.emissions / data.units.carbon)

        def columns(name: str, per_family: int = len(PRODUCTS)) -> Indices:
            found = np.full((len(blocks), per_family, data.periods), -1)
            for f, block in enumerate(blocks):
                for index, variable in _variables(block, name):
                    j, t = (PRODUCTS.index(index[0]), index[1]) if per_family > 1 else (0, index)
                    found[f, j, t - 1] = compiler.column(variable)
            return found.reshape(-1, data.periods)

        self.production, self.setup = columns("production"), columns("setup")
        self.stock, self.lost, self.short = columns("stock"), columns("lost"), columns("short")
        self.returns, self.cores = columns("returns", 1), columns("cores", 1)
        self.taken = np.array([compiler.column(v) for _, v in _variables(model, "taken")], int)
        overtime = [compiler.column(hours) for _, hours in _variables(model, "overtime")]
        self.overtime = np.array(overtime, int).reshape(-1, data.periods)

    @property
    def is_small(self) -> bool:
        return len(self.program.binaries) <= _FEW_BINARIES and len(self.program.floor) <= _FEW_ROWS

    @cached_property
    def has_setups(self) -> bool:
        return bool((self.setup >= 0).any())

    @cached_property
    def shorts(self) -> Indices:
        """The binaries that forbid holding stock back. Most solutions never need them."""
        return self.short[self.short >= 0]

    @cached_property
    def choices(self) -> Indices:
        """All the other binaries."""
        return np.setdiff1d(self.program.binaries, self.shorts)

    def open_pattern(self) -> Array:
        return np.full(len(self.program.lower), np.nan)

    def with_projects(self, taken: Array | int) -> Array:
        fixings = self.open_pattern()
        fixings[self.taken] = taken
        return fixings

    def fractions(self, x: Array) -> Indices:
        """The `choices` that a solution leaves between 0 and 1."""
        return self.choices[np.abs(x[self.choices] - 0.5) < 0.5 - NOISE]

    def held_back(self, x: Array) -> Indices:
        """The `shorts` of the periods in which a solution both loses sales and keeps stock."""
        has_binary = self.short >= 0
        return self.shorts[np.minimum(x[self.lost], x[self.stock])[has_binary] > NOISE]

    def plan_of(self, x: Array) -> Plans:
        data, program = self.data, self.program
        x = np.where(x > program.upper - NOISE, program.upper, x)
        x = np.where(x < program.lower + NOISE, program.lower, x)
        amounts = x * program.size
        is_set_up = (self.setup < 0) | (x[self.setup] > 0.5)
        returns = np.where(self.returns >= 0, amounts[self.returns], np.nan)
        plan = Plans(
            production=(amounts[self.production] * is_set_up)[None],
            price=data.max_price[None],
            investment=np.zeros((1, len(self.production))),
            returns=returns[None] if data.stores_cores.any() else None,
            projects=x[self.taken][None] > 0.5 if data.members.projects else None,
        )
        return with_traces(data, plan, is_set_up)

    def pattern_in(self, x: Array) -> Array:
        """Every binary as a solution has it, once its choices are whole."""
        fixings = self.open_pattern()
        fixings[self.choices] = x[self.choices] > 0.5
        fixings[self.shorts] = (x[self.lost] > np.maximum(x[self.stock], NOISE))[self.short >= 0]
        return fixings

    def pattern_of(self, plan: Plans) -> Array:
        """Every binary as one plan has it."""
        fixings, evaluated = self.open_pattern(), evaluate_plans(self.data, plan)

        def fix(columns: Indices, values: NDArray[np.bool_]) -> None:
            fixings[columns[columns >= 0]] = values[columns >= 0]

        fix(self.setup, plan.production[0] > 0)
        fix(self.short, evaluated.lost[0] > NOISE * self.program.size[self.lost])
        fixings[self.taken] = 0 if plan.projects is None else plan.projects[0]
        return fixings


def _variables(block: Any, name: str) -> Any:
    component = block.component(name)
    return component.items() if isinstance(component, pyo.Var) else ()
