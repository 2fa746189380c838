"""Applies mrplan's matplotlib style to its figures, and leaves the calling program's as it was.

matplotlib's settings and Python's warning filters belong to the whole process. `rc_context` and
`catch_warnings` put back all of them, and so would undo what another thread did meanwhile. Here
one figure is drawn at a time, and only what we changed is put back.
"""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from matplotlib import get_backend, rcParams, rcParamsDefault
from matplotlib.font_manager import fontManager

_STYLE: Any = {
    "text.parse_math": False,  # a $ in a name is a dollar
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
    "pdf.fonttype": 42,
}
_NOT_STYLE = ("backend", "backend_fallback", "interactive")
_ONE_AT_A_TIME = threading.RLock()


@contextmanager
def our_style() -> Iterator[None]:
    """A context in which to make, draw and save a figure in mrplan's style."""
    with _ONE_AT_A_TIME, _without_layout_warnings():
        # `_get` and `_set` are matplotlib's supported way to a setting without side effects.
        ours = {key: value for key, value in _settings().items() if rcParams._get(key) != value}
        theirs = {key: rcParams._get(key) for key in ours}
        try:
            for key, value in ours.items():
                rcParams._set(key, value)
            yield
        finally:
            for key, value in ours.items():
                if rcParams._get(key) is value:
                    rcParams._set(key, theirs[key])


def _settings() -> dict[Any, Any]:
    """matplotlib's defaults, with our changes."""
    settings = {key: rcParamsDefault[key] for key in rcParamsDefault if key not in _NOT_STYLE}
    if get_backend(auto_select=False) is None:
        settings["backend"] = "agg"  # or a box plot would import pyplot, and choose a window system
    return settings | _STYLE | {"font.family": _fonts()}


def _fonts() -> list[str]:
    """matplotlib's own font; then the user's, which may have the letters of their language."""
    installed = {font.name for font in fontManager.ttflist}
    chosen = [*rcParams["font.family"], *rcParams["font.sans-serif"]]
    return list(dict.fromkeys(["DejaVu Sans", *(name for name in chosen if name in installed)]))


@contextmanager
def _without_layout_warnings() -> Iterator[None]:
    """Say nothing of a missing letter or a crowded figure, if the figure is ours."""
    warnings.filterwarnings("ignore", "Glyph|constrained_layout", module=r"mrplan\.")
    filters: Any = warnings.filters
    added = filters[0]
    try:
        yield
    finally:
        with suppress(ValueError):
            filters.remove(added)
