"""Work that a release saved is not done again.

A run or a solve that was repeated would report its own `seconds`, and would write a file.
"""

import json
import shutil
from pathlib import Path

import pytest
from promises.released import checksums, only
from promises.saved import assert_holds, manifest, table

import mrplan

pytestmark = pytest.mark.slow

STUDY = Path("folders/experiment")
PLANT_STUDY = Path("folders/plant-experiment")
CORRECTED = {"0.1.0": "spcs"}
"""Version 0.1.0 ran it without survival. Its runs were wrong, and are made again."""

ORPHANED = """\
Runs saved by {version} are no longer found, so users' studies would start again. {cause}
Keep the released key valid: look a run up under its released key too, or key it by something that
changes only when its results do. Do not record the release again. See tests/promises/README.md."""


def why_orphaned(release, study):
    """Name the part of a saved run's key that has changed."""
    released = manifest(release.folder / STUDY)["settings"]["algorithms"]
    today = study.run["settings"]["algorithms"]
    changed = [name for name in released if today[name]["source"] != released[name]["source"]]
    if changed:
        cause = f"Their key holds the `source` of {', '.join(changed)}, which has changed."
    else:
        cause = "The fingerprint, a setting, the budget, the key or the file's layout has changed."
    return ORPHANED.format(version=release.version, cause=cause)


def test_a_study_cut_short_repeats_only_the_run_that_is_missing(upgraded):
    runs = table(STUDY / "runs.csv")
    shutil.copytree(STUDY / "runs", "killed/runs")  # all that a kill leaves
    seconds = runs["seconds"][runs["algorithm"].index("mphcs")]
    saved = Path("killed/runs").iterdir()
    next(path for path in saved if json.loads(path.read_bytes())["seconds"] == seconds).unlink()

    study = mrplan.experiment("study.toml", out="killed", jobs=1)

    repeated = study.runs.algorithm[study.runs.seconds != runs["seconds"]].tolist()
    corrected = [name for name in runs["algorithm"] if name == CORRECTED.get(upgraded.version)]
    assert repeated == ["mphcs", *corrected], why_orphaned(upgraded, study)
    assert study.run["resumed"] == len(study.runs) - len(repeated)


@only("0.1.0")
def test_the_runs_that_were_corrected_are_found_under_what_they_were(upgraded):
    spec = Path("study.toml").read_text(encoding="utf-8")
    Path("study.toml").write_text(f"{spec}\n[variants.spcs]\nsurvival = false\n", encoding="utf-8")
    study = mrplan.experiment("study.toml", out=STUDY, jobs=1, force=True)
    assert study.run["resumed"] == len(study.runs), why_orphaned(upgraded, study)
    assert study.runs.seconds.tolist() == table(upgraded.folder / STUDY / "runs.csv")["seconds"]


def test_a_released_study_warns_of_the_runs_that_were_corrected(upgraded):
    warnings = sum("ran spcs without survival" in line for line in mrplan.load(STUDY).verdict)
    assert warnings == (upgraded.version in CORRECTED)


def test_a_finished_study_resumes_without_force(upgraded):
    try:
        study = mrplan.experiment("study.toml", out=STUDY, jobs=1)
    except mrplan.InputError as error:
        raise AssertionError(
            f"A study finished by {upgraded.version} is taken for another job. Its `resumes` key "
            "holds the instances' fingerprints, the algorithms' settings and source digests, and "
            "every bit of a given reference's profits and emissions. Accept the released key too."
        ) from error

    saved = upgraded.folder / STUDY
    is_kept = study.runs.algorithm != CORRECTED.get(upgraded.version)
    assert study.run["resumed"] == is_kept.sum(), why_orphaned(upgraded, study)
    assert not any("without survival" in line for line in study.verdict)
    assert checksums(STUDY / "runs").items() >= checksums(saved / "runs").items()
    # With a budget of two evaluations, the correction changes nothing but the seconds.
    runs = study.runs.assign(
        seconds=study.runs.seconds.where(is_kept, table(saved / "runs.csv")["seconds"])
    )
    assert_holds(runs, saved / "runs.csv")
    assert_holds(study.runs, STUDY / "runs.csv")
    for name in ("fronts", "convergence", "summary", "tests", "ranks"):
        assert_holds(getattr(study, name), saved / f"{name}.csv")
        assert_holds(table(STUDY / f"{name}.csv"), saved / f"{name}.csv")


@only("0.2.0")
def test_a_study_of_plants_resumes_with_every_algorithm(upgraded):
    study = mrplan.experiment("plants.toml", out=PLANT_STUDY, jobs=1)
    assert study.run["resumed"] == len(study.runs) == 14
    assert_holds(study.runs, upgraded.folder / PLANT_STUDY / "runs.csv")


@only("0.2.0")
def test_the_runs_that_are_reused_are_those_that_would_be_made(upgraded):
    """A Lévy flight is in single precision, whose last bit depends on the processor."""
    saved, today = table(PLANT_STUDY / "fronts.csv"), mrplan.experiment("plants.toml", jobs=1)
    for name in ("emissions", "profit"):
        assert today.fronts[name].tolist() == pytest.approx(saved[name], rel=1e-6), (
            "A seeded run has changed. Raise the `revision` of its algorithm or its encoding."
        )


def cached_entries():
    """The entries by the name of their instance."""
    entries = (json.loads(path.read_bytes()) for path in Path("cache").iterdir())
    return {entry["run"]["instance"]["name"]: entry for entry in entries}


def assert_from_cache(front, entry):
    assert front.run["seconds"] == entry["run"]["seconds"], (
        f"The reference of {front.instance.name!r} was solved again. Look it up under its released "
        "key too: the cache's version, the instance's fingerprint, points, gap and time limit."
    )
    for name, columns in {"front": front.points, "plans": front.plans}.items():
        Path("cached.csv").write_text(entry["files"][f"{name}.csv"], encoding="utf-8")
        assert_holds(columns, Path("cached.csv"))
    assert front.envelope_distance == pytest.approx(entry["run"]["envelope_distance"])


def test_compare_finds_its_default_reference_in_the_cache(upgraded):
    entry = cached_entries()["one period"]
    comparison = mrplan.compare("instances/one-period.csv", runs=1, evaluations=1, jobs=1)
    assert_from_cache(comparison.references["one period"], entry)


def test_a_study_finds_its_references_in_the_cache(upgraded):
    entries = cached_entries()
    references = mrplan.experiment("study.toml", jobs=1).references
    for name in ("paper", "007"):
        assert_from_cache(references[name], entries[name])


@only("0.2.0")
def test_a_cached_reference_that_proved_less_than_it_said_is_solved_again_once(upgraded):
    """0.2.0 scaled its gaps by the loss of the cleanest plan, which takes a project for 1e9."""
    saved = mrplan.load("folders/plant-ruinous").references["ruinous"]
    assert (saved.profit[1], saved.points.status[1]) == (pytest.approx(1981, abs=1), "optimal")
    assert saved.gap < 1e-4

    study = mrplan.experiment("ruinous.toml", out="folders/plant-ruinous", jobs=1)

    assert study.run["resumed"] == 1
    assert study.references["ruinous"].profit[1] == pytest.approx(2264, abs=1)
    again = mrplan.experiment("ruinous.toml", jobs=1).references["ruinous"]
    assert again.run["seconds"] == study.references["ruinous"].run["seconds"]


@only("0.2.0")
def test_a_plants_reference_is_found_in_the_cache(upgraded):
    entry = cached_entries()["filter"]
    references = mrplan.experiment("plants.toml", out=PLANT_STUDY, jobs=1).references
    assert_from_cache(references["filter"], entry)


def test_a_miss_would_be_noticed(upgraded):
    entry = cached_entries()["paper"]
    shutil.rmtree("cache")
    solved = mrplan.experiment("study.toml", jobs=1).references["paper"]
    with pytest.raises(AssertionError, match="solved again"):
        assert_from_cache(solved, entry)
