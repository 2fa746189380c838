"""How long work tells its caller how far it has got."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called with the name of the current stage and the share of it that is done."""


def silent(stage: str, share: float) -> None:
    """The `Progress` of a caller who is not watching."""
