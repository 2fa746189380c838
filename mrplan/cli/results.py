"""The steps that every computing command takes: check the folder, compute, save, and print."""

import sys
from argparse import Namespace
from collections.abc import Callable
from contextlib import redirect_stdout
from typing import Any

from mrplan.cli.terminal import note, progress_bar
from mrplan.errors import InputError, Interrupted, SolverError


def compute(args: Namespace, kind: str, work: Callable[..., Any], saves: bool = True) -> Any:
    """Do a command's `work` under a progress bar; then save, print and return its result.

    `work` takes a `progress` keyword. `saves` is off for work that saves in `--out` itself. After
    Ctrl-C or a solver's failure, any partial result is saved and printed too.
    """
    from mrplan.cli import printing

    if args.formats and args.out is None:
        raise InputError(f"--{args.formats[0]} needs a folder to save in; add --out DIR.")

    def watched() -> Any:
        bar = progress_bar(keeps_result=kind in ("front", "sweep"))
        # What a user's own algorithm prints must not get into the results.
        with bar as progress, redirect_stdout(sys.stderr):
            return work(progress=progress)

    def show(result: Any) -> None:
        printing.show(kind, result, args.json)
        sys.stdout.flush()
        saved = f"Saved in {args.out}; open {args.out / 'report.html'}." if args.out else None
        note(saved or "Nothing was saved. Add --out DIR for the tables and a report.")

    try:
        if args.out is None or not saves:
            result = watched()
        else:
            from mrplan.reports.saving import Destination, saving

            result = saving(Destination(kind, args.out, args.formats, args.force), watched)
    except (Interrupted, SolverError) as error:
        if error.partial is not None:
            show(error.partial)
        raise
    show(result)
    return result
