"""The solvers are given the program that Pyomo states, and their answers become true bounds."""

import numpy as np
import pyomo.core as pyo
import pytest

from mrplan.models.builder import family_blocks, typical_size
from mrplan.models.relaxation.model import relaxed_model
from mrplan.solvers.exact.backends import piqp
from mrplan.solvers.exact.backends.highs import Highs
from mrplan.solvers.exact.backends.installed import new_piqp
from mrplan.solvers.exact.backends.program import weak_duality
from mrplan.solvers.exact.clock import Clock
from tests.support.lifting import program_for
from tests.support.witnesses import ROUNDING, plant_regions

pytestmark = pytest.mark.slow


def some_regions():
    return plant_regions()[::24]


def test_the_compiled_program_equals_the_pyomo_one():
    random = np.random.default_rng(0)
    for witness, _, bounds in some_regions():
        case, units = witness.case, witness.case.data.units
        # Compiled with the root's values, and then given others; Pyomo works the others out itself.
        model = relaxed_model(case.data, case.families)
        model.emission_limit.value = witness.emissions * units.carbon
        anchors = [own.anchors(random) for own in witness.families]
        for family, block, *own in zip(
            case.families, family_blocks(model), bounds, anchors, strict=True
        ):
            for name, array in family.values(*own).items():
                for index, parameter in block.component(name).items():
                    parameter.value = float(array[index])
        program = case.relaxation.program(
            bounds, anchors, case.relaxation.whole.fixings, witness.emissions
        )

        variables = list(model.component_data_objects(pyo.Var))
        size = np.array([typical_size(variable) for variable in variables])
        ends = [(v.value, v.value) if v.fixed else v.bounds for v in variables]
        assert np.array([program.lower, program.upper]) * size == pytest.approx(np.array(ends).T)

        # A row is scaled by one positive factor, so its room at two points keeps sign and ratio.
        ours, theirs = [], []
        for point in random.normal(size=(2, len(variables))):
            for variable, value in zip(variables, point * size, strict=True):
                variable.set_value(value, skip_validation=True)
            assert program.cost @ point + program.offset == pytest.approx(
                model.profit() / units.money
            )
            ours.append(program.rhs - program.times(point))
            theirs.append([room for room, _ in rows_of(model)])
        assert program.sparsity.is_equality.tolist() == [is_equal for _, is_equal in rows_of(model)]
        (first, second), (their_first, their_second) = ours, np.array(theirs)
        assert (first * their_first >= -ROUNDING).all()
        assert first * their_second == pytest.approx(second * their_first, abs=ROUNDING)


def rows_of(model):
    """The room in each side of each constraint, and whether it is an equality."""
    for row in model.component_data_objects(pyo.Constraint):
        sides = [pyo.value(side) for side in row.expr.args]
        yield from ((room, row.equality) for room in np.diff(sides))


def solved(witness, region, bounds, more=0.0):
    program = program_for(witness, region, bounds, np.random.default_rng(0))
    program.rhs[witness.case.relaxation.limit_row] += ROUNDING + more
    return program, Highs(Clock()).solve(program)


def test_any_multipliers_give_a_bound_and_highs_own_give_the_optimum():
    random = np.random.default_rng(0)
    for witness, *place in some_regions():
        program, answer = solved(witness, *place)
        assert answer.solution is not None, witness
        optimum = program.cost @ answer.solution + program.offset
        assert answer.bound == pytest.approx(optimum, abs=1e-6)
        for row in random.integers(len(program.rhs), size=100):
            wrong = answer.multipliers.copy()
            wrong[row] += random.normal(0, 0.01)
            assert weak_duality(program, wrong)[0] >= optimum - 1e-6, witness


def test_a_bound_holds_at_other_limits_along_the_limits_multiplier():
    steepest = 0
    for witness, *place in some_regions():
        answer = solved(witness, *place)[1]
        slope = answer.multipliers[witness.case.relaxation.limit_row]
        for change in -0.01, 0.01, 1:
            other = solved(witness, *place, change)[1]
            assert other.solution is None or other.bound <= answer.bound + slope * change + 1e-6
        steepest = max(steepest, slope)
    assert steepest > 0.1


@pytest.mark.usefixtures("either_ipopt")
def test_piqp_proves_what_highs_does_or_nothing():
    verdicts = []
    for witness, *place in some_regions():
        for more in 0.01, -witness.emissions - 1:
            program, exact = solved(witness, *place, more)
            if (answer := new_piqp(program.sparsity, 1e-4).solve(program)) is None:
                continue
            verdicts.append(answer.solution is None)
            assert (answer.solution is None) == (exact.solution is None), witness
            if exact.solution is not None:
                optimum = program.cost @ exact.solution + program.offset
                assert -1e-7 <= answer.bound - optimum <= 2e-4 * max(abs(optimum), 1), witness
    assert min(verdicts.count(True), verdicts.count(False)) >= len(some_regions()) / 2


@pytest.mark.usefixtures("either_ipopt")
def test_piqp_stopped_early_rules_out_no_feasible_program(monkeypatch):
    monkeypatch.setitem(piqp._OPTIONS, "max_iter", 2)
    for witness, *place in some_regions():
        program, exact = solved(witness, *place)
        answer = new_piqp(program.sparsity, 1e-4).solve(program)
        assert answer is None or (
            answer.solution is not None and answer.bound >= exact.bound - 1e-6
        )
