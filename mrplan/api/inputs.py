"""What the public functions share: the type of a file argument, and raising `InputWarning`s."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike

from mrplan.errors import InputWarning

File = str | PathLike[str]


@contextmanager
def notes_as_warnings() -> Iterator[list[str]]:
    """Yields a list for warnings. Each becomes one `InputWarning`, even after an error."""
    notes: list[str] = []
    try:
        yield notes
    finally:
        for note in dict.fromkeys(notes):
            # The levels: this generator, contextlib, the public function, and its caller.
            warnings.warn(note, InputWarning, stacklevel=4)


def warn(messages: list[str]) -> None:
    """Issue each message as an `InputWarning`, at the line that called the public function."""
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=3)
