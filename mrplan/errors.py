"""The package's exceptions and warnings, and helpers that word their messages."""

import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from importlib import import_module
from numbers import Integral
from types import ModuleType
from typing import Any

_MOST_FAULTS = 50


class MrplanError(Exception):
    """Base of `InputError`, `InfeasibleError` and `SolverError`.

    Attributes:
        exit_code: What the command line exits with: 2 for bad input, and otherwise 1.
    """

    exit_code = 1


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input: the `field` that it is in, and a `message` for the user.

    `field` and `period` (from 1) let a file's reader find the cell that the value came from.

    The message calls the period by its `period_name`, if that is known.
    """

    field: str
    message: str
    period: int | None = None
    period_name: str | None = None

    def __str__(self) -> str:
        when = self.period_name or f"period {self.period}"
        where = self.field if self.period is None else f"{self.field}, {when}"
        return f"{where}: {self.message}"


class InputError(MrplanError, ValueError):
    """Bad input or usage. The message lists what is wrong, and how to mend it.

    Attributes:
        faults: A tuple with an entry for each fault; `str(fault)` is its line in the message.
    """

    exit_code = 2

    def __init__(self, *faults: Fault | str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        if len(self.faults) == 1:
            return str(self.faults[0])
        return "\n  - ".join([f"{len(self.faults)} faults to mend:", *map(str, self.faults)])


class InputWarning(UserWarning):
    """The input was accepted, but something in it deserves a look."""


class InfeasibleError(MrplanError):
    """No plan meets the instance's requirements. The message says which one fails."""


class SolverError(MrplanError):
    """A solver failed, or ran out of time before it had an answer.

    Attributes:
        partial: The result so far, of the type that the call returns, or None.
    """

    def __init__(self, message: str, partial: Any = None) -> None:
        super().__init__(message)
        self.partial = partial


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped the work. As a `KeyboardInterrupt`, it is not caught by `except Exception`.

    Attributes:
        partial: The result so far, of the type that the call returns, or None.
    """

    def __init__(self, partial: Any = None) -> None:
        super().__init__()
        self.partial = partial


def suggestion(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str:
    """Return ' Did you mean x?' for the choice nearest to a misspelt word, or nothing."""
    spelt = {choice.lower(): choice for choice in choices}
    close = get_close_matches(word.lower()[:100], spelt, 1, cutoff)
    return f" Did you mean {spelt[close[0]]}?" if close else ""


def listed(names: Sequence[str], most: int = sys.maxsize) -> str:
    """Join names as "a and b"; or, with more than `most`, as "a, b, c, d and 7 more"."""
    shown = [*names[:most], *[f"{len(names) - most:,} more"] * (len(names) > most)]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def first_names(kind: str, names: Sequence[str], most: int = 4) -> str:
    """A noun with up to `most` names after it, such as "the rule a" or "the rules a and b"."""
    return f"{kind}{'s' * (len(names) != 1)} {listed(names, most)}".rstrip()


def require_whole(field: str, value: object, least: int, most: int | None = None) -> int:
    """Return a setting as an int, or raise `InputError` if it is no whole number in the range."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if number >= least and (most is None or number <= most):
            return number
    allowed = f"of at least {least}" if most is None else f"from {least} to {most:,}"
    raise InputError(Fault(field, f"got {value!r}; give a whole number {allowed}."))


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        package = "dask[distributed]" if extra == "dask" else module.partition(".")[0]
        raise InputError(
            f"This needs the '{extra}' extra. Install it with: pip install \"{package}\" "
            f'(or, in a checkout of mrplan: pip install ".[{extra}]").'
        ) from error


def refuse_all(faults: list[str]) -> None:
    """Raise one `InputError` that lists the faults (at most 50), if there are any."""
    if (more := len(faults) - _MOST_FAULTS) > 0:
        raise InputError(*faults[:_MOST_FAULTS], f"… and {more:,} more.")
    if faults:
        raise InputError(*faults)
