"""Times whole Python processes for the benchmarks, and reads the fronts that they print."""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

MODELS = Path(__file__).parents[2] / "models"


def timed(*arguments):
    """Run a Python process. Returns the JSON that it prints, its seconds and peak megabytes."""
    command = [sys.executable, *map(str, arguments)]
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
        started, peak = time.perf_counter(), 0
        process = psutil.Popen(command, stdout=out, stderr=errors)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.03)
        seconds = time.perf_counter() - started
        out.seek(0)
        errors.seek(0)
        if not (printed := out.read()):
            said = errors.read().decode(errors="replace")
            raise SystemExit(f"{subprocess.list2cmdline(command)} gave no result:\n{said}")
        return json.loads(printed), seconds, peak / 1e6


def timed_epsilon(source, points, gap, cores, seconds):
    """Run `mrplan epsilon` with a time limit. Returns its front, seconds and peak megabytes."""
    command = "-m", "mrplan", "epsilon", source, "--json", "--points", points, "--gap", gap
    return timed(*command, "--jobs", cores, "--time-limit", seconds)


def columns_of(front, *keys):
    """One array for each key, over the points of a front that was printed as JSON."""
    return [np.array([point[key] for point in front["points"]]) for key in keys]


def gap_scales(profit):
    """The denominator of each point's relative gap, given the profits of a whole front."""
    return np.maximum(np.abs(profit), abs(profit[-1]))
