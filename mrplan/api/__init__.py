"""The public functions, in a module for each subject. Each command of the command line calls one.

A function imports what it needs when it is called, so that no job waits for another's libraries.
"""

from mrplan.api.instances import check, export, read_instance, write_instance
from mrplan.api.planning import epsilon, evaluate, sweep, target
from mrplan.api.research import compare, experiment, score, search, to_pymoo
from mrplan.api.results import load, save

__all__ = [
    "check",
    "compare",
    "epsilon",
    "evaluate",
    "experiment",
    "export",
    "load",
    "read_instance",
    "save",
    "score",
    "search",
    "sweep",
    "target",
    "to_pymoo",
    "write_instance",
]
