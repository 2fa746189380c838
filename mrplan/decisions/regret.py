"""Regret: the profit lost by planning for one value of a parameter when another comes true.

A value's *choice* is the projects, their starts and the investment of its most profitable plan.
These are kept under each other value, and production, prices and returns are planned anew:

    loss[choice, value] = the most profit under that value - the most with that choice kept
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from mrplan.decisions.commitments import committed_to
from mrplan.errors import InfeasibleError, InputError, SolverError
from mrplan.files.csv_text import floats
from mrplan.models.data import Array, Data, Indices
from mrplan.models.parts.projects import starts_in
from mrplan.models.tables import Columns
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.settings import Settings
from mrplan.solvers.front import Front
from mrplan.solvers.progress import Progress
from mrplan.tolerances import SAME_INVESTMENT_TOLERANCE

MOST_VALUES = 16
"""The work grows with the square of the values. Of more, so many are taken, evenly spread."""


@dataclass(frozen=True, eq=False)
class Regret:
    """The regret table of a sweep: each value's projects and investment, tried under every value.

    Arrays are (planned for, actual), both in the order of `labels`. `profit` is -inf where the
    choice leaves no feasible plan, and NaN where none was found. `status` is as in a front, or
    `failed`.
    """

    labels: list[str]
    profit: Array
    status: np.ndarray

    @property
    def loss(self) -> Array:
        return np.fmax.reduce(self.profit, initial=-np.inf) - self.profit

    @property
    def worst_loss(self) -> Array:
        """(planned for,): each choice's maximum regret.

        It is NaN if one of the choice's losses is not known, and none is infinite.
        """
        return np.where(np.isinf(self.loss).any(axis=1), np.inf, self.loss.max(axis=1, initial=0))

    @property
    def safest(self) -> int | None:
        """The row of the minimax-regret choice; None if no choice is known to suit every value."""
        worst = np.nan_to_num(self.worst_loss, nan=np.inf, posinf=np.inf)
        return int(worst.argmin()) if np.isfinite(worst).any() else None

    def columns(self) -> Columns:
        def figures(values: Array) -> Array:
            return np.where(np.isfinite(values), values, np.nan).ravel()

        return {
            "planned_for": [label for label in self.labels for _ in self.labels],
            "actual": self.labels * len(self.labels),
            "profit": figures(self.profit),
            "loss": figures(self.loss),
            "worst_loss": figures(self.worst_loss.repeat(len(self.labels))),
            "status": self.status.ravel().tolist(),
        }

    @classmethod
    def empty(cls) -> "Regret":
        return cls([], np.empty((0, 0)), np.empty((0, 0), object))

    @classmethod
    def from_table(cls, table: Mapping[str, list[str]]) -> "Regret":
        labels = list(dict.fromkeys(table["actual"]))
        status = np.array(table["status"], object).reshape(len(labels), len(labels))
        profit = np.reshape(floats(table["profit"]), status.shape)
        return cls(labels, np.where(status == "infeasible", -np.inf, profit), status)


def has_choices(data: Data) -> bool:
    """Whether there is any project to take, or investment to make."""
    return bool(data.members.projects or data.max_investment.any())


def _starts_of(front: Front) -> Indices:
    """(project,): the starts of a front's most profitable plan."""
    return starts_in(front.instance.data, front.decisions[-1])[0]


def _is_same_choice(one: Front, other: Front) -> bool:
    """Whether two fronts' most profitable plans commit to the same."""
    ours, theirs = one.decisions[-1], other.decisions[-1]
    if not np.array_equal(np.asarray(ours.projects), np.asarray(theirs.projects)):
        return False
    has_starts = one.instance.data.has_starts or other.instance.data.has_starts
    if has_starts and (ours.projects & (_starts_of(one) != _starts_of(other))).any():
        return False
    return np.abs(ours.investment - theirs.investment).max() <= SAME_INVESTMENT_TOLERANCE


def regret_of(fronts: Mapping[str, Front], settings: Settings, progress: Progress) -> Regret:
    """The regret table for a sweep's fronts. All the solves share one time limit."""
    spread = np.unique(np.linspace(0, len(fronts) - 1, MOST_VALUES).round().astype(int))
    labels = [list(fronts)[k] for k in spread]
    cases = [fronts[label] for label in labels]
    # Values that make the same choice share a row, which is solved for the first of them.
    first_alike = [
        next(k for k, case in enumerate(cases) if _is_same_choice(case, own)) for own in cases
    ]
    choices = sorted(set(first_alike))

    profit = np.full((len(labels), len(labels)), np.nan)
    status = np.full(profit.shape, "time_limit", object)
    for value, own in enumerate(first_alike):
        profit[own, value], status[own, value] = _best_profit_and_status(cases[value])
    waiting = [(c, v) for c in choices for v in range(len(labels)) if first_alike[v] != c]
    clock = Clock(settings.time_limit)
    for done, (choice, value) in enumerate(waiting):
        if not clock.left:
            break
        progress(
            f"Planning for {labels[choice]}, if {labels[value]} comes true", done / len(waiting)
        )
        # Each solve may take twice an even share of the time left.
        seconds = min(clock.left, 2 * clock.left / (len(waiting) - done))
        asked = replace(settings, points=None, limits=(math.inf,), time_limit=seconds)
        profit[choice, value], status[choice, value] = _replanned(
            cases[value], cases[choice], asked
        )
    return Regret(labels, profit[first_alike], status[first_alike])


def _replanned(front: Front, planned: Front, settings: Settings) -> tuple[float, str]:
    """The most profit, and its status, in a front's instance with another's choice kept."""
    from mrplan.solvers.exact.epsilon import solve_front  # late: loading a sweep needs no solver

    try:
        committed = committed_to(front.instance, planned.decisions[-1], _starts_of(planned))
        return _best_profit_and_status(solve_front(committed, settings, seeks_cause=False))
    except InfeasibleError:
        return -np.inf, "infeasible"
    except (SolverError, InputError):
        return np.nan, "failed"


def _best_profit_and_status(front: Front) -> tuple[float, str]:
    """The profit and the status of the most profitable plan."""
    assert front.certificate
    return float(front.profit[-1]), front.certificate.status[-1]
