"""A batch of plans: the decisions alone, without what follows from them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mrplan.errors import InputError
from mrplan.models.data import Array, Data


@dataclass(frozen=True, eq=False)
class Plans:
    """`production` and `price` are (plan, product, period); `investment` is (plan, product).

    Product 0 is new and product 1 remanufactured; 2 and 3 are those of a second family, and so on.

    `returns` is (plan, family, period), and counts only for a family that stores cores. Without
    it, or where a family's are all NaN, they are collected as late as still serves the plan.
    `projects` is (plan, project): true for those taken. Without it, none is.
    """

    production: Array
    price: Array
    investment: Array
    returns: Array | None = None
    projects: NDArray[np.bool_] | None = None

    def __len__(self) -> int:
        return len(self.investment)

    def __getitem__(self, which: Any) -> "Plans":
        """Some of the plans, still as a batch: `plans[0]` is a batch of one."""
        if isinstance(which, int | np.integer):
            which = [which]
        parts: list[Any] = [None if part is None else part[which] for part in vars(self).values()]
        return Plans(*parts)

    @classmethod
    def from_vectors(cls, vectors: Array) -> "Plans":
        """Read the vectors of the paper's model. For a plant's, use a problem's `decode`.

        Args:
            vectors: (plan, 4T + 2): T new productions, T remanufactured ones, T new prices,
                T remanufactured ones, and the two investments. They are not repaired.
        """
        count, size = vectors.shape
        series = vectors[:, :-2].reshape(count, 2, 2, (size - 2) // 4)
        return cls(series[:, 0], series[:, 1], vectors[:, -2:])

    def to_vectors(self) -> Array:
        """The inverse of `from_vectors`, and like it for one family with no returns or projects."""
        if self.investment.shape[1] != 2 or self.returns is not None or self.projects is not None:
            raise InputError(
                "plans: those with several families, returns or projects have no vector form. "
                "Use production, price, investment, returns and projects."
            )
        shape = len(self), 2 * self.production.shape[2]
        return np.hstack(
            [self.production.reshape(shape), self.price.reshape(shape), self.investment]
        )


def no_plans(data: Data) -> Plans:
    """An empty batch, with each decision that this instance has."""
    by_product = np.empty((0, *data.max_production.shape))
    returns = np.empty((0, *data.max_cores.shape)) if data.stores_cores.any() else None
    projects = np.empty((0, len(data.members.projects)), bool) if data.members.projects else None
    return Plans(by_product, by_product, by_product[:, :, 0], returns, projects)


def join(batches: Iterable[Plans]) -> Plans:
    """One batch from several. A decision that only some of them give is left open in the rest."""
    batches = list(batches)

    def stacked(name: str, left_open: Any = None) -> Any:
        parts = [getattr(batch, name) for batch in batches]
        shapes = [part.shape[1:] for part in parts if part is not None]
        if not shapes:
            return None
        filled = [
            np.full((len(batch), *shapes[0]), left_open) if part is None else part
            for batch, part in zip(batches, parts, strict=True)
        ]
        return np.concatenate(filled)

    always = stacked("production"), stacked("price"), stacked("investment")
    return Plans(*always, stacked("returns", np.nan), stacked("projects", False))


def fitted(plans: Plans, data: Data, argument: str) -> Plans:
    """Plans that a program has made, with each decision in the shape that this instance needs."""
    if not isinstance(plans, Plans):
        raise InputError(f"{argument}: give a file, or Plans such as front.decisions.")
    count = len(plans)
    shapes = {
        "production": data.max_production.shape,
        "price": data.max_price.shape,
        "investment": data.max_investment.shape,
        "returns": data.max_returns.shape,
        "projects": data.project_charge.shape,
    }
    arrays: dict[str, Any] = {
        k: np.asarray(v, float) for k, v in vars(plans).items() if v is not None
    }
    faults = [
        f"{name} must be (plan, {', '.join(map(str, shapes[name]))}); got {array.shape}."
        for name, array in arrays.items()
        if array.shape != (count, *shapes[name])
    ]
    if "projects" in arrays:
        if not np.isin(arrays["projects"], (0, 1)).all():
            faults.append("a project is taken whole or not at all; give True or False.")
        arrays["projects"] = arrays["projects"] == 1
    if faults:
        raise InputError(*(f"{argument}: {fault}" for fault in faults))
    return Plans(**arrays)
