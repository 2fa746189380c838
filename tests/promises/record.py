"""Record a release: its surface, and files that it writes. README.md says how to run this."""

import json
import os
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from promises import plant_samples, samples, surface
from promises.released import DATA, RECORDS, checksums

import mrplan

FORMATS = ("toml", "json", "csv", "tsv", "xlsx")
# Plots and reports are large, and mrplan never reads them back.
LEFT_OUT = (".png", ".pdf", ".html")


def record(source, commit, version, format_version):
    if not Path(mrplan.__file__).is_relative_to(Path(source).resolve()):
        raise SystemExit(f"This is {mrplan.__file__}. Put {source} first on PYTHONPATH.")
    file = RECORDS / f"{version}.json"
    folder = DATA / f"format-{format_version}" / version
    if file.exists() or folder.exists():
        raise SystemExit(f"{version} is recorded already, and is never recorded again.")

    (folder / "instances").mkdir(parents=True)
    os.environ["MRPLAN_CACHE"] = str(folder / "cache")
    with chdir(folder):
        instances = write_instances() | write_plants()
        jobs = write_folders()
        # `compare` adds the entry that most users have: a reference with the default settings.
        mrplan.compare("instances/one-period.toml", runs=1, evaluations=1, jobs=1)
    with tempfile.TemporaryDirectory() as other_cache:
        os.environ["MRPLAN_CACHE"] = other_cache
        sections = {name: describe() for name, describe in surface.SECTIONS.items()}

    content = {"commit": commit, "folder": folder.relative_to(DATA).as_posix()}
    content |= {"surface": sections, "jobs": jobs, "instances": instances}
    content["checksums"] = checksums(folder)
    file.write_text(as_text(content) + "\n", encoding="utf-8")


def write_instances():
    """Write each sample. Gives, by the files' stem, what any of them must be read as."""
    written = {}
    for stem, values in samples.INSTANCES.items():
        written[stem] = mrplan.Instance(**values)
        for suffix in FORMATS if stem in ("works", "quality") else ("toml", "csv"):
            mrplan.write_instance(written[stem], f"instances/{stem}.{suffix}")
    for kind, labels in samples.LABELS.items():
        stem = f"labels-{kind}"
        written[stem] = mrplan.Instance(**samples.PLAIN, period_labels=labels)
        for suffix in ("csv", "xlsx") if kind in ("dates", "numbers") else ("csv",):
            mrplan.write_instance(written[stem], f"instances/{stem}.{suffix}")
    for stem, command in samples.TEMPLATES.items():
        for suffix in ("json", "csv"):
            surface.run_command(f"{command} instances/{stem}.{suffix}")
        written[stem] = mrplan.read_instance(f"instances/{stem}.json")
    return {stem: instance.to_dict() for stem, instance in written.items()}


def write_plants():
    """Likewise for the plants. With no suffix, a plant's sheets are a folder of CSV files."""
    written = {}
    for stem, values in plant_samples.INSTANCES.items():
        written[stem] = mrplan.Instance(**values)
        for suffix in FORMATS:
            mrplan.write_instance(written[stem], f"instances/{stem}.{suffix}")
        if "families" in values:
            mrplan.write_instance(written[stem], f"instances/{stem}/")
    for stem, command in plant_samples.TEMPLATES.items():
        for suffix in (".json", ".xlsx", "/") if stem == "plant" else (".json", ".csv"):
            surface.run_command(f"{command} instances/{stem}{suffix}")
        written[stem] = mrplan.read_instance(f"instances/{stem}.json")
    return {stem: instance.to_dict() for stem, instance in written.items()}


def write_folders():
    """Run each job. Gives the surface of each."""
    for name, text in (samples.USER_FILES | plant_samples.USER_FILES).items():
        Path(name).write_text(text, encoding="utf-8")
    jobs = {name: surface.job(name, f"folders/{name}") for name in surface.JOBS}
    for path in Path("folders").rglob("*.*"):
        if path.suffix in LEFT_OUT:
            path.unlink()
    return jobs


def as_text(value, depth=0):
    """JSON with each list, and each short dictionary, on one line."""
    line = json.dumps(value, ensure_ascii=False)
    if not isinstance(value, dict) or len(line) <= 80:
        return line
    indent = " " * depth
    items = (
        f"{indent} {json.dumps(key, ensure_ascii=False)}: {as_text(item, depth + 1)}"
        for key, item in value.items()
    )
    return "{\n" + ",\n".join(items) + f"\n{indent}}}"


if __name__ == "__main__":
    record(*sys.argv[1:])
