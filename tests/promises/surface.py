"""Describe, as plain JSON values, what the `mrplan` being imported offers to a program.

The same functions record a release and describe today's code. `compatibility.py` compares the two.
Apart from the command line's entry point and parser, they use public names only.
"""

import argparse
import csv
import inspect
import io
import json
import shlex
import tempfile
from collections.abc import Mapping
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyomo.environ as pyo
from promises import plant_samples, samples
from promises.samples import INSTANCES, PLAIN, QUALITY, WORKS

import mrplan
from mrplan.cli.main import build_parser, main

JOBS = samples.JOBS | plant_samples.JOBS

# The members that docs/api.md lists. Any others may change.
METHODS = {
    "Instance": ["replace", "to_dict", "with_rules"],
    "Plans": ["from_vectors", "to_vectors"],
}
MEMBERS = {
    "Plans": "production price investment returns projects",
    "Front": "points plans breakdown instance decisions profit emissions gap knee envelope "
    "envelope_distance run cuts",
    "Evaluation": "points plans instance decisions better run",
    "Sweep": "best points fronts infeasible run base regret",
    "Comparison": "runs summary tests ranks fronts convergence failures verdict references run",
    "Score": "indicators points reference run runs",
}


def names():
    """Each public function's arguments, and each class's bases, arguments and methods."""
    described = {}
    for name in mrplan.__all__:
        public = getattr(mrplan, name)
        described[name] = _class(name, public) if inspect.isclass(public) else signature(public)
    return described


def _class(name, public):
    bases = [
        base.__name__
        for base in public.__mro__[1:-1]
        if base.__module__ == "builtins" or base.__name__ in mrplan.__all__
    ]
    described = {"bases": sorted(bases)}
    if inspect.isfunction(public.__init__):
        described["constructor"] = signature(public)
    if issubclass(public, BaseException):  # a new base could send it to another `except`
        described["is_exception"] = issubclass(public, Exception)
    return described | {
        method: signature(getattr(public, method)) for method in METHODS.get(name, [])
    }


def signature(function):
    """The ways in which each argument can be given, so that a new way counts as an addition."""
    arguments, required = {}, []
    for position, argument in enumerate(inspect.signature(function).parameters.values()):
        if argument.name == "self":
            continue
        if argument.kind in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD):
            arguments["*" if argument.kind == argument.VAR_POSITIONAL else "**"] = {}
            continue
        ways = arguments[argument.name] = {}
        if argument.kind != argument.KEYWORD_ONLY:
            ways["position"] = position
        if argument.kind != argument.POSITIONAL_ONLY:
            ways["by_name"] = True
        if argument.default is argument.empty:
            required.append(argument.name)
        elif not callable(argument.default):
            ways["default"] = repr(argument.default)
    return {"arguments": arguments, "required": required}


def parameters():
    """What each parameter of an `Instance` holds, where it was given and where it was not."""
    every_name = WORKS | QUALITY
    described = {}
    for sample, values in INSTANCES.items():
        instance = mrplan.Instance(**values)
        described[sample] = {name: repr(getattr(instance, name)) for name in every_name}
    return described


def plant_parameters():
    """What a plant holds under each of its keys, and its sections and rules in any case."""
    described = {}
    for sample, values in plant_samples.INSTANCES.items():
        instance = mrplan.Instance(**values)
        names = [*values, "families", "resources", "projects", "rules"]
        described[sample] = {name: _plain(getattr(instance, name)) for name in names}
    return described


def _plain(value):
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return repr(value)


def commands():
    """The flags and positional arguments of the program and of each command."""
    parser = build_parser()
    (choice,) = (action for action in parser._actions if action.nargs == argparse.PARSER)
    described = {name: _command(command) for name, command in choice.choices.items()}
    return {"mrplan": {"flags": _command(parser)["flags"]}, **described}


def _command(parser):
    flags, positionals, required = {}, {}, []
    for action in parser._actions:
        if action.option_strings:
            spellings = action.option_strings
            flags |= dict.fromkeys(spellings, _option(action))
        else:
            spellings = [f"argument {len(positionals) + 1}"]
            positionals[spellings[0]] = _option(action)
        if action.required:
            required.append(spellings[0])
    conflicts = [
        f"{one.option_strings[0]} with {other.option_strings[0]}"
        for group in parser._mutually_exclusive_groups
        for one in group._group_actions
        for other in group._group_actions
        if one.option_strings < other.option_strings
    ]
    return {"flags": flags, "positionals": positionals, "required": required, "refused": conflicts}


def _option(action):
    described = {"takes_value": action.nargs != 0}
    if described["takes_value"] and not action.required:
        described["default"] = repr(action.default)
    if action.choices:
        described["choices"] = sorted(action.choices)
    return described


def algorithms():
    """The settings of each built-in algorithm, with their defaults."""
    return {
        name: mrplan.search(algorithm=name, evaluations=1).run["settings"]["settings"]
        for name in ("mphcs", "spcs", "nsga2", "gde3", "random")
    }


# Between them, these use every key of a spec, and leave out every one that has a default.
_SPECS = {
    "runs, seed, evaluations": "runs = 1\nseed = 5\nevaluations = 3",
    "protocol": 'protocol = "paper"\nruns = 1\nevaluations = 3',
    "algorithms, fair budget": 'algorithms = ["idle:once"]',
    "algorithms, paper budget": 'algorithms = ["idle:once"]\nprotocol = "paper"',
    "settings, variants, iterations": 'settings = "few.toml"\nruns = 1\niterations = 2\n'
    '[variants.small]\nalgorithm = "nsga2"\npopulation = 4',
    "instances": 'instances = ["6.toml", "7.toml", "16.toml", "17.toml"]\n'
    'algorithms = ["idle:once"]\nruns = 1',
}
_SPEC_FILES = {
    "few.toml": "[spcs]\nnests = 5",
    "idle.py": "def once(problem, random):\n    yield problem.evaluate([problem.lower]).vectors",
}
_HASTY_REFERENCE = "\n[reference]\npoints = 2\ntime_limit = 1e-3"


def specs():
    """What the keys of a spec, and their defaults, make an experiment do."""
    described = {}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, text in _SPEC_FILES.items():
            (folder / name).write_text(text, encoding="utf-8")
        for periods in (6, 7, 16, 17):  # either side of each step in the reference's default gap
            values = PLAIN | {"name": f"{periods} periods", "periods": periods, "market_size": 10}
            mrplan.write_instance(mrplan.Instance(**values), folder / f"{periods}.toml")
        for keys, text in _SPECS.items():
            (folder / "spec.toml").write_text(text + _HASTY_REFERENCE, encoding="utf-8")
            described[keys] = _experiment(mrplan.experiment(folder / "spec.toml", jobs=1))
    return described


def _experiment(result):
    settings = result.run["settings"]
    return {
        **{key: settings[key] for key in ("protocol", "runs", "evaluations", "iterations")},
        "seed": result.run["seed"],
        "algorithms": ", ".join(settings["algorithms"]),
        "settings": {name: used["settings"] for name, used in settings["algorithms"].items()},
        "references": {
            name: {key: front.run["settings"][key] for key in ("points", "gap", "time_limit")}
            for name, front in result.references.items()
        },
    }


def model():
    """Each component of the Pyomo model: its kind, and its indices in order."""
    built = mrplan.build_model(mrplan.Instance(**WORKS))
    return {name: _component(component) for name, component in built.component_map().items()}


# The components that docs/plants.md lists. Any others may change.
_OF_A_PLANT = "periods taken resource_load emitted permits profit emissions emission_limit"
_OF_A_FAMILY = "production price investment demand sold lost stock returns cores"


def plant_model():
    """Likewise for a plant, and for one of its families."""
    built = mrplan.build_model(mrplan.Instance(**plant_samples.FACTORY))
    blocks = {"plant": (built, _OF_A_PLANT), "family": (built.family["Kühler, 2"], _OF_A_FAMILY)}
    return {
        owner: {name: _component(block.component(name)) for name in names.split()}
        for owner, (block, names) in blocks.items()
    }


def _component(component):
    if component.ctype in (pyo.Set, pyo.RangeSet):
        return {"kind": "Set", "members": repr(list(component))}
    described = {"kind": component.ctype.__name__, "indices": repr(list(component.keys()))}
    if component.ctype is pyo.Var:
        described["is_binary"] = all(variable.is_binary() for variable in component.values())
    if component.ctype is pyo.Param:
        described["is_mutable"] = component.mutable
    if component.ctype is pyo.Objective:
        described["is_maximised"] = component.sense == pyo.maximize
    return described


def check():
    """The keys of `check --json`."""
    return _keys(json.loads(run_command("check paper --json")[1]))


def plant_check():
    return _keys(json.loads(run_command("check plant --all --json")[1]))


SECTIONS = {
    section.__name__: section
    for section in (
        *(names, parameters, commands, algorithms, specs, model, check),
        *(plant_parameters, plant_model, plant_check),
    )
}


def job(name, out):
    """Run one of `JOBS` in the current folder: what it prints and saves, and how that loads."""
    exit_code, printed = run_command(f"{JOBS[name]} --out {out} --json")
    return {
        "exit_code": exit_code,
        "json": _keys(json.loads(printed)),
        "files": _files(Path(out)),
        "result": _value(mrplan.load(out)),
    }


def run_command(line):
    """The exit code and the standard output."""
    with redirect_stdout(io.StringIO()) as printed:
        exit_code = main(shlex.split(line))
    return exit_code, printed.getvalue()


def _keys(value):
    """A JSON value's keys and types, at every depth. A null could be of any type."""
    if isinstance(value, dict):
        described = {key: _keys(item) for key, item in value.items()}
        if "versions" in described:  # its other entries come and go with the dependencies
            described["versions"] = {"mrplan": described["versions"]["mrplan"]}
        return described
    if isinstance(value, list):
        merged = {}
        for item in map(_keys, value):
            merged |= {key: kind for key, kind in item.items() if kind or key not in merged}
        return {"list of": merged}
    if value is None:
        return {}
    kinds = {bool: "boolean", int: "number", float: "number", str: "text"}
    return {"is": kinds[type(value)]}


def _files(folder):
    """Each file of a result folder, with its columns, sheets or keys."""
    described = {}
    for path in sorted(folder.rglob("*.*")):
        name = path.relative_to(folder).as_posix()
        if name.startswith("runs/"):  # named by digests, and for mrplan alone to read
            continue
        described[name] = {}
        if path.suffix == ".csv":
            described[name] = next(csv.reader(path.read_text(encoding="utf-8").splitlines()))
        elif path.suffix == ".json":
            described[name] = _keys(json.loads(path.read_bytes()))
        elif path.suffix == ".xlsx":
            book = openpyxl.load_workbook(path)
            described[name] = {sheet.title: [cell.value for cell in sheet[1]] for sheet in book}
    return described


def _value(value):
    """A result's type, with its public members, its columns or its number of axes."""
    kind = type(value).__name__
    if kind in MEMBERS:
        return {kind: {name: _value(getattr(value, name)) for name in MEMBERS[kind].split()}}
    if isinstance(value, pd.DataFrame):
        return {"DataFrame": list(value.columns)}
    if isinstance(value, np.ndarray):
        return {"ndarray": value.ndim}
    if isinstance(value, dict):
        return {"dict": sorted(value)}
    public = (mrplan.Instance, list, float, int)
    return {known.__name__: {} for known in public if isinstance(value, known)}
