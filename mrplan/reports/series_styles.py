"""A colour, a marker and a line for each series of a plot, so that any one tells them apart."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any, NamedTuple

# The first seven are Okabe and Ito's, which readers with colour blindness can tell apart.
COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"),
    *("#882255", "#332288", "#c8c800", "#6b4400", "#9966ff", "#00d5b0", "#ff2e63"),
)
# The three counts share no factor, so beyond the colours each pairing is still new.
_MARKERS = "os^DvPX<>*ph+xd"
_LINES = ("-", "--", "-.", ":", "-", "--", "-.", ":", "-", "--", "-.")


class SeriesStyle(NamedTuple):
    """The colour, marker and line style of one series, such as an algorithm."""

    colour: str
    marker: str
    line: str

    @property
    def as_line(self) -> dict[str, Any]:
        """Keywords for `Axes.plot`."""
        marks = {"marker": self.marker, "markersize": 4.5, "markeredgewidth": 0.9}
        line = {"linestyle": self.line, "linewidth": 1.2}
        return {"color": self.colour, "fillstyle": "none", **marks, **line}

    @property
    def as_points(self) -> dict[str, Any]:
        return self.as_line | {"linestyle": "none", "markersize": 4, "markeredgewidth": 0.7}


def series_styles(names: Iterable[str]) -> dict[str, SeriesStyle]:
    """A style for each name, by its position, so that the same names look alike in every figure."""
    return dict(
        zip(names, map(SeriesStyle, cycle(COLOURS), cycle(_MARKERS), cycle(_LINES)), strict=False)
    )
