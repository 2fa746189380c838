"""The MILP of a linear plant, and the conversions between its solutions, fixings and plans."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import pyomo.core as pyo
from numpy.typing import NDArray

from mrplan.models.columns import ABSENT
from mrplan.models.data import Array, Data, Indices
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.exact import exact_model
from mrplan.models.plans import DECISIONS, Plans
from mrplan.models.presolve.dominance import presolve
from mrplan.models.rules.traces import with_traces
from mrplan.solvers.exact.milp.compiled import CompiledMilp
from mrplan.solvers.exact.project_binaries import ProjectBinaries
from mrplan.tolerances import MILP_AT_BOUND

_FEW_BINARIES, _FEW_ROWS = 50, 2000


class MilpModel(CompiledMilp):
    """The exact model of a linear plant after presolve, compiled without its emission limit.

    `profit` and `emissions` are in multiples of `Data.units`. `setup` and `short` are the columns
    of those binaries, with the axes of `Data`. `projects` has the columns of `project_binaries`.
    *Fixings* have an entry for each column: 0 or 1 for a binary that is fixed, and otherwise NaN.
    """

    def __init__(self, data: Data, check: Callable[[], None] = lambda: None) -> None:
        self.data, self.presolved = data, presolve(data)
        model = exact_model(self.presolved, check)
        constraints = model.component_data_objects(pyo.Constraint)
        super().__init__(model, [c for c in constraints if c is not model.within_limit], check)
        self.profit = self.affine(model.profit.expr / data.units.money)
        self.emissions = self.affine(model.emissions / data.units.carbon)
        of = self.columns.of
        self.setup, self.short = of["setup"], of["short"]
        self.project_binaries = ProjectBinaries(data)
        variables = self.project_binaries.variables_in(model).values()
        self.projects = np.array([self.columns.column[id(variable)] for variable in variables], int)
        self._lost, self._stock = of["lost"], of["stock"]

    @property
    def is_small(self) -> bool:
        """Whether HiGHS's own search can be expected to solve the MILP exactly, and soon."""
        return len(self.binaries) <= _FEW_BINARIES and len(self.program.rhs) <= _FEW_ROWS

    @cached_property
    def has_setups(self) -> bool:
        return bool((self.setup != ABSENT).any())

    @cached_property
    def shorts(self) -> Indices:
        """The binaries that forbid a period to lose sales and keep stock. Few are ever needed."""
        return self.short[self.short != ABSENT]

    @cached_property
    def choices(self) -> Indices:
        """The binaries that a planner chooses, such as projects and setups: all but `shorts`."""
        return np.setdiff1d(self.binaries, self.shorts)

    def no_fixings(self) -> Array:
        return np.full(len(self.size), np.nan)

    def with_projects(self, values: Array) -> Array:
        """The fixings of `projects` alone."""
        fixings = self.no_fixings()
        fixings[self.projects] = values
        return fixings

    def fractional(self, x: Array) -> Indices:
        """The `choices` that a solution leaves between 0 and 1."""
        return self.choices[np.abs(x[self.choices] - 0.5) < 0.5 - MILP_AT_BOUND]

    def held_back(self, x: Array) -> Indices:
        """The `shorts` of the periods in which a solution both loses sales and keeps stock."""
        both = np.minimum(x[self._lost], x[self._stock])
        return self.shorts[both[self.short != ABSENT] > MILP_AT_BOUND]

    def plan_in(self, x: Array) -> Plans:
        """The plan in a solution whose `choices` are whole."""
        lower, upper = self.program.lower, self.program.upper
        x = np.where(x > upper - MILP_AT_BOUND, upper, x)
        x = np.where(x < lower + MILP_AT_BOUND, lower, x)
        is_set_up = self.columns.values_of("setup", x) > 0.5
        return with_traces(self.data, self.columns.plan_with(x * self.size), is_set_up)

    def fixings_in(self, x: Array) -> Array:
        """The fixings of every binary, from a solution whose `choices` are whole."""
        fixings = self.no_fixings()
        fixings[self.choices] = x[self.choices] > 0.5
        is_short = x[self._lost] > np.maximum(x[self._stock], MILP_AT_BOUND)
        fixings[self.shorts] = is_short[self.short != ABSENT]
        return fixings

    def fixings_of(self, plan: Plans) -> Array:
        """The fixings of every binary that follows from one plan."""
        fixings, evaluated = self.no_fixings(), evaluate_plans(self.data, plan)

        def fix(columns: Indices, values: NDArray[np.bool_] | bool) -> None:
            is_present = columns != ABSENT
            fixings[columns[is_present]] = np.broadcast_to(values, columns.shape)[is_present]

        fix(self.setup, plan.production[0] > 0)
        fix(self.short, evaluated.lost[0] > MILP_AT_BOUND * self.size[self._lost])
        fixings[self.projects] = self.project_binaries.values_in(plan)
        for decision in DECISIONS:
            if decision.is_binary:
                given = getattr(plan, decision.name)
                fix(self.columns.of[decision.variable], False if given is None else given[0])
        return fixings
