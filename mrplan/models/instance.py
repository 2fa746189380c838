"""`Instance`: one planning problem, validated and frozen. Every solver takes the same object."""

import hashlib
import json
import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import FrozenInstanceError
from functools import cached_property
from inspect import cleandoc
from typing import TYPE_CHECKING, Any

import numpy as np

from mrplan.errors import InputWarning
from mrplan.models.address import RULES, SECTIONS, Address, Members, Section, nested
from mrplan.models.data import Data
from mrplan.models.schema import ALL_PARAMETERS, NAMING, PARAMETERS, POSITION, parameters_of
from mrplan.models.validation import validate
from mrplan.models.years import year_length
from mrplan.tolerances import SAME_FIGURE

_DEFAULTS = {name: parameter.default for name, parameter in PARAMETERS.items()}
_LEFT_OUT_OF_FINGERPRINT = _DEFAULTS | {"demand_model": "market", "carbon_cap": None}
"""The defaults as they were when each parameter was first released."""


class Instance:
    """A firm's data, by parameter names: `Instance(periods=12, carbon_price=80, ...)`.

    A series is one number for all periods, or a list with one for each. "Money" and "carbon" stand
    for any one unit of each. A family's key at the top level is the default for every family, and
    a parameter set to None counts as left out. With no file and no `name`, it is called "instance".
    Raises `InputError` with every fault found.

    Args:
        families: Each family's name, with a mapping of its keys: any from `demand_model` on, but
            `discount_rate`, `periods_per_year`, `site_emission`, `carbon_*` and
            `compliance_periods`. By default the top level is the one family.
        resources: Each shared resource's name, with a mapping of its keys. Under `families` in
            that, a family may have its own `_new` and `_reman` keys. None by default.
        projects: Each abatement project's name, with its keys, as for resources. None by default.
        rules: Linear constraints as lines of text, which `with_rules` writes. None by default.
    """

    name: str
    periods: int
    period_labels: tuple[str, ...] | None
    currency: str | None
    carbon_unit: str | None
    families: Mapping[str, Mapping[str, Any]]
    resources: Mapping[str, Mapping[str, Any]]
    projects: Mapping[str, Mapping[str, Any]]
    rules: tuple[str, ...]

    data: Data
    """The numbers as arrays, with every default applied. Internal, as are the next two."""
    entries: Mapping[Address, Any]
    """Each value that was given."""
    resolved: Mapping[str | None, Mapping[str, Any]]
    """By family, its values with what it inherits and what follows from them."""

    if TYPE_CHECKING:

        def __getattr__(self, parameter: str) -> Any: ...

    def __init__(self, /, **values: Any) -> None:
        entries, families, data, rules = validate(values)
        entries = dict(sorted(entries.items(), key=lambda item: POSITION[item[0].parameter]))
        given = nested(entries, data.members)
        own = vars(self)
        own |= _DEFAULTS | {"name": "instance", "periods": data.periods} | given
        own |= {key: Section(given.get(key, {})) for key in SECTIONS.values()}
        if not data.members.families:  # these two defaults depend on other keys
            follow = ("demand_model", "max_returns")
            own |= {key: value for key, value in families[0].values.items() if key in follow}
        own |= {"data": data, "entries": entries, RULES: tuple(map(str, rules))}
        own["_statements"] = [rule.statement for rule in rules]
        own["resolved"] = {family.name: family.values for family in families}
        own["_warnings"] = [warning for family in families for warning in family.warnings]

    def __setattr__(self, name: str, value: Any) -> None:
        raise FrozenInstanceError(f"an Instance is frozen; use instance.replace({name}=...)")

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_dict, (self.to_dict(),)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Version 0.1.0 pickled each parameter, and the names of those that were given."""
        Instance.__init__(self, **{name: state[name] for name in state["_given"]})

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self._values() == other._values()

    def __hash__(self) -> int:
        return hash(self._values())

    def _values(self) -> tuple[Any, ...]:
        keys = *PARAMETERS, *SECTIONS.values(), RULES
        return self.members, *(getattr(self, key) for key in keys)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.summary}>"

    @property
    def members(self) -> Members:
        return self.data.members

    @property
    def summary(self) -> str:
        """Its size and kind, such as "12 periods, 3 families, 1 resource"."""
        words = ["1 period" if self.periods == 1 else f"{self.periods} periods"]
        if not self.families:
            words.append(f"{self.demand_model} demand")
        kinds = [*SECTIONS.items(), ("rule", RULES)]
        for (kind, plural), names in zip(kinds, [*self.members, self.rules], strict=True):
            words += [f"{len(names)} {kind if len(names) == 1 else plural}"] * bool(names)
        return ", ".join(words)

    def replace(self, /, **changes: Any) -> "Instance":
        """A copy with some parameters changed. Raises `InputError` with every fault found.

        Args:
            **changes: New values, by the names and in the units that `Instance` takes. None
                returns a parameter to its default, and one that is not named stays as it is.
                `families`, `resources`, `projects` and `rules` are each replaced whole.
        """
        values = self.to_dict() | changes
        changed = Instance(**values | {RULES: None})  # rules must fit the horizon, once it is known
        # Replacing the last series by one value must not shorten the horizon.
        if changed.periods == 1 < self.periods and "periods" not in values:
            return Instance(**values, periods=self.periods)
        return changed if values.get(RULES) is None else Instance(**values)

    def with_rules(self, function: Callable[[Any], object]) -> "Instance":
        """A copy that also has the linear constraints which `function(m)` adds to the model.

        The constraints may be on `production`, `sold`, `stock`, `returns`, `cores`, `investment`,
        `taken` and the plant's `emitted`; `fix`, `setlb` and `setub` on those count too. Raises
        `InputError`, naming whatever else the function does to the model.

        Args:
            function: Takes the model that `build_model` gives, which is in the instance's own
                units, and adds to it. It is called once, and only its rules are kept.
        """
        from mrplan.models.rules.capture import rules_added_by  # late: it needs Pyomo

        added = rules_added_by(function, self.data)
        if not added:
            said = "with_rules: the function added no constraint to the model that it was given."
            warnings.warn(said, InputWarning, stacklevel=2)
        return self.replace(rules=[*self.rules, *added])

    def to_dict(self) -> dict[str, Any]:
        """The parameters that were given, fit for JSON: no limit is written "inf"."""
        given = nested({at: _plain(value) for at, value in self.entries.items()}, self.members)
        return given | {RULES: list(self.rules)} if self.rules else given

    def unit_of(self, name: str) -> str:
        """A parameter's unit, in this instance's unit names; empty if it has none.

        Args:
            name: The parameter's key, such as "unit_cost_new" or "capacity".
        """
        return ALL_PARAMETERS[name].unit_in(self.currency, self.carbon_unit)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of everything that can change a result: not its name, labels or unit names.

        Defaults are left out, so that a parameter added later changes no earlier digest.
        Saved runs and caches are found by it, so it must keep its values. It tells 50 from five
        50s: compare instances with `same_figures`.
        """
        values = {
            name: _plain(value)
            for name in PARAMETERS
            if name == "periods" or name not in NAMING
            if (value := getattr(self, name)) != _LEFT_OUT_OF_FINGERPRINT[name]
        }
        if any(self.members):
            given = self.to_dict().items()
            values["given"] = {k: v for k, v in given if k not in (*NAMING, RULES)}
            values["order"] = self.members
        if self.data.has_money_weights:  # the labels may be what tells how long a period is
            values["periods_per_year"] = year_length(self.data)
        if self.rules:
            values[RULES] = self._statements
        return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()

    @property
    def warnings(self) -> list[str]:
        """What is allowed, but seldom meant."""
        return list(self._warnings)


def _with_parameters(docstring: str) -> str:
    """`Instance`'s docstring, whose `Args` go on with each parameter's own description."""
    lines = [cleandoc(docstring), *(p.help_entry(name) for name, p in PARAMETERS.items())]
    for owner in ("resource", "project"):
        lines += ["", f"A {owner}'s keys:"]
        lines += [p.help_entry(name) for name, p in parameters_of(owner).items()]
    return "\n".join(lines)


Instance.__doc__ = _with_parameters(Instance.__doc__ or "")


def _from_dict(values: dict[str, Any]) -> Instance:
    return Instance(**values)


def same_figures(one: Instance, other: Instance) -> bool:
    """Whether both state the same problem, however their figures were written down."""

    def is_same(ours: Any, theirs: Any) -> bool:
        if not isinstance(ours, np.ndarray):
            return ours == theirs
        close = (ours * 1.0, theirs * 1.0, SAME_FIGURE, 0, True)
        return ours.shape == theirs.shape and np.allclose(*close)

    return one.members == other.members and all(
        is_same(array, other.data.arrays[name])
        for name, array in one.data.arrays.items()
        if name not in (*NAMING, "features", "periods_per_year")
    )


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return "inf" if value == math.inf else value
