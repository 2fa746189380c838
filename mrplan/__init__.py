"""Plan manufacturing and remanufacturing under carbon cap-and-trade.

For each level of emissions, mrplan finds the most profit possible and the plan that earns it, with
a proven gap:

    front = mrplan.epsilon("plant", points=10)    # a built-in name, a file or an Instance
    print(front.points)                           # a pandas table
    mrplan.save(front, "results")                 # tables, and results/report.html

Instances:
    Instance, read_instance, write_instance    a plant's figures, in Python or in a file
    generate                                   a synthetic instance
    check                                      whether a plan exists, and what looks wrong

Planning:
    epsilon     the most profit at each level of emissions, as a Front
    target      the best plan for a given cut in emissions, as a Front
    sweep       fronts as one parameter varies, as a Sweep
    evaluate    the profit and emissions of given Plans, as an Evaluation

Algorithms and other solvers:
    search                          one run of a metaheuristic, as a Front
    compare, experiment             many runs against the certified front, as a Comparison
    score                           indicators for any program's points, as a Score
    to_pymoo                        the problem for pymoo
    export, build_model, plan_of    the model as a file or in Pyomo, and its solution

`save` and `load` write and read any result. Errors derive from `MrplanError`, and warnings about
the input come as an `InputWarning`. `help(mrplan.epsilon)` and the like describe each argument.

The names in `__all__` are the public API; everything else may change.
"""

from importlib import import_module
from typing import Any

__version__ = "0.3.0"

# Each name loads on first use, so that `import mrplan` and `mrplan --help` do not wait for the
# solvers. Editors and type checkers cannot follow that, and read `__init__.pyi` instead.
_HOMES = {
    "api": "check compare epsilon evaluate experiment export load read_instance save score search "
    "sweep target to_pymoo write_instance",
    "errors": "InfeasibleError InputError InputWarning Interrupted MrplanError SolverError",
    "experiments.comparison": "Comparison",
    "decisions.evaluation": "Evaluation",
    "experiments.scoring": "Score",
    "decisions.sweep": "Sweep",
    "models.columns": "plan_of",
    "models.public_model": "build_model",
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
