"""Choose the parameters that a written instance shows, and lay them out as the rows of a table."""

from collections.abc import Iterator
from typing import Any

from mrplan.files.instances.header import can_head_columns
from mrplan.files.instances.member_names import Mention, Owner, name_problems
from mrplan.files.instances.project_starts import BY_LABEL, start_as_written
from mrplan.files.instances.vocabulary import (
    DECLARED,
    FIRST_RELEASE,
    FOR_A_FORECAST,
    FOR_INVESTING,
    MORE,
    NOT_FOR_A_FORECAST,
)
from mrplan.models.address import RULES, SECTIONS, Address, nested
from mrplan.models.instance import Instance
from mrplan.models.schema import ALL_PARAMETERS, PARAMETERS, parameters_of
from mrplan.periods.words import is_total

_DECLARED_MEANS = "Says that this name is one of its own, and no other's misspelt"


class Template:
    """The parameters and values to write for an instance, in any format.

    `given` has the values by address. `top_level` names the parameters that get a line at the top
    level, even an empty one: those given, and those that such an instance usually has. `further` is
    a sentence that names the rest.
    """

    def __init__(self, instance: Instance) -> None:
        self._members, self._labels = instance.members, list(instance.period_labels or ())
        self.given = {address: _tidy(value) for address, value in instance.entries.items()}
        usual = _usual_parameters(instance)
        self.top_level = [n for n in PARAMETERS if n in usual or Address(n) in self.given]
        shown = {*self.top_level, *(address.parameter for address in self.given)}
        rest = " / ".join(name for name in PARAMETERS if name not in shown)
        self.further = f"Further parameters that can be added: {rest or 'none'}."

    def in_a_cell(self, address: Address) -> Any:
        """A value as a table shows it, or None."""
        value = self.given.get(address)
        if value and address.parameter in BY_LABEL:
            return start_as_written(value, self._labels)
        return value

    def nested(self) -> dict[str, Any]:
        return nested(self.given, self._members)

    def addresses(self) -> Iterator[Address]:
        """The address of each line to write: the top level, then each member in turn.

        A member with no keys gets a `declared` line instead.
        """
        yield from map(Address, self.top_level)
        document = self.nested()
        for kind, section in SECTIONS.items():
            for member, keys in document.get(section, {}).items():
                whose = {kind: member}
                by_family = keys.pop("families", {})
                yield from (Address(name, **whose) for name in keys or [DECLARED])
                for family, own in by_family.items():
                    yield from (Address(name, family, **whose) for name in own)


def _usual_parameters(instance: Instance) -> frozenset[str]:
    if instance.families:
        return frozenset(parameters_of("plant"))
    usual = FIRST_RELEASE
    if not instance.data.sets_prices.any():
        usual = (usual - NOT_FOR_A_FORECAST) | FOR_A_FORECAST
    return usual if instance.data.max_investment.any() else usual - FOR_INVESTING


def _tidy(value: Any) -> Any:
    """A value as it is written: whole numbers without ".0", and no limit as "inf"."""
    if isinstance(value, tuple):
        return list(map(_tidy, value))
    if value == float("inf"):
        return "inf"
    return int(value) if isinstance(value, float) and value.is_integer() else value


def general_unit(name: str) -> str:
    """A parameter's unit in words that suit any currency, such as "money per unit"."""
    return ALL_PARAMETERS[name].unit_in()


def meaning_of(name: str) -> str:
    parameter = ALL_PARAMETERS[name]
    once = "; one value" if parameter.kind == "number" else ""
    if_empty = "" if parameter.fallback.startswith("required") else "if empty: "
    return f"{parameter.meaning} ({if_empty}{parameter.fallback}{once})"


def instance_rows(instance: Instance, notes_first: bool) -> list[list[Any]]:
    """An instance as a table's rows, with a parameter in each row and a period in each column.

    The header has the periods' labels or numbers. `notes_first` puts the units and meanings before
    the values.

    A parameter's meaning stands in its first row. Each rule has a row, at the end.
    """
    template, count = Template(instance), instance.periods
    kinds = [kind for kind, names in zip(SECTIONS, instance.members, strict=True) if names]
    labels = list(instance.period_labels or ())
    heads_columns = bool(labels) and can_head_columns(labels)

    def row(names: list[Any], value: Any, notes: list[Any]) -> list[Any]:
        values = value if isinstance(value, list) else [value] + [None] * (count - 1)
        return [*names, *notes, *values] if notes_first else [*names, *values, *notes]

    titles = labels if heads_columns else list(range(1, count + 1))
    rows, explained = [row([*kinds, "parameter"], titles, ["unit", "meaning"])], set()
    for address in _with_declarations(list(template.addresses())):
        name, value = address.parameter, template.in_a_cell(address)
        if name == "periods":
            continue
        meaning = _DECLARED_MEANS if name == DECLARED else meaning_of(name)
        unit = "" if name == DECLARED else general_unit(name)
        notes = [unit or None, None if name in explained else meaning]
        explained.add(name)
        names = [*(getattr(address, kind) for kind in kinds), name]
        rows.append(row(names, None if name == "period_labels" and heads_columns else value, notes))
    nobody = [None] * len(kinds)
    rows += [row([*nobody, RULES], rule, [None, None]) for rule in instance.rules]
    return [*rows, row([*nobody, MORE], None, [None, template.further])]


def _with_declarations(addresses: list[Address]) -> Iterator[Address]:
    """The addresses, with a `declared` row before each name that the reader might take amiss."""
    mentions = (
        Mention(Owner(*whose), name, frozenset([name])) for name, *whose in addresses if any(whose)
    )
    doubted = {(problem.kind, problem.name) for problem in name_problems(mentions)}
    named = (pair for at in addresses for pair in Owner(*at[1:]).named().items())
    doubted |= {(kind, name) for kind, name in named if is_total(name)}
    for address in addresses:
        owner = Owner(*address[1:])
        for kind, name in owner.named().items():
            if (kind, name) in doubted and owner.makes(kind):
                doubted.remove((kind, name))
                yield Address(DECLARED, **{kind: name})
        yield address
