"""Read numbers as people type them: decimal commas, thousands separators, percent and currency."""

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

_NO_LIMIT = {"inf", "+inf", "infinity", "∞", "unlimited", "no limit"}
_CURRENCY = (
    r"(?:[A-Z]{0,2}[$€£¥₹₩₽₺₪]|EUR|USD|GBP|CNY|RMB|JPY|CHF|CAD|AUD|INR|SEK|NOK|DKK|PLN|元|kr\.?|zł)"
)
_PARTS = re.compile(
    rf"([+-]?) ?(?:{_CURRENCY} ?)?([+-]?)([\d.,' ]*\d[.,]?)([eE][+-]?\d{{1,3}})? ?(%|{_CURRENCY})?"
)
_IN_BRACKETS = re.compile(rf"({_CURRENCY})? ?\((.+)\) ?(%|{_CURRENCY})?")
_DASH_AFTER = re.compile(rf"(.*\d)([.,]?) ?--?( ?{_CURRENCY})?")
_DASH = re.compile(rf"(?:{_CURRENCY}\s*)?[-‐‒–—−－]{{1,2}}(?:\s*{_CURRENCY})?")
_PLAIN = re.compile(r"-?\d{1,20}(?:\.(?:\d{1,2}|\d{4,30}))?(?:e[+-]\d\d)?")
_DIGITS = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}(?:([{other}' ])\d{{2}})*(?:[{other}' ]\d{{3}})+)(?:[{mark}]\d*)?"
    )
    for mark, other in (".,", ",.")
}


def readings(text: str) -> dict[str, float]:
    """The values that a text can have as a number, by decimal mark ("." or ",").

    "1,234" has two, and a text that is no number has none.
    """
    if _PLAIN.fullmatch(text):
        return dict.fromkeys("." if "." in text else ".,", float(text))
    text = unicodedata.normalize("NFKC", text[:101]).strip().replace("’", "'")
    if text.lower() in _NO_LIMIT:
        return dict.fromkeys(".,", math.inf)
    parts = _PARTS.fullmatch(_with_sign_first(text)) if len(text) <= 100 else None
    if not parts or (parts[1] and parts[2]):
        return {}
    values = {}
    for mark, pattern in _DIGITS.items():
        if pattern.fullmatch(parts[3]):
            digits = re.sub(rf"[^\d{mark}]", "", parts[3]).replace(",", ".")
            number = Decimal(parts[1] + parts[2] + digits + (parts[4] or ""))
            values[mark] = float(number.scaleb(-2) if parts[5] == "%" else number)
    return {mark: value for mark, value in values.items() if math.isfinite(value)}


def _with_sign_first(text: str) -> str:
    """The text with any minus sign moved to the front.

    Accounts write -1.50 as $(1.50), and planning systems as 1.50-. But 15,- is a round 15.
    """
    text = text.replace("−", "-").replace("–", "-")
    if found := _IN_BRACKETS.fullmatch(text):
        return f"-{found[1] or ''}{found[2].strip()}{found[3] or ''}"
    if found := _DASH_AFTER.fullmatch(text):
        return f"{'' if found[2] else '-'}{found[1]}{found[2]}{found[3] or ''}"
    return text


def is_number(value: object) -> bool:
    return isinstance(value, float) or (isinstance(value, str) and bool(readings(value)))


def is_dash(value: object) -> bool:
    """Whether a value is only a dash, which is how accounting formats show 0."""
    return isinstance(value, str) and bool(_DASH.fullmatch(value))


class NumberReader:
    """Parses typed numbers, with the decimal mark inferred from all the `values` in a file.

    `1,234` alone is ambiguous. It is read only if the other numbers agree on the decimal mark; and
    to make the comma a thousands separator, another number must use it so too. `usual` is the
    decimal mark of the file's format, if it has one.
    """

    def __init__(self, values: Iterable[object], usual: str | None, notes: list[str]) -> None:
        found = [(value, readings(value)) for value in values if isinstance(value, str)]
        self._marks = {mark for _, reading in found if len(reading) == 1 for mark in reading}
        separator = "." if "," in self._marks else ","
        self._groups = sum(bool(reading) and separator in text for text, reading in found) > 1
        self._has_hundreds = any(len(text) == 3 and text.isdigit() for text, _ in found)
        self._usual, self._notes, self._noted = usual, notes, False

    def __call__(self, value: object, where: str) -> float:
        """The value as a number. Raises `ValueError` with a message that says how to mend it."""
        if isinstance(value, float):
            return value
        text = str(value)
        values = readings(text)
        if not values:
            raise ValueError(f"{text!r:.40} is not a number; type a plain one, such as 1234.5.")
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        marks = self._marks or {self._usual or ""}
        if len(marks) == 1 and (mark := next(iter(marks))):
            is_fraction = mark in text
            if is_fraction or (self._marks and self._groups):
                # Beside a plain 880, the last zero of 1.020 suggests thousands all the same.
                is_doubtful = not is_fraction or (self._has_hundreds and text.endswith("0"))
                if is_doubtful and not self._noted:
                    self._noted = True
                    self._notes.append(
                        f"{where}: {text!r} was read as {values[mark]:.15g}, and others likewise, "
                        f"since this file's decimal mark is {mark!r}."
                    )
                return values[mark]
        small, large = sorted(values.values(), key=abs)
        raise ValueError(
            f"{text!r} could be {small:g} or {large:g}; write {large:.0f} with no separator, "
            f"or {small:.4f} with four decimals."
        )
