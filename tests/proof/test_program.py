"""HiGHS is given the program that Pyomo states, and its answers become bounds that hold."""

import numpy as np
import pyomo.core as pyo
import pytest
from witnesses import PLANS, ROUNDING, all_regions

from mrplan.models.relaxation.model import relaxed_model
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.priced.highs import Highs


def some_regions():
    return all_regions()[:: 4 * PLANS]


def test_the_compiled_program_equals_the_pyomo_one():
    random = np.random.default_rng(0)
    for witness, bounds in some_regions():
        case, compiled = witness.case, witness.case.compiled
        # Compiled with the root's values, and then given others; Pyomo works the others out itself.
        model = relaxed_model(case.planes, case.planes.root_values())
        values = case.values(bounds, random) | {"emission_limit": witness.emissions}
        for name, array in values.items():
            for index, parameter in model.component(name).items():
                parameter.value = float(array if index is None else array[index])
        program = compiled.program(values)

        variables = list(model.component_data_objects(pyo.Var))
        point = random.normal(size=len(variables))
        for variable, value in zip(variables, point, strict=True):
            variable.set_value(value, skip_validation=True)
        rows = list(model.component_data_objects(pyo.Constraint))
        room = program.rhs - np.bincount(compiled.row, program.entries * point[compiled.column])
        assert compiled.is_equality.tolist() == [row.equality for row in rows]
        assert np.where(compiled.is_equality, -np.abs(room), room) == pytest.approx(
            [row.slack() for row in rows], abs=ROUNDING
        )
        assert program.cost @ point + program.offset == pytest.approx(model.profit())
        assert program.lower == pytest.approx([variable.lb for variable in variables])
        assert program.upper == pytest.approx([variable.ub for variable in variables])


def solved(witness, bounds, limit):
    case = witness.case
    values = case.planes.values(bounds, case.planes.first_anchors())
    program = case.compiled.program(values | {"emission_limit": limit})
    highs = Highs(case.compiled, Clock())
    return highs, program, highs.solve(program)


def test_any_multipliers_give_a_bound_and_highs_own_give_the_optimum():
    random = np.random.default_rng(0)
    for witness, bounds in some_regions():
        highs, program, answer = solved(witness, bounds, witness.emissions)
        assert answer.solution is not None, witness
        optimum = program.cost @ answer.solution + program.offset
        assert answer.bound == pytest.approx(optimum, abs=1e-6)
        for row in random.integers(len(program.rhs), size=100):
            wrong = answer.multipliers.copy()
            wrong[row] += random.normal(0, 0.01)
            assert highs._certify(program, wrong)[0] >= optimum - 1e-6, witness


def test_a_bound_holds_at_other_limits_along_the_limits_multiplier():
    steepest = 0
    for witness, bounds in some_regions():
        answer = solved(witness, bounds, witness.emissions)[2]
        (slope,) = answer.multipliers[witness.case.compiled.rows["within_limit"]]
        for change in -0.01, 0.01, 1:
            other = solved(witness, bounds, witness.emissions + change)[2]
            assert other.solution is None or other.bound <= answer.bound + slope * change + 1e-6
        steepest = max(steepest, slope)
    assert steepest > 0.1
