"""Read an instance from any supported file or folder, or by its built-in name.

What reads tables and period labels is imported only when it is needed, for a quicker start.
"""

import os
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mrplan.errors import Fault, InputError, refuse_all, suggestion
from mrplan.files.instances.keys import instance_values
from mrplan.models.diagnostics.data_warnings import data_warnings
from mrplan.models.instance import Instance

if TYPE_CHECKING:
    from mrplan.files.instances.table import InstanceTable
    from mrplan.files.plant_sheets.reading import PlantReading

Source = Instance | str | PathLike[str]

EXAMPLES = {
    path.stem: path
    for path in sorted((Path(__file__).parents[2] / "models/examples").glob("*.toml"))
}
KEY_SUFFIXES = (".toml", ".json")
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
_READ_ONLY_SUFFIXES = (".xls", ".ods")


def open_instance(source: Source, notes: list[str], with_data_warnings: bool = True) -> Instance:
    """The instance in a file or folder, or with a built-in name.

    Raises `InputError` with every fault, and adds warnings to `notes`. `with_data_warnings` adds
    the data warnings about implausible figures; it is off for a caller that reports those itself.
    """
    if isinstance(source, Instance):
        return source
    path = _path_of(source)
    suffix, is_folder = path.suffix.lower(), _is_folder(path)
    if suffix in KEY_SUFFIXES and not is_folder:
        values, faults = instance_values(path, notes)
        found = [f"{path.name}: {fault}" for fault in faults]
        unread = {fault.field for fault in faults}
        instance = _build(path, values, unread, found, lambda f: f"{path.name}: {f}", notes)
        has_own_labels = True
    elif is_folder or suffix in (*TABLE_SUFFIXES, *_READ_ONLY_SUFFIXES, ".txt", ".xlsm"):
        read = _read_tables(path, notes)
        instance = _build(path, read.values, read.unread, read.faults, read.locate, notes)
        has_own_labels = read.has_own_labels
    else:
        kinds = ", ".join(KEY_SUFFIXES + TABLE_SUFFIXES + _READ_ONLY_SUFFIXES)
        names = ", ".join(EXAMPLES)
        raise InputError(
            f"{source}: is not an instance. Give a file ({kinds}), a folder of CSV files or a "
            f"built-in name ({names}).{suggestion(str(source), EXAMPLES)}"
        )
    if has_own_labels and instance.period_labels:
        from mrplan.files.instances.header import problem_in_labels

        if problem := problem_in_labels(list(instance.period_labels)):
            notes += [
                f"{path.name}: period_labels: {problem}. The periods were read as they stand."
            ]
    notes += instance.warnings
    if with_data_warnings:
        notes += [f"{path.name}: {warning}" for warning in data_warnings(instance)]
    return instance


def _is_folder(path: Path) -> bool:
    return os.path.isdir(path)  # noqa: PTH112 - `Path.is_dir` raises for a name that is too long


def _path_of(source: str | PathLike[str]) -> Path:
    """The path of a source. A plant's folder takes precedence over a built-in name like it."""
    if not (isinstance(source, str) and source in EXAMPLES):
        return Path(source)
    if _is_folder(Path(source)):
        from mrplan.files.plant_sheets.discovery import holds_a_plant

        if holds_a_plant(Path(source)):
            return Path(source)
    return EXAMPLES[source]


def _read_tables(path: Path, notes: list[str]) -> "InstanceTable | PlantReading":
    """Read a plant's sheets, in a workbook or a folder; or else one table that holds everything."""
    from mrplan.files.instances.table import InstanceTable
    from mrplan.files.instances.vocabulary import DISTINCTIVE, instance_table
    from mrplan.files.plant_sheets import discovery
    from mrplan.files.plant_sheets.reading import PlantReading
    from mrplan.files.tables.sheets import read_sheets
    from mrplan.files.tables.size import INSTANCE_TABLE

    if _is_folder(path):
        return PlantReading(discovery.from_folder(path, notes), notes)
    sheets = read_sheets(path, DISTINCTIVE, notes, INSTANCE_TABLE)
    if discovery.are_plant_sheets(sheets):
        return PlantReading(discovery.from_workbook(path, sheets, notes), notes)
    for sheet in sheets[:1]:
        discovery.refuse_single_sheet_file(path, sheet)
    return InstanceTable(instance_table(path, sheets, notes))


def _build(
    path: Path,
    values: dict[str, Any],
    unread: set[str],
    found: list[str],
    locate: Callable[[Fault], str],
    notes: list[str],
) -> Instance:
    """Validate what was read, and list its faults after those `found` in reading.

    The `unread` fields hold something all the same, so that they are not reported missing too.
    """
    if values.get("projects") and values.get("period_labels"):
        from mrplan.files.instances.project_starts import number_starts

        for fault, is_certain in number_starts(values):
            (found if is_certain else notes).append(locate(fault))
    stem = path.resolve().name if path.is_dir() else path.stem
    name = "".join(c for c in stem if c.isprintable())[:200]
    try:
        instance = Instance(**{"name": name, **values})
    except InputError as error:
        found = found + [
            locate(fault) if isinstance(fault, Fault) else f"{path.name}: {fault}"
            for fault in error.faults
            if not isinstance(fault, Fault) or fault.field not in unread
        ]
    refuse_all(found)
    return instance
