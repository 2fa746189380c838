"""Times as a spreadsheet shows them, such as 160:00, for the parameters that are in hours."""

import re
from datetime import timedelta

_DURATION = re.compile(
    r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?"
    r"|PT(\d{1,9})H(\d\d?)M(\d\d?(?:\.\d+)?)S"  # ISO 8601, as an ods file stores it
)


class Hours(float):
    """A number that was written as a duration, and so has a known unit."""


def duration_text(duration: timedelta) -> str:
    """Hours, minutes and seconds. The hours go on beyond a day."""
    minutes, seconds = divmod(abs(duration).total_seconds(), 60)
    sign = "-" * (duration < timedelta())
    return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}".removesuffix(".000000")


def hours_in(text: str) -> Hours | None:
    """None for a text that is no duration."""
    if not (found := _DURATION.fullmatch(text)):
        return None
    hours, minutes, *seconds = (float(part) for part in found.groups() if part)
    return Hours(hours + minutes / 60 + sum(seconds) / 3600)
