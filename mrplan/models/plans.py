"""`Plans`: the values of the model's decisions, in batches.

`DECISIONS` is the one list of what a plan consists of. Other modules make plans with `plans_from`
or `plan_in_solution`, and change them with `dataclasses.replace`. So a new decision needs a field
of `Plans` and a row in `DECISIONS`, and leaves those modules as they are.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mrplan.errors import InputError
from mrplan.models.axes import Axis
from mrplan.models.data import Array, Data


@dataclass(frozen=True, eq=False)
class Plans:
    """A batch of plans: the decisions alone, without what follows from them.

    `production` and `price` are (plan, product, period); `investment` is (plan, product).
    Product 0 is new and product 1 remanufactured; 2 and 3 are those of a second family, and so on.

    `returns` is (plan, family, period), and counts only for a family that stores cores. Without
    it, or where a family's are all NaN, they are collected as late as still serves the plan.
    `projects` is (plan, project): true for those taken. Without it, none is.
    `project_starts` is (plan, project): the period, from 1, in which each project taken starts.
    Without it, or where it is NaN, that is the project's `first_period`.
    """

    production: Array
    price: Array
    investment: Array
    returns: Array | None = None
    projects: NDArray[np.bool_] | None = None
    project_starts: Array | None = None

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


class Decision(NamedTuple):
    """One field of `Plans`, with its axes after the plan's and its variable in the Pyomo model."""

    name: str
    variable: str
    axes: tuple[Axis, ...]
    default: Callable[[Data], Any] | None = None
    """For a decision that every plan has: its value where none is given."""

    is_made_in: Callable[[Data], Any] = lambda data: True
    """Whether an instance has the decision. If not, its field is None."""

    left_open: Any = None
    """For a field that may be None: the value that means the same as None."""

    @property
    def is_binary(self) -> bool:
        return self.left_open is False


DECISIONS = (
    Decision("production", "production", ("product", "period"), lambda data: data.min_production),
    Decision("price", "price", ("product", "period"), lambda data: data.max_price),
    Decision("investment", "investment", ("product",), lambda data: 0.0),
    Decision(
        "returns",
        "returns",
        ("family", "period"),
        is_made_in=lambda data: data.stores_cores.any(),
        left_open=np.nan,
    ),
    Decision(
        "projects",
        "taken",
        ("project",),
        is_made_in=lambda data: data.members.projects,
        left_open=False,
    ),
    Decision(
        "project_starts",
        "started",
        ("project",),
        is_made_in=lambda data: data.has_starts,
        left_open=np.nan,
    ),
)


def plans_from(data: Data, count: int = 1, **given: Any) -> Plans:
    """A batch of `count` plans with each decision that an instance has, and no other.

    Each given array has the decision's axes, after one for the plan if the plans differ. A decision
    that is not given takes its default: least production, highest prices, no investment, no
    projects, and returns left open.
    """
    if unknown := given.keys() - {decision.name for decision in DECISIONS}:
        raise TypeError(f"not decisions: {', '.join(sorted(unknown))}")
    fields: dict[str, Any] = {}
    for decision in DECISIONS:
        if decision.is_made_in(data):
            if (values := given.get(decision.name)) is None:
                values = decision.default(data) if decision.default else decision.left_open
            shape = count, *data.shape(*decision.axes)
            fields[decision.name] = np.full(shape, values, bool if decision.is_binary else float)
    return Plans(**fields)


def plan_in_solution(solution: Mapping[str, Array]) -> Plans:
    """The one plan in a solver's solution. Production counts only where its setup is on.

    `solution` maps the names of Pyomo variables to their values, in the instance's units and with
    the axes of `Data`. It has `setup` and each decision's variable, with NaN wherever the model has
    no such variable. `started` is (project, period).
    """
    solution = {**solution, "started": _starts(solution["started"], solution["taken"])}
    fields: dict[str, Any] = {}
    for decision in DECISIONS:
        values = solution[decision.variable][None]
        if decision.default or not np.isnan(values).all():
            fields[decision.name] = values > 0.5 if decision.is_binary else values
    fields["production"] = np.where(solution["setup"] < 0.5, 0.0, fields["production"])
    return Plans(**fields)


def _starts(started: Array, taken: Array) -> Array:
    """(project,): the start of each project taken, from the binaries `started` (project, period).

    A project has such a binary for each period from its first to the one before its latest start.
    The start is NaN for a project that has none.
    """
    is_decided = ~np.isnan(started)
    if not is_decided.any():
        return np.full(len(taken), np.nan)
    start = is_decided.argmax(axis=1) + 1 + (started < 0.5).sum(axis=1)
    return np.where(is_decided.any(axis=1) & (taken > 0.5), start, np.nan)


def no_plans(data: Data) -> Plans:
    """An empty batch, with each decision that an instance has."""
    return plans_from(data, count=0)


def join(batches: Iterable[Plans]) -> Plans:
    """One batch from several. A decision that only some of them give is left open in the rest."""
    batches = list(batches)

    def stacked(decision: Decision) -> Any:
        parts = [getattr(batch, decision.name) for batch in batches]
        shapes = [part.shape[1:] for part in parts if part is not None]
        if not shapes:
            return None
        filled = [
            np.full((len(batch), *shapes[0]), decision.left_open) if part is None else part
            for batch, part in zip(batches, parts, strict=True)
        ]
        return np.concatenate(filled)

    return Plans(**{decision.name: stacked(decision) for decision in DECISIONS})


def fitted(plans: Plans, data: Data, argument: str) -> Plans:
    """A user's `Plans` as arrays of the right type. Raises `InputError` if a shape is wrong."""
    if not isinstance(plans, Plans):
        raise InputError(f"{argument}: give a file, or Plans such as front.decisions.")
    fields: dict[str, Any] = {}
    faults = []
    for decision in DECISIONS:
        if (given := getattr(plans, decision.name)) is None:
            continue
        values, shape = np.asarray(given, float), data.shape(*decision.axes)
        if values.shape != (len(plans), *shape):
            wanted = ", ".join(map(str, shape))
            faults.append(f"{decision.name} must be (plan, {wanted}); got {values.shape}.")
        if decision.is_binary and not np.isin(values, (0, 1)).all():
            faults.append(f"a {decision.axes[0]} is taken whole or not at all; give True or False.")
        if decision.name == "project_starts" and not _are_periods(values, data):
            faults.append(f"project_starts must be periods from 1 to {data.periods}, or NaN.")
        fields[decision.name] = values == 1 if decision.is_binary else values
    if faults:
        raise InputError(*(f"{argument}: {fault}" for fault in faults))
    return Plans(**fields)


def _are_periods(values: Array, data: Data) -> bool:
    return bool(np.isin(values[~np.isnan(values)], np.arange(1, data.periods + 1)).all())
