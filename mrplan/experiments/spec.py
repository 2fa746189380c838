"""An experiment's specification: instances × algorithms × seeds, from TOML or from Python."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from mrplan.errors import Fault, InputError, require_whole, suggestion
from mrplan.experiments.reference import POINTS, as_reference, digest, usual_gap
from mrplan.files.instances.keys import read_keys
from mrplan.files.instances.opening import EXAMPLES, open_instance
from mrplan.files.results.fronts import front_for
from mrplan.files.variants import read_variants, variants_of
from mrplan.limits import MAX_POINTS, MAX_RUNS
from mrplan.models.instance import Instance
from mrplan.solvers.exact.settings import Settings
from mrplan.solvers.front import Front
from mrplan.solvers.search.encoding import encoding_of
from mrplan.solvers.search.registry import THE_PAPERS, Choice
from mrplan.solvers.search.run import Budget

PROTOCOLS: dict[str, dict[str, Any]] = {
    "fair": {"runs": 30, "budget": Budget.checked(), "settings": {}},
    "paper": {
        "runs": 9,
        "budget": Budget(iterations=200),
        "settings": {"nsga2": {"crossover": 0.75, "mutation": 0.01}},
    },
}
_KEYS = (
    *("instances", "reference", "algorithms", "settings", "variants"),
    *("protocol", "runs", "seed", "evaluations", "iterations"),
)
_REFERENCE_KEYS = ("points", "gap", "time_limit")


@dataclass(frozen=True)
class Spec:
    """A checked specification of an experiment: its instances, algorithms, seeds and budget.

    Each instance comes with its reference front, or with the settings by which to compute one.
    """

    instances: dict[str, tuple[Instance, Front | Settings]]
    algorithms: dict[str, Choice]
    seeds: range
    budget: Budget
    protocol: str

    def describe(self) -> dict[str, Any]:
        return {
            "protocol": self.protocol,
            "runs": len(self.seeds),
            **asdict(self.budget),
            "algorithms": {name: choice.describe() for name, choice in self.algorithms.items()},
        }

    @property
    def digest(self) -> str:
        """A hash that is the same for two specs only if they ask for the same study."""
        instances = {
            name: [
                i.fingerprint,
                r.objectives.tolist() if isinstance(r, Front) else [r.points, r.gap],
            ]
            for name, (i, r) in self.instances.items()
        }
        algorithms = {name: choice.job_key() for name, choice in self.algorithms.items()}
        return digest([instances, self.describe() | {"algorithms": algorithms}, self.seeds.start])


def read_spec(path: Path, notes: list[str]) -> Spec:
    """Read a spec from a TOML file. Paths and modules in the file are relative to its folder."""
    values = read_keys(path, notes)
    try:
        return make_spec(values, path.parent.resolve(), notes)
    except InputError as error:
        raise InputError(*(f"{path.name}: {fault}" for fault in error.faults)) from error


def make_spec(values: Mapping[str, Any], folder: Path, notes: list[str]) -> Spec:
    """A spec from its keys' values, where None counts as left out. Raises all faults at once."""
    values = {key: value for key, value in values.items() if value is not None}
    faults: list[Fault | str] = []
    with _collecting(faults):
        _known_keys(values, _KEYS, "a spec")
    name = values.get("protocol", "fair")
    if name not in list(PROTOCOLS):
        faults.append(Fault("protocol", f"got {name!r}; give fair or paper."))
    protocol = PROTOCOLS.get(str(name), PROTOCOLS["fair"])
    budget, seeds, algorithms, instances = protocol["budget"], range(0), {}, {}
    with _collecting(faults):
        if "evaluations" in values or "iterations" in values:
            budget = Budget.checked(values.get("evaluations"), values.get("iterations"))
    with _collecting(faults):
        first = require_whole("seed", values.get("seed", 1), 0)
        runs = require_whole("runs", values.get("runs", protocol["runs"]), 1, MAX_RUNS)
        seeds = range(first, first + runs)
    with _collecting(faults):
        algorithms = _algorithms(values, protocol["settings"], folder, faults)
    with _collecting(faults):
        instances = _instances(values, folder, notes, faults)
    if len(instances) * len(algorithms) * len(seeds) > MAX_RUNS:
        faults.append(Fault("runs", f"the experiment has more than {MAX_RUNS:,} runs; split it."))
    if faults:
        raise InputError(*faults)
    return Spec(instances, algorithms, seeds, budget, name)


@contextmanager
def _collecting(faults: list[Fault | str]) -> Iterator[None]:
    """A context that adds the faults of an `InputError` to `faults`, in place of raising it."""
    try:
        yield
    except InputError as error:
        faults.extend(error.faults)


def _algorithms(
    values: Mapping[str, Any], usual: Mapping[str, Any], folder: Path, faults: list[Fault | str]
) -> dict[str, Choice]:
    """The algorithms to run, by label. A variant's settings replace the protocol's `usual` ones."""
    variants, chosen = {}, {}
    if "settings" in values:
        variants = read_variants(folder / _text("settings", values["settings"]))
    variants |= variants_of(_table("variants", values.get("variants", {})), folder)
    for entry in _list("algorithms", values.get("algorithms", list(variants or THE_PAPERS))):
        label = Choice(entry).name
        if label in chosen:
            faults.append(Fault("algorithms", f"{label} is listed twice; keep one."))
        chosen[label] = variants.get(label, Choice(entry, usual.get(label, {}), folder))
        with _collecting(faults):
            chosen[label].load()
    return chosen


def _instances(
    values: Mapping[str, Any], folder: Path, notes: list[str], faults: list[Fault | str]
) -> dict[str, tuple[Instance, Front | Settings]]:
    reference, instances = _table("reference", values.get("reference", {})), {}
    _known_keys(reference, _REFERENCE_KEYS, "[reference]")
    for entry in _list("instances", values.get("instances", ["paper"])):
        with _collecting(faults):
            instance, front = _instance(entry, reference, folder, notes)
            if instance.name in instances:
                faults.append(Fault("instances", f"two are named {instance.name!r}; rename one."))
            instances[instance.name] = instance, front
    return instances


def _instance(
    entry: Any, reference: Mapping[str, Any], folder: Path, notes: list[str]
) -> tuple[Instance, Front | Settings]:
    front = None
    if isinstance(entry, dict):
        _known_keys(entry, ("instance", "reference"), "an entry of instances")
        entry, front = entry.get("instance"), entry.get("reference")
    if not isinstance(entry, Instance) and _text("instances", entry) not in EXAMPLES:
        entry = folder / entry
    instance = open_instance(entry, notes)
    try:
        encoding_of(instance.data)  # refuses it now, and not after others have been solved
    except InputError as error:
        raise InputError(f"{instance.name}: {error}") from None
    if front is None:
        asked = {"points": POINTS, "gap": usual_gap(instance), **reference}
        require_whole("points", asked["points"], 2, MAX_POINTS)  # indicators need both ends
        return instance, Settings.checked(**asked)
    source = front if isinstance(front, Front) else folder / _text("reference", front)
    return instance, as_reference(front_for(instance, source))


def _known_keys(table: Mapping[str, Any], keys: tuple[str, ...], what: str) -> None:
    options = f" Choose from: {', '.join(keys)}."
    unknown = [key for key in table if key not in keys]
    if unknown:
        raise InputError(
            *(Fault(k, f"is not a key of {what}.{suggestion(k, keys) or options}") for k in unknown)
        )


def _list(name: str, value: Any) -> list[Any]:
    if not isinstance(value, list | tuple) or not value:
        raise InputError(Fault(name, f'got {value!r:.40}; give a list, such as ["a", "b"].'))
    return list(value)


def _table(name: str, value: Any) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(Fault(name, f"got {value!r:.40}; give a table, such as [{name}]."))
    return value


def _text(name: str, value: Any) -> str:
    if not isinstance(value, str | Path):
        raise InputError(Fault(name, f"got {value!r:.40}; give a name or path, in quotes."))
    return str(value)
