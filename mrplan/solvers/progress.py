"""The callback through which long work reports its progress."""

import math
from collections.abc import Callable
from typing import Self

from mrplan.tolerances import LEAST_GAP

Progress = Callable[[str, float], None]
"""Called with the name of the current stage and the share of it that is done."""


class Proving(str):
    """The name of a stage in which every point has a plan, with the widest `gap` still open."""

    gap: float

    def __new__(cls, gap: float, name: str = "Closing the gap") -> Self:
        stage = super().__new__(cls, name)
        stage.gap = max(float(gap), 0.0)
        return stage

    def __reduce__(self) -> tuple[type, tuple[float, str]]:
        return Proving, (self.gap, str(self))

    def share_towards(self, asked: float) -> float:
        """How much of the way from a gap of 1 is done, in orders of magnitude."""
        asked = max(asked, LEAST_GAP)
        return math.log(min(max(self.gap, asked), 1)) / math.log(asked)


def silent(stage: str, share: float) -> None:
    """The `Progress` of a caller who is not watching."""
