"""The progress bar, as a terminal shows it."""

import io
import sys

import pytest

from mrplan.cli import terminal
from mrplan.solvers.progress import Proving


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("long_run", "keeps_result", "mentions_ctrl_c"),
    [(0, True, True), (0, False, False), (99, True, False)],
)
def test_a_long_run_shows_its_gap_and_that_it_can_be_stopped(
    long_run, keeps_result, mentions_ctrl_c, monkeypatch
):
    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setattr(terminal, "_LONG_RUN", long_run)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "80")
    with terminal.progress_bar(keeps_result) as progress:
        progress(Proving(0.0023), 0.5)
    shown = sys.stderr.getvalue()
    assert "gap 2.3e-03 so far" in shown
    assert ("Ctrl-C keeps the result" in shown) == mentions_ctrl_c
