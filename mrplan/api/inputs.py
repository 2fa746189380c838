"""What the public functions share in taking their input."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike

from mrplan.errors import InputWarning

File = str | PathLike[str]


@contextmanager
def notes_as_warnings() -> Iterator[list[str]]:
    """A list for messages about the input. Each becomes one `InputWarning`, even after an error."""
    notes: list[str] = []
    try:
        yield notes
    finally:
        for note in dict.fromkeys(notes):
            # The levels: this generator, contextlib, the public function, and its caller.
            warnings.warn(note, InputWarning, stacklevel=4)


def warn(messages: list[str]) -> None:
    """Give each as an `InputWarning` to the caller of the public function that calls this."""
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=3)
