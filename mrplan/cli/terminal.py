"""Writes to the terminal: results to standard output; progress and warnings to standard error."""

import sys
import textwrap
import time
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from mrplan.errors import InputWarning
from mrplan.solvers.progress import Progress, Proving, silent

Rows = Sequence[Sequence[str]]

_LONG_RUN = 2.0
"""Seconds after which the progress bar mentions Ctrl-C."""


def note(text: str) -> None:
    print(text, file=sys.stderr)


def say(sentences: Iterable[str]) -> None:
    """Print a paragraph, with a line for each sentence."""
    wrapper = textwrap.TextWrapper(100, subsequent_indent="  ", break_on_hyphens=False)
    if lines := [wrapper.fill(line) for sentence in sentences for line in sentence.splitlines()]:
        print(*lines, sep="\n", end="\n\n")


def print_table(columns: Mapping[str, Any], units: Mapping[str, str | None] | None = None) -> None:
    """Print columns as a table. Headings break at their last underscore, with the unit beneath."""
    from mrplan.reports.tables import is_text, text_rows

    names = [("", *name.rsplit("_", 1))[-2:] for name in columns]
    under = [f"({unit})" if (unit := (units or {}).get(name)) else "" for name in columns]
    head = [row for row in (*zip(*names, strict=True), under) if any(row)]
    print_rows(head, text_rows(dict(columns)), is_text(dict(columns)))


def print_rows(head: Rows, body: Rows, left: Sequence[bool]) -> None:
    """Print rows of text as a table. `left` tells which columns are aligned to the left."""
    from rich.cells import cell_len

    widths = [max(map(cell_len, cells)) for cells in zip(*head, *body, strict=True)]
    for row in (*head, ["-" * width for width in widths], *body):
        cells = []
        for cell, width, is_left in zip(row, widths, left, strict=True):
            padding = " " * (width - cell_len(cell))
            cells.append(cell + padding if is_left else padding + cell)
        print("  ".join(cells).rstrip())
    print()


@contextmanager
def progress_bar(keeps_result: bool) -> Iterator[Progress]:
    """Yields a progress callback, which draws a bar if standard error is a terminal.

    `keeps_result` tells whether a front that Ctrl-C cuts short is shown and saved.
    """
    if not sys.stderr.isatty():
        yield silent
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(bar_width=12),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.fields[remark]}", markup=False),
    )
    with progress.Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task, started = bar.add_task("Starting", total=1.0, remark=""), time.monotonic()

        def show(stage: str, share: float) -> None:
            is_long = time.monotonic() - started >= _LONG_RUN
            remark = remark_on(stage, share, may_stop=keeps_result and is_long)
            bar.update(task, description=stage, completed=min(share, 0.99), remark=remark)

        yield show


def remark_on(stage: str, share: float, may_stop: bool) -> str:
    """The text after the progress bar: the share that is done, or the gap proven so far."""
    if not isinstance(stage, Proving):
        return f"{share:.0%}"
    proven = f"gap {stage.gap:.1e}" if stage.gap < 1 else "gap above 1"
    return f"{proven} so far; Ctrl-C keeps the result" if may_stop else f"{proven} so far"


@contextmanager
def showing_warnings() -> Iterator[None]:
    """Warnings as plain lines, without Python's file and line number."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = lambda message, *_, **__: note(f"Warning: {message}")
        yield
