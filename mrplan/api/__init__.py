"""The public functions, which the commands of the command line call too.

- `instances`: read, write, check and export an instance.
- `planning`: Pareto fronts by the ε-constraint method, targets, sweeps and given plans.
- `research`: run metaheuristics, compare them, and score any program's points.
- `results`: save and load a result.
- `inputs`: the type of file arguments, and the warnings about input.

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
