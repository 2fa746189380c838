"""Plan manufacturing and remanufacturing under carbon cap-and-trade.

The names in `__all__` are the public API; everything else may change. Each loads on first use, so
that `import mrplan` and `mrplan --help` do not wait for the solvers.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"


_HOMES = {
    "api": "check compare epsilon evaluate experiment export load read_instance save score search "
    "sweep target to_pymoo write_instance",
    "errors": "InfeasibleError InputError InputWarning Interrupted MrplanError SolverError",
    "experiments.comparison": "Comparison",
    "decisions.evaluation": "Evaluation",
    "experiments.scoring": "Score",
    "decisions.sweep": "Sweep",
    "models.exact": "build_model plan_of",
    "models.instance": "Instance",
    "models.plans": "Plans",
    "models.synthetic": "generate",
    "solvers.front": "Front",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}

__all__ = sorted(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'mrplan' has no attribute {name!r}")
    return getattr(import_module(f"mrplan.{_HOME_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
