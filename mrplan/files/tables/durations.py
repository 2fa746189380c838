"""Convert durations as a spreadsheet shows them, such as 160:00, to and from hours."""

import re
from datetime import timedelta

_DURATION = re.compile(
    r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?"
    r"|PT(\d{1,9})H(\d\d?)M(\d\d?(?:\.\d+)?)S"  # ISO 8601, as an ods file stores it
)


class Hours(float):
    """A number of hours that was written as a duration, so that its unit is known."""


def duration_text(duration: timedelta) -> str:
    """A duration as hours:minutes:seconds. The hours may exceed 24."""
    minutes, seconds = divmod(abs(duration).total_seconds(), 60)
    sign = "-" * (duration < timedelta())
    return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}".removesuffix(".000000")


def hours_in(text: str) -> Hours | None:
    """The hours in a text such as "160:00", or None if the text is no duration."""
    if not (found := _DURATION.fullmatch(text)):
        return None
    hours, minutes, *seconds = (float(part) for part in found.groups() if part)
    return Hours(hours + minutes / 60 + sum(seconds) / 3600)
