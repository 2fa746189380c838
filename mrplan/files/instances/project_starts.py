"""Convert a project's start between a period's label and its number.

Tables are written with the label, which stays right when earlier periods are deleted.
"""

import re
from collections.abc import Iterator
from itertools import product
from typing import Any

from mrplan.errors import Fault
from mrplan.files.tables.numbers import is_number
from mrplan.models.address import Address
from mrplan.models.family import UNREAD
from mrplan.periods.matching import places_among

BY_LABEL = {
    "first_period": "to act from the start",
    "latest_start": "to start in its first_period",
}
"""The parameters that name a period, each with what it means to leave it out."""
_YEAR = re.compile(r"\b\d{4}\b")
"""Where labels hold years, a number beyond the horizon is more likely a year than a count."""


def number_starts(values: dict[str, Any]) -> Iterator[tuple[Fault, bool]]:
    """Replace each label given as a project's start by its number, in an instance's nested keys.

    Yields each problem, with True for an error and False for a warning. A value that is no label is
    left for `Instance` to check.
    """
    labels, projects = values.get("period_labels"), values.get("projects")
    if not (labels and isinstance(labels, list) and isinstance(projects, dict)):
        return
    labels = [str(label) for label in labels]
    for (name, keys), parameter in product(projects.items(), BY_LABEL):
        start = keys.get(parameter) if isinstance(keys, dict) else None
        if start is None or start is UNREAD or isinstance(start, bool):
            continue
        field = str(Address(parameter, project=name))
        text = f"{start:.15g}" if isinstance(start, float) else str(start)
        if number := period_named(text, labels, len(labels)):
            keys[parameter] = number
            if doubt := miscounted(text, labels):
                yield Fault(field, doubt), False
        elif isinstance(start, str) or any(_YEAR.search(label) for label in labels):
            del keys[parameter]
            said = no_such_period(text, labels, len(labels))
            yield Fault(field, f"{said}; or none, {BY_LABEL[parameter]}."), True


def start_as_written(number: int, labels: list[str]) -> str | int:
    """The period's label, if a table would read that back as the same period."""
    label = labels[number - 1] if labels else ""
    is_plain = label[:1].isalnum() and label == " ".join(label.split())
    stays_as_typed = not is_number(label) or (label.isdecimal() and label[0] != "0")
    is_sound = is_plain and stays_as_typed and period_named(label, labels, len(labels)) == number
    return label if is_sound else number


def period_named(text: str, labels: list[str], periods: int) -> int | None:
    """The number, from 1, of the period that a text names; or None. `labels` may be empty.

    A number within the horizon counts periods, even if it is a label too.
    """
    if text.isdecimal() and len(text) < 10 and 1 <= int(text) <= periods:
        return int(text)
    places = places_among([text], labels)
    return places[0] + 1 if places else None


def miscounted(text: str, labels: list[str]) -> str | None:
    """A warning if a text was read as one period's number, but is the label of another."""
    number = period_named(text, labels, len(labels))
    if not number or text not in labels or text == labels[number - 1]:
        return None
    said = f"{text} was counted from the first period, and so is {labels[number - 1]!r}"
    return f"{said}. For the period {text!r}, give {labels.index(text) + 1}."


def no_such_period(text: str, labels: list[str], periods: int) -> str:
    """The message for a text that names no period, without its full stop."""
    if not labels:
        return f"{text!r:.40} is not one of the periods. Give a number from 1 to {periods}"
    said = f"{text!r:.40} is not one of the periods, from {labels[0]!r} to {labels[-1]!r}"
    return f"{said}. Give one of them, or its number from 1"
