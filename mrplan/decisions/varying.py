"""Builds the instances of a sweep: finds the parameter that a name means, and changes its value."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from numbers import Real
from typing import Any

import numpy as np

from mrplan.errors import Fault, InputError, listed, suggestion
from mrplan.files.tables.numbers import NumberReader
from mrplan.limits import MAX_POINTS
from mrplan.models.address import SECTIONS, Address, Members, nested
from mrplan.models.axes import product_of
from mrplan.models.instance import Instance, same_figures
from mrplan.models.layout import misplaced
from mrplan.models.parameters import PRODUCT_WORDS, PRODUCTS
from mrplan.models.presolve.dominance import with_finite_production
from mrplan.models.schema import ALL_PARAMETERS, NAMING, NUMERIC

_CAN_VARY = [name for name in NUMERIC if name not in NAMING]
_MOST_LISTED = 5
_PERMIT_PRICE, _SALE_PRICE = Address("carbon_price"), Address("carbon_sale_price")


def variants_of(
    instance: Instance, name: str, values: Sequence[float | str], notes: list[str]
) -> dict[str, Instance]:
    """The instance at each value, by the value's label. What deserves a warning joins `notes`.

    A number replaces the parameter in every period; "1.5x" multiplies it, keeping its shape.
    """
    in_force = _values_in_force(instance, address_of(name, instance.members))
    is_list = hasattr(values, "__len__") and not isinstance(values, str)
    if not (is_list and 1 <= len(values) <= MAX_POINTS):
        raise InputError(Fault("vary", f"give a list of 1 to {MAX_POINTS:,} values for {name}."))
    variants, faults, read = {}, list[Fault | str](), NumberReader((), ".", [])
    below_sale_price = []
    for value in values:
        label = f"{float(value):.12g}" if isinstance(value, Real) else str(value).strip()
        try:
            number = read(label.removesuffix("x"), name)
            if label.endswith("x"):
                changes = {at: _multiplied(number, own) for at, own in in_force.items()}
            else:
                changes = dict.fromkeys(in_force, number)
            if lowered := _sale_price_lowered(instance, changes):
                changes |= lowered
                below_sale_price.append(label)
            variant = instance.replace(**nested({**instance.entries, **changes}, instance.members))
            with_finite_production(variant.data)  # refuses a value at which profit has no bound
            variants[label] = variant
        except ValueError as error:
            faults.append(f"{name} = {label}: {error}")
    if faults:
        raise InputError(*faults)
    if below_sale_price:
        notes.append(
            f"{name} = {listed(below_sale_price, _MOST_LISTED)}: carbon_sale_price is lowered to "
            "this price in each period where it would be above it."
        )
    first, *others = variants.values()
    if others and all(same_figures(first, other) for other in others):
        is_zero = not any(np.any(own) for own in in_force.values())
        why = "it is 0, or does not apply here" if is_zero else "it has no effect here"
        notes.append(f"{name}: every value gives the same front, since {why}.")
    return variants


def _sale_price_lowered(instance: Instance, changes: dict[Address, Any]) -> dict[Address, Any]:
    """The further change, if any, that keeps permits from selling for more than they cost."""
    price, sale_price = changes.get(_PERMIT_PRICE), instance.entries.get(_SALE_PRICE)
    if price is None or sale_price is None:
        return {}
    ceiling = np.maximum(price, 0)  # a negative price is refused, and needs no second fault
    is_above = np.greater(sale_price, ceiling).any()
    return {_SALE_PRICE: np.minimum(sale_price, ceiling)} if is_above else {}


def value_range(instance: Instance, name: str) -> tuple[float, float] | None:
    """The least and the greatest value that a parameter has as the instance stands, if any."""
    in_force = _values_in_force(instance, address_of(name, instance.members)).values()
    values = [np.ravel(value) for value in in_force if value is not None]
    return (float(min(map(min, values))), float(max(map(max, values)))) if values else None


def _multiplied(factor: float, value: Any) -> Any:
    if value is None:
        raise ValueError("the instance does not give it, so give numbers, not multiples.")
    return np.multiply(value, factor)


def address_of(name: str, members: Members) -> Address:
    """The address of the parameter that a sweep names, in full or in an unambiguous short form."""
    whose, _, key = str(name).rpartition(".")
    if key not in _CAN_VARY:
        hint = suggestion(key, _CAN_VARY) or " 'mrplan check' lists them."
        raise InputError(Fault("vary", f"{key!r} is not a numeric parameter.{hint}"))
    places = list(_possible_addresses(key, members))
    by_short_form = defaultdict(list)
    for address in places:
        for form in _short_forms(address):
            by_short_form[form].append(address)
    fitting = [address for address in places if str(address) == name] or by_short_form.get(name)
    if not fitting:
        raise InputError(Fault("vary", _no_such_address(whose, key, places, members)))
    if len(fitting) > 1:
        choices = listed([str(address) for address in fitting], _MOST_LISTED)
        raise InputError(Fault("vary", f"{name} is ambiguous; give one of {choices}."))
    return fitting[0]


def _possible_addresses(key: str, members: Members) -> Iterator[Address]:
    """Every address at which this parameter could be given."""
    owner = ALL_PARAMETERS[key].owner
    holders: list[dict[str, str]] = [{}]
    if owner in ("resource", "project"):
        holders = [{owner: name} for name in getattr(members, SECTIONS[owner])]
    for holder in holders:
        for family in (None, *members.families):
            if not misplaced(address := Address(key, family, **holder)):
                yield address


def _short_forms(address: Address) -> set[str]:
    """The short names by which a sweep may refer to an address, such as `pumps.price_new`.

    They lack the words `families`, `resources` and `projects`, and have the names in any order. The
    resource or the project may be left out, which is unambiguous where there is only one.
    """
    holder = [name for name in (address.resource, address.project) if name]
    family = [address.family] if address.family else []
    forms = [*holder, *family], [*family, *holder], family
    return {".".join([*names, address.parameter]) for names in forms}


def _no_such_address(whose: str, key: str, places: list[Address], members: Members) -> str:
    """The message for a name whose parameter exists, but not under the owner `whose`."""
    owner = ALL_PARAMETERS[key].owner
    if owner == "plant":
        return f"{key} holds for the whole plant; give it alone, without {whose!r}."
    if owner == "family" and not members.families:
        return f"this instance has no families; give {key} alone, without {whose!r}."
    if not places:
        return f"{key} is a {owner}'s key, and this instance has no {SECTIONS[owner]}."
    spellings = {form for at in places for form in (str(at), *_short_forms(at))}
    prefixes = sorted(form.rpartition(".")[0] for form in spellings)
    hint = suggestion(whose, prefixes)
    names = getattr(members, SECTIONS[owner])
    example = f" Give a name such as {Address(key, **{owner: names[0]})}."
    mend = f"{hint.removesuffix('?')}.{key}?" if hint else example
    return f"nothing called {whose!r} has the {owner} key {key}.{mend}"


def _values_in_force(instance: Instance, address: Address) -> dict[Address, Any]:
    """Each address that a change at `address` applies to, with its present value or None.

    With no family named, the families' own values are included. A resource or a project is not
    extended to families for which it has no value.
    """
    entries, parameter = instance.entries, ALL_PARAMETERS[address.parameter]
    for_all = address._replace(family=None)
    if address.family:
        if not _has_product(instance, address):
            product = PRODUCT_WORDS[PRODUCTS.index(str(parameter.product))]
            raise InputError(Fault("vary", f"{address}: that family has no {product} units."))
        inherited = entries.get(for_all, _default(instance, address))
        return {address: entries.get(address, inherited)}

    given = {at: value for at, value in entries.items() if at._replace(family=None) == for_all}
    defaults = {}
    if parameter.owner == "family" and for_all not in given:
        each = (address._replace(family=family) for family in instance.resolved)
        defaults = {at: _default(instance, at) for at in each if _has_product(instance, at)}
    in_force = {at: value for at, value in (defaults | given).items() if value is not None}
    return in_force or {address: parameter.default}


def _has_product(instance: Instance, address: Address) -> bool:
    """Whether the family has the product that the parameter is about, if it is about one."""
    product = ALL_PARAMETERS[address.parameter].product
    if product is None:
        return True
    family = list(instance.resolved).index(address.family)
    return bool(instance.data.has_product[product_of(family, product)])


def _default(instance: Instance, address: Address) -> Any:
    """What holds for a family that is given no value; None if the parameter then has no part."""
    plain = ALL_PARAMETERS[address.parameter].default
    value = instance.resolved[address.family].get(address.parameter, plain)
    return value if plain is not None or np.any(value) else None
