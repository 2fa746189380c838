"""The plans with some projects decided, and what is proven about them at every limit."""

from typing import NamedTuple

import numpy as np

from mrplan.models.data import Array


class Proof(NamedTuple):
    """`constant + slope * limit + per_project @ taken` is at least the objective of every plan
    within the limit. If it `rules_out`, it is at least zero wherever there is such a plan.
    """

    constant: float
    slope: float
    per_project: Array
    rules_out: bool


class Node:
    """`taken` is 1 or 0 for each project that is decided, and NaN for the others."""

    def __init__(self, taken: Array, proofs: tuple[Proof, ...] = ()) -> None:
        self.taken = taken
        self.children: list[Node] = []
        self._proofs: list[Proof] = []
        self._lines = np.empty((2, 0))  # constant, slope
        self._steps = np.empty((2, 0))  # limit, bound
        self._lowest_limit = -np.inf
        for proof in proofs:
            self.add_proof(proof)

    @property
    def is_decided(self) -> bool:
        return not np.isnan(self.taken).any()

    def add_proof(self, proof: Proof) -> None:
        self._proofs.append(proof)
        at_best = np.where(np.isnan(self.taken), proof.per_project > 0, self.taken)
        constant = proof.constant + proof.per_project @ at_best
        if not proof.rules_out:
            self._lines = np.column_stack([self._lines, [constant, proof.slope]])
        elif proof.slope:
            self._lowest_limit = max(self._lowest_limit, float(-constant / proof.slope))
        elif constant < 0:
            self._lowest_limit = np.inf

    def add_step(self, limit: float, bound: float) -> None:
        """What holds at one limit holds at all lower ones."""
        self._steps = np.column_stack([self._steps, [limit, bound]])

    def own_bound(self, limits: Array) -> Array:
        """At finite limits, without what its children know; -inf where it has no plan."""
        (constant, slope), (up_to, level) = self._lines[..., None], self._steps[..., None]
        on_lines = (constant + slope * limits).min(axis=0, initial=np.inf)
        on_steps = np.where(limits <= up_to, level, np.inf).min(axis=0, initial=np.inf)
        return np.where(limits < self._lowest_limit, -np.inf, np.minimum(on_lines, on_steps))

    def bound(self, limits: Array) -> Array:
        own = self.own_bound(limits)
        if not self.children:
            return own
        return np.minimum(own, np.maximum(*(child.bound(limits) for child in self.children)))

    def bound_with(self, taken: Array, limit: float) -> float:
        """The bound for one choice of all the projects, which must agree with this node's."""
        own = float(self.own_bound(np.array([limit]))[0])
        for child in self.children:
            if not (np.abs(child.taken - taken) > 0).any():
                return min(own, child.bound_with(taken, limit))
        return min(own, float(Node(taken, tuple(self._proofs)).own_bound(np.array([limit]))[0]))

    def split(self, project: int) -> None:
        """Each child inherits the proofs, which say more once the project is decided."""
        is_it, proofs = np.arange(len(self.taken)) == project, tuple(self._proofs)
        self.children = [Node(np.where(is_it, way, self.taken), proofs) for way in (1, 0)]
