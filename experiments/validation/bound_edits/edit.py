"""A change to the source that makes a proof claim too much."""

from typing import NamedTuple


class Edit(NamedTuple):
    file: str
    name: str
    old: str
    new: str
    tests: str


def edits_in(file, tests, **changes):
    """`tests` names the files of `tests/proof` that must notice."""
    return [Edit(f"mrplan/{file}", name, *change, tests) for name, change in changes.items()]
