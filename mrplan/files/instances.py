"""Read an instance from any supported file, or by its built-in name.

What reads tables and period labels is imported only when it is needed, for a quicker start.
"""

from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

from mrplan.errors import Fault, InputError, refuse_all, suggestion
from mrplan.files.instance_keys import instance_values
from mrplan.models.doubts import doubts
from mrplan.models.instance import Instance

Source = Instance | str | PathLike[str]

EXAMPLES = {
    path.stem: path
    for path in sorted((Path(__file__).parents[1] / "models/examples").glob("*.toml"))
}
KEY_SUFFIXES = (".toml", ".json")
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
_READ_ONLY_SUFFIXES = (".xls", ".ods")


def open_instance(source: Source, notes: list[str], with_doubts: bool = True) -> Instance:
    """Raises `InputError` with every fault. What deserves a warning is added to `notes`.

    `with_doubts` is off for a caller that itself tells what looks wrong in the figures.
    """
    if isinstance(source, Instance):
        return source
    path = EXAMPLES.get(source, Path(source)) if isinstance(source, str) else Path(source)
    suffix = path.suffix.lower()
    if suffix in KEY_SUFFIXES:
        values, faults = instance_values(path, notes)
        found = [f"{path.name}: {fault}" for fault in faults]
        unread = {fault.field for fault in faults}
        instance = _build(path, values, unread, found, lambda fault: f"{path.name}: {fault}")
        has_own_labels = True
    elif suffix in (*TABLE_SUFFIXES, *_READ_ONLY_SUFFIXES, ".txt", ".xlsm"):
        from mrplan.files.instance_table import InstanceTable
        from mrplan.files.vocabulary import instance_table

        table = instance_table(path, notes)
        read = InstanceTable(table)
        instance = _build(path, read.values, read.unread, table.faults, read.locate)
        has_own_labels = read.has_own_labels
    else:
        kinds = ", ".join(KEY_SUFFIXES + TABLE_SUFFIXES + _READ_ONLY_SUFFIXES)
        names = " or ".join(EXAMPLES)
        raise InputError(
            f"{source}: is not an instance. Give a file ({kinds}) or a built-in name ({names})."
            + suggestion(str(source), EXAMPLES)
        )
    if has_own_labels and instance.period_labels:
        from mrplan.files.header import doubts_about

        if doubt := doubts_about(list(instance.period_labels)):
            notes += [f"{path.name}: period_labels: {doubt}. The periods were read as they stand."]
    notes += instance.warnings
    if with_doubts:
        notes += [f"{path.name}: {doubt}" for doubt in doubts(instance)]
    return instance


def _build(
    path: Path,
    values: dict[str, Any],
    unread: set[str],
    found: list[str],
    locate: Callable[[Fault], str],
) -> Instance:
    """Validate what was read, and list its faults after those `found` in reading.

    The `unread` fields hold something all the same, so that they are not reported missing too.
    """
    name = "".join(c for c in path.stem if c.isprintable())[:200]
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
