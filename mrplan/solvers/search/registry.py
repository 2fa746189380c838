"""Looks up a search algorithm by name: a built-in one, or a user's plug-in, `module:callable`."""

import hashlib
import importlib
import inspect
import sys
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

from mrplan.errors import Fault, InputError, MrplanError, suggestion
from mrplan.solvers.search.cuckoo import SPCS, Cuckoo
from mrplan.solvers.search.gde3 import Gde3
from mrplan.solvers.search.nsga2 import Nsga2
from mrplan.solvers.search.plug_in_isolation import PlugInEnvironment
from mrplan.solvers.search.problem import Algorithm
from mrplan.solvers.search.random_search import RandomSearch
from mrplan.solvers.search.settings import AlgorithmSettings

BUILT_IN: dict[str, Any] = {
    "mphcs": Cuckoo(),
    "spcs": SPCS,
    "nsga2": Nsga2(),
    "gde3": Gde3(),
    "random": RandomSearch(),
}
THE_PAPERS = "mphcs", "spcs", "nsga2"
"""The paper's three algorithms, which are compared unless others are named."""

_RELEASED_SOURCE = {
    "mphcs": "61f58018f87b4835",
    "spcs": "61f58018f87b4835",
    "nsga2": "8994c70b3486a4f5",
    "gde3": "a0592df9cd48a012",
    "random": "ee0fdd68af7bb249",
}
"""Versions 0.1.0 and 0.2.0 keyed runs by these digests of source files. Each stays in the key as
an alias of its algorithm's revision 1, whatever becomes of the file."""
_SETTINGS_ADDED_LATER = (
    "survival",
    "chaos_mu",
    "scaled_step",
    "rand_per_variable",
    "archive_before_walk",
    "clip",
)
"""Settings that version 0.1.0 lacked. At their defaults they stay out of keys, as in 0.1.0."""


@dataclass(frozen=True)
class Choice:
    """An algorithm with its settings, in a form that can be sent to a worker.

    A module is looked for in `folder` before the installed packages.
    """

    algorithm: str | Algorithm
    settings: Mapping[str, Any] = field(default_factory=dict)
    folder: Path = field(default_factory=Path.cwd)

    @property
    def is_built_in(self) -> bool:
        return isinstance(self.algorithm, str) and self.algorithm in BUILT_IN

    @property
    def name(self) -> str:
        named = self.algorithm
        return named if isinstance(named, str) else getattr(named, "__name__", type(named).__name__)

    def load(self) -> Algorithm:
        """The algorithm with its settings. Raises `InputError` for an unknown name or setting."""
        if self.is_built_in:
            return BUILT_IN[self.name].changed(self.settings)
        function = self._function()
        try:
            inspect.signature(function).bind("problem", "random", **self.settings)
        except TypeError as error:
            wanted = "must take (problem, random) and the settings given"
            raise InputError(Fault("algorithm", f"{self.name} {wanted}: {error}.")) from error
        return partial(function, **self.settings)

    def load_for_run(self, seed: int) -> Algorithm:
        """As `load`, but the seed also decides what a plug-in draws from the global generators."""
        algorithm = self.load()
        return algorithm if self.is_built_in else partial(self._environment(seed).start, algorithm)

    def describe(self) -> dict[str, Any]:
        """Plain values that identify the algorithm, for `run.json`.

        They hold every setting, and a built-in algorithm's revision or a digest of a plug-in's
        module.
        """
        loaded: Any = self.load()
        if self.is_built_in:
            code = {"source": _RELEASED_SOURCE.get(self.name), "revision": loaded.revision}
            return {"algorithm": self.name, "settings": asdict(loaded), **code}
        source = Path(getattr(inspect.getmodule(loaded.func), "__file__", None) or "")
        digest = hashlib.sha256(source.read_bytes()).hexdigest()[:16] if source.is_file() else None
        return {"algorithm": self.name, "settings": dict(self.settings), "source": digest}

    def job_key(self) -> dict[str, Any]:
        """The algorithm's part of the key by which an experiment knows its own folder, to resume.

        Two choices of the same algorithm and settings have the same key, in any version of mrplan.
        """
        key = self.describe()
        key.pop("revision", None)
        defaults = asdict(BUILT_IN[self.name]) if self.is_built_in else {}
        for name in defaults.keys() & _SETTINGS_ADDED_LATER:
            if key["settings"][name] == defaults[name]:
                del key["settings"][name]
        return key

    def run_key(self) -> dict[str, Any]:
        """The algorithm's part of a saved run's key: equal for two choices that give the same runs.

        Unlike `job_key`, it changes with the algorithm's behaviour. The SPCS of version 0.1.0 had
        no survival by rank and crowding, so its runs have another key.
        """
        key, algorithm = self.job_key(), self.load()
        if isinstance(algorithm, AlgorithmSettings) and algorithm.revision > 1:
            key["revision"] = algorithm.revision
        if isinstance(algorithm, Cuckoo):
            key["settings"].pop("survival", None)
            if algorithm.has_survival:
                key["settings"]["survival"] = True
        return key

    def _environment(self, seed: int) -> PlugInEnvironment:
        return PlugInEnvironment(
            seed, [] if callable(self.algorithm) else [self.folder, Path.cwd()]
        )

    def _function(self) -> Algorithm:
        if callable(self.algorithm):
            return self.algorithm
        module, colon, attribute = str(self.algorithm).partition(":")
        if not colon:
            options = f"{', '.join(BUILT_IN)} or module:callable"
            hint = suggestion(module, BUILT_IN)
            raise InputError(Fault("algorithm", f"got {module!r}; give {options}.{hint}"))
        try:
            # A module is loaded once for many runs, so not with the seed of any of them. The
            # environment's lock also keeps other threads from seeing it half loaded.
            with self._environment(seed=0).activated():
                return getattr(_import(module, self.folder), attribute)
        except MrplanError:
            raise
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            where = f"Put {module}.py in {self.folder}, or install it"
            message = f"cannot load {self.name} ({cause}). {where}, and check the name."
            raise InputError(Fault("algorithm", message)) from error


def _import(name: str, folder: Path) -> ModuleType:
    """Import a plug-in's module, from `folder` if it is there.

    A file in the folder is run afresh after each edit, so that a long-lived worker never uses an
    older version.
    """
    file = folder.joinpath(*name.split(".")).with_suffix(".py")
    if not file.is_file():
        return importlib.import_module(name)
    source = file.read_bytes()
    unique = f"{name}_{hashlib.sha256(bytes(file) + source).hexdigest()[:16]}"
    if unique not in sys.modules:
        module = sys.modules[unique] = ModuleType(unique)
        module.__file__ = str(file)
        try:
            exec(compile(source, file, "exec"), vars(module))
        except BaseException:
            del sys.modules[unique]
            raise
    return sys.modules[unique]
