"""An oracle for plants that set prices or invest: compare a certified front with SCIP."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

import mrplan
from mrplan.solvers.exact.backends.scip_process import ScaledModel
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.minlp.initial_plans import InitialPlans
from tests.support.extremes import OWN_UNITS, drawn_units, restated, scale_at, with_ruinous_costs
from tests.support.random_plants import random_plant
from tests.support.random_rules import random_rules

POINTS, GAP = 4, 1e-4
OUR_SECONDS, SCIP_SECONDS = 10, 0.5
TOLERANCE = 1e-5
"""On the scale of a gap. SCIP lets a plan break its rows by a millionth."""


def on_own_thread(function, *arguments):
    """HiGHS fixes a thread's number of workers at its first solve, and then refuses any other."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(function, *arguments).result()


class Case(NamedTuple):
    """`verdict` is a few words, or a line that initial with FAULT."""

    verdict: str
    seconds: float = np.nan
    gap: float = np.nan
    scip_endings: tuple[str, ...] = ()
    scip_has_plan: bool = False


class Peer:
    """SCIP's plans count once they are moved onto their rows, and the evaluator accepts them."""

    def __init__(self, instance):
        self._model, self._units = ScaledModel(instance.data), instance.data.units
        self._initial = InitialPlans(instance, 0, Clock())
        self.endings = []

    def bound(self, limit, gap, seconds, known=-np.inf):
        """Solve for a limit, and keep the plan."""
        limit = limit / self._units.carbon
        money = self._units.money
        bound, plan, ending = self._model.solve(limit, gap / money, seconds, known / money)
        self.endings.append(ending)
        for within in (limit, np.inf) if plan else ():
            on_own_thread(self._initial.local_search.offer_nearest, plan, within)
        return -np.inf if ending == "provenInfeasible" else bound * money

    @property
    def points(self):
        """The emissions and the profit of its efficient plans."""
        archive = self._initial.archive
        return archive.emissions * self._units.carbon, archive.profit * self._units.money


def faults_in(front, peer, seconds, units):
    """All that SCIP shows to be wrong with a front, in words."""

    def scale(profit):
        return scale_at(front, profit, floor=1e-3 * units.money)

    carbon = max(front.emissions[-1], units.carbon)
    limits = [*front.points.emission_limit[:-1], np.inf]
    for limit, ours in zip(limits, front.profit, strict=True):
        tolerance = TOLERANCE * scale(ours)
        if ours > peer.bound(limit, tolerance, seconds, ours) + tolerance:
            yield f"our plan beats SCIP's bound at the limit {limit}"
    peer.bound(front.emissions[-2:].mean(), TOLERANCE * scale(0), seconds)
    if (cleaner := front.emissions[0] - 2 * GAP * carbon) > 0:
        peer.bound(cleaner, scale(front.profit[0]), seconds)

    emissions, profit = peer.points
    if (profit > front.envelope.at(emissions + 1e-8 * carbon) + TOLERANCE * scale(profit)).any():
        yield "a plan of SCIP's beats our bound"
    if (emissions < front.least_emissions[0] - 1e-8 * carbon).any():
        yield "a plan of SCIP's emits less than we prove possible"
    if (emissions < front.emissions[0] - (GAP + TOLERANCE) * carbon).any():
        yield "the cleanest plan was missed"
    for limit, ours in zip(limits, front.profit, strict=True):
        if (profit[emissions <= limit] > ours + (GAP + TOLERANCE) * scale(ours)).any():
            yield f"a better plan was missed at the limit {limit}"


def check(instance, our_seconds=OUR_SECONDS, scip_seconds=SCIP_SECONDS, units=OWN_UNITS):
    """`units` are those in which the instance has been restated."""
    try:
        front = mrplan.epsilon(instance, points=POINTS, gap=GAP, time_limit=our_seconds, jobs=1)
    except mrplan.InputError:
        return Case("refused, since profit may have no bound")
    except mrplan.InfeasibleError:
        if Peer(instance).bound(np.inf, np.inf, 20 * scip_seconds) == -np.inf:
            return Case("infeasible for both")
        return Case(f"FAULT in {instance.name}: infeasible for us, but not for SCIP")
    except mrplan.SolverError as error:
        return Case(f"FAULT in {instance.name}: {error}")

    peer = Peer(instance)
    faults = list(faults_in(front, peer, scip_seconds, units))
    is_closed = set(front.points.status) == {"optimal"}
    if front.run["ending"] == "done" and not is_closed:
        faults.append(f"the search gave up at a gap of {front.gap:.1e}")
    verdict = "agrees" if is_closed else "agrees, with a gap left at the time limit"
    verdict = f"FAULT in {instance.name}: {'; '.join(faults)}" if faults else verdict
    return Case(
        verdict, front.run["seconds"], front.gap, tuple(peer.endings), len(peer.points[0]) > 0
    )


def plant_for(seed, priced=True):
    return _with_rules_if_odd(random_plant(seed, priced), seed)


def _with_rules_if_odd(plant, seed):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", mrplan.InputWarning)
        instance = mrplan.Instance(**plant)
        if seed % 2 == 0:
            return instance
        return instance.with_rules(on_own_thread(random_rules, instance, seed))


def check_seed(seed):
    plant = with_ruinous_costs(random_plant(seed, priced=True), seed)
    units = drawn_units(plant, seed)
    return check(_with_rules_if_odd(restated(plant, units), seed), units=units)
