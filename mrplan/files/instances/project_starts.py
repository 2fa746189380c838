"""Convert a project's `first_period` between a period's label and its number.

Tables are written with the label, which stays right when earlier periods are deleted.
"""

from collections.abc import Iterator
from typing import Any

from mrplan.errors import Fault
from mrplan.files.tables.numbers import is_number
from mrplan.models.address import Address
from mrplan.models.family import UNREAD
from mrplan.periods.matching import places_among


def number_starts(values: dict[str, Any]) -> Iterator[tuple[Fault, bool]]:
    """Replace each label given as a `first_period` by its number, in an instance's nested keys.

    Yields each problem, with True for an error and False for a warning. A value that is no label is
    left for `Instance` to check.
    """
    labels, projects = values.get("period_labels"), values.get("projects")
    if not (labels and isinstance(labels, list) and isinstance(projects, dict)):
        return
    labels = [str(label) for label in labels]
    for name, keys in projects.items():
        start = keys.get("first_period") if isinstance(keys, dict) else None
        if start is None or start is UNREAD or isinstance(start, bool):
            continue
        field = str(Address("first_period", project=name))
        text = f"{start:.15g}" if isinstance(start, float) else str(start)
        if number := _period_named(text, labels):
            keys["first_period"] = number
            if text in labels and text != labels[number - 1]:
                said = f"{text} was counted from the first period, and so is {labels[number - 1]!r}"
                mend = f"For the period {text!r}, give {labels.index(text) + 1}"
                yield Fault(field, f"{said}. {mend}."), False
        elif isinstance(start, str):
            said = f"{text!r:.40} is not one of the periods, from {labels[0]!r} to {labels[-1]!r}"
            mend = "Give one of them, or its number from 1; or none, to act from the start"
            keys["first_period"] = 1
            yield Fault(field, f"{said}. {mend}."), True


def start_as_written(number: int, labels: list[str]) -> str | int:
    """The period's label, if a table would read that back as the same period."""
    label = labels[number - 1] if labels else ""
    is_plain = label[:1].isalnum() and label == " ".join(label.split())
    stays_as_typed = not is_number(label) or (label.isdecimal() and label[0] != "0")
    is_sound = is_plain and stays_as_typed and _period_named(label, labels) == number
    return label if is_sound else number


def _period_named(text: str, labels: list[str]) -> int | None:
    """The number, from 1, of the period that a text names; or None.

    A number within the horizon counts periods, even if it is a label too.
    """
    if text.isdecimal() and len(text) < 10 and 1 <= int(text) <= len(labels):
        return int(text)
    places = places_among([text], labels)
    return places[0] + 1 if places else None
