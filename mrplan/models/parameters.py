"""`Parameter`: a parameter's meaning, unit, default and range, and the check of one value."""

import math
import unicodedata
from dataclasses import dataclass, replace
from numbers import Real
from textwrap import fill
from typing import Any, Literal

import numpy as np

from mrplan.errors import Fault, InputError, require_whole, suggestion
from mrplan.limits import MAX_MAGNITUDE, MAX_PERIODS

Series = float | tuple[float, ...]
"""One value for all periods, or one a period."""

PRODUCTS = ("new", "reman")
PRODUCT_WORDS = ("new", "remanufactured")
PER_UNIT = "{money} per unit"

_KIND_WORDS = {
    "series": "A series",
    "number": "One number",
    "integer": "A whole number",
    "text": "Text",
    "labels": "A list of texts",
}
_HELP_WIDTH = 92
_MAX_TEXT = 200
_FAULTS_PER_SERIES = 5


@dataclass(frozen=True)
class Range:
    """The numbers that a parameter accepts."""

    words: str
    low: float = 0.0
    high: float = MAX_MAGNITUDE
    low_open: bool = False
    high_open: bool = False
    unlimited: bool = False

    def __contains__(self, value: float) -> bool:
        if value == math.inf:
            return self.unlimited
        above = value > self.low if self.low_open else value >= self.low
        below = value < self.high if self.high_open else value <= self.high
        return above and below


NOT_NEGATIVE = Range("0 or more")
POSITIVE = Range("above 0", low_open=True)
LIMIT = Range("0 or more, or inf for no limit", unlimited=True)
EITHER_SIGN = Range("finite, of either sign", low=-MAX_MAGNITUDE)
SHARE = Range("from 0 to 1", high=1)
COUNT = Range("1 or more", low=1)


@dataclass(frozen=True)
class Parameter:
    """The one description of a parameter. Templates, messages and the docs derive from it.

    `unit` may hold `{money}` and `{carbon}`, for the instance's own unit names. `otherwise` says
    in words what applies when there is neither a value nor a plain `default`.

    `owner` is what it describes. A resource's or a project's parameter that has a `product` can
    differ by family. `array` is its name in `Data`, and `symbol` that in the paper.
    """

    kind: Literal["series", "number", "integer", "text", "labels"]
    meaning: str
    unit: str = ""
    symbol: str = ""
    default: float | str | None = None
    otherwise: str = "required"
    allowed: Range = NOT_NEGATIVE
    choices: tuple[str, ...] = ()
    owner: Literal["plant", "family", "resource", "project"] = "family"
    product: str | None = None
    array: str = ""

    @property
    def required(self) -> bool:
        return self.default is None and self.otherwise == "required"

    @property
    def fallback(self) -> str:
        """What applies when it is left out, in words."""
        if self.otherwise != "required" or self.default is None:
            return self.otherwise
        if isinstance(self.default, str):
            return self.default
        return "no limit" if self.default == math.inf else f"{self.default:g}"

    def request(self, reason: str = "") -> str:
        """What to say when it is missing."""
        return f"is required{reason}; add it ({self.meaning[0].lower()}{self.meaning[1:]})."

    def unit_in(self, money: str | None = None, carbon: str | None = None) -> str:
        return self.unit.format(money=money or "money", carbon=carbon or "carbon")

    def help_entry(self, name: str) -> str:
        """As an argument is described in a docstring."""
        unit = f" ({self.unit_in()})" if self.unit else ""
        fallback = self.fallback if self.fallback.endswith(".") else f"{self.fallback}."
        is_needed = fallback.startswith("required")
        if_left_out = f"It is {fallback}" if is_needed else f"Default: {fallback}"
        said = f"{name}: {self.meaning}. {_KIND_WORDS[self.kind]}{unit}. {if_left_out}"
        return fill(said, _HELP_WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 8)

    def read(self, name: str, value: Any) -> Any:
        """Return the value in its stored form, or raise an `InputError`."""
        if hasattr(value, "tolist"):
            value = np.asarray(value).tolist()
        if self.kind == "integer":
            whole, least = isinstance(value, float) and value.is_integer(), int(self.allowed.low)
            return require_whole(name, int(value) if whole else value, least, MAX_PERIODS)
        if self.kind == "text":
            return self._text(name, value)
        is_list = isinstance(value, list | tuple | range)
        if self.kind == "labels" and not is_list:
            raise InputError(Fault(name, "give a list with one label a period."))
        if not is_list:
            return self._number(name, value)
        if self.kind == "number":
            if len(value) != 1:
                raise InputError(Fault(name, "holds for the whole horizon; give one number."))
            return self._number(name, value[0])
        return self._list(name, value)

    def _list(self, name: str, values: Any) -> tuple[Any, ...]:
        if not 1 <= len(values) <= MAX_PERIODS:
            count = f"has {len(values):,} values; give from 1 to {MAX_PERIODS:,}."
            raise InputError(Fault(name, count))
        if self.kind == "labels":
            return tuple(self._text(name, str(label)) for label in values)
        numbers, faults = [], list[Fault | str]()
        for period, value in enumerate(values, 1):
            try:
                numbers.append(self._number(name, value, period))
            except InputError as error:
                faults += error.faults
        if len(faults) > _FAULTS_PER_SERIES:
            more = len(faults) - _FAULTS_PER_SERIES
            faults[_FAULTS_PER_SERIES:] = [Fault(name, f"and likewise in {more} more periods.")]
        if faults:
            raise InputError(*faults)
        return tuple(numbers)

    def _number(self, name: str, value: Any, period: int | None = None) -> float:
        if isinstance(value, str) and value == "inf":  # JSON has no infinity of its own
            value = math.inf
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if is_number and value in self.allowed:
            return float(value) + 0.0
        wanted = f"a number that is {self.allowed.words}"
        if is_number and value > MAX_MAGNITUDE and self.allowed.high == MAX_MAGNITUDE:
            message = f"is too large; give {wanted}, up to {MAX_MAGNITUDE:g}."
        else:
            message = f"got {value!r:.40}; give {wanted}."
        raise InputError(Fault(name, message, period))

    def _text(self, name: str, value: Any) -> str:
        if not isinstance(value, str):
            raise InputError(Fault(name, f"got {value!r:.40}; give text, in quotes."))
        if self.choices:
            value = value.strip().lower()
            if value not in self.choices:
                options = f"{', '.join(self.choices[:-1])} or {self.choices[-1]}"
                hint = suggestion(value, self.choices)
                raise InputError(Fault(name, f"got {value!r:.40}; give {options}.{hint}"))
        if has_control_character(value):
            raise InputError(Fault(name, "holds a line break or control character; remove it."))
        if len(value) > _MAX_TEXT:
            raise InputError(Fault(name, f"is too long; keep it to {_MAX_TEXT} characters."))
        return value


def has_control_character(text: str) -> bool:
    """Whether it holds a line break, or anything else that some file format cannot store."""
    return any(unicodedata.category(c) in ("Cc", "Cs") or c in "\ufffe\uffff" for c in text)


def for_each_product(stem: str, parameter: Parameter) -> dict[str, Parameter]:
    """The `_new` and `_reman` forms of one parameter; `{}` in its meaning names the product."""
    return {
        f"{stem}_{product}": replace(
            parameter,
            meaning=parameter.meaning.format(word),
            product=product,
            array=parameter.array or stem,
        )
        for product, word in zip(PRODUCTS, PRODUCT_WORDS, strict=True)
    }
