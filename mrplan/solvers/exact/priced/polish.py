"""Improve a plan to a local optimum with Ipopt, and offer it to the pool."""

from functools import cached_property

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array
from mrplan.models.evaluator import outcome_of
from mrplan.models.exact import exact_model
from mrplan.models.plans import Plans
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.pool import Pool
from mrplan.solvers.exact.priced.ipopt import Ipopt
from mrplan.solvers.exact.priced.starts import snapped, within_limit

_ROUNDS = 4
_NOISE = 1e-7


class Polisher:
    """Ipopt sees a smooth problem: in each period, each product either runs short or keeps stock.

    Where it ends on the border between the two and the multipliers favour the other side, the
    choice is flipped and the solve repeated.
    """

    def __init__(self, pool: Pool, clock: Clock) -> None:
        self.pool, self._data, self._clock = pool, pool.data, clock
        self.solves = self.converged = 0
        self._best: dict[float, tuple[float, float]] = {}  # limit: merit, marginal cost

    @cached_property
    def _ipopt(self) -> Ipopt:
        return Ipopt(exact_model(self._data), self.pool.tie_break, self._clock)

    def polish(self, plan: Plans, limit: float) -> None:
        data, ipopt = self._data, self._ipopt
        lost, stock = ipopt.columns["lost"], ipopt.columns["stock"]
        state = self._state_of(within_limit(data, plan, limit))
        short = state[lost] > np.maximum(state[stock], _NOISE)
        at_floor = limit <= data.least_emissions
        merit = -np.inf
        for _ in range(_ROUNDS):
            lower, upper = self._floor_bounds() if at_floor else (ipopt.lower, ipopt.upper.copy())
            # A product that cannot keep stock needs no choice.
            short |= ipopt.upper[stock] == 0
            upper[lost][~short] = upper[stock][short] = 0
            try:
                local = ipopt.solve(state, lower, upper, np.inf if at_floor else limit)
            except RuntimeError as error:
                raise SolverError(f"Ipopt failed: {error}") from error
            self.solves += 1
            self.converged += local.converged
            state = local.values
            found = snapped(data, self._plan_in(state), _NOISE)
            before, merit = merit, self.pool.offer(within_limit(data, found, limit))[0]
            if merit >= self._best.get(limit, (-np.inf,))[0] - 1e-9:
                binds = local.converged and not at_floor and local.limit_multiplier > 1e-6
                slope = local.limit_multiplier + self.pool.tie_break if binds else np.nan
                self._best[limit] = merit, slope
            gain = np.where(short, local.bound_multipliers[stock], local.bound_multipliers[lost])
            flip = (np.maximum(state[lost], state[stock]) < 10 * _NOISE) & (gain > 1e-5)
            flip &= ipopt.upper[stock] > 0
            if not flip.any() or merit <= before + _NOISE:
                break
            short ^= flip

    def has_tried(self, limit: float) -> bool:
        return limit in self._best

    def settle(self, limit: float) -> None:
        """Polish the pool's best plan for a limit, unless that is where it came from."""
        if not self._is_settled(limit):
            self.polish(self.pool.plan_at(limit), limit)
        if not self._is_settled(limit):
            self._best[limit] = self.pool.merit_at(limit), np.nan

    def marginal_cost(self, limit: float) -> float:
        """The front's slope at a limit; NaN where the limit does not bind or is the lowest."""
        return self._best[limit][1] if self._is_settled(limit) else np.nan

    def _is_settled(self, limit: float) -> bool:
        return limit in self._best and self._best[limit][0] >= self.pool.merit_at(limit) - _NOISE

    def _floor_bounds(self) -> tuple[Array, Array]:
        """At the lowest emissions the limit leaves Ipopt no interior, so it becomes bounds."""
        data, lower, upper = self._data, self._ipopt.lower.copy(), self._ipopt.upper.copy()
        production, investment = (self._ipopt.columns[k] for k in ("production", "investment"))
        upper[production] = lower[production]
        lower[investment] = data.cleanest_investment
        return lower, upper

    def _state_of(self, plan: Plans) -> Array:
        """The value of each continuous variable. The evaluator knows them by the same names."""
        known = vars(plan) | vars(outcome_of(self._data, plan))
        return np.concatenate(
            [known[name] for name, at in self._ipopt.columns.items() if at.stop > at.start],
            axis=None,
        )

    def _plan_in(self, state: Array) -> Plans:
        production, price, investment = (
            state[self._ipopt.columns[name]] for name in ("production", "price", "investment")
        )
        return Plans(production.reshape(1, 2, -1), price.reshape(1, 2, -1), investment[None])
