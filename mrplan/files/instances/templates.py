"""Write an instance in any readable format, with each parameter's meaning and unit beside it."""

import json
import os
import re
from os import PathLike
from pathlib import Path
from textwrap import wrap
from typing import Any

from mrplan.errors import InputError
from mrplan.files.atomic import require_empty, require_new, write_atomically
from mrplan.files.csv_text import FOR_EXCEL, rows_text
from mrplan.files.instances.opening import KEY_SUFFIXES, TABLE_SUFFIXES
from mrplan.files.instances.rule_cells import require_rules_fit
from mrplan.files.instances.template_rows import Template, general_unit, instance_rows, meaning_of
from mrplan.files.tables.sheets import INSTANCE_SHEET
from mrplan.limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES
from mrplan.models.address import RULES, SECTIONS, Address
from mrplan.models.instance import Instance

_LINE_WIDTH = 100
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


def write_instance(instance: Instance, target: str | PathLike[str]) -> None:
    """Write an instance to a file in the format of its suffix, or to a folder of CSV files.

    Refuses a path that exists, and a file that would be too large to read back.
    """
    path = Path(target)
    if names_a_folder(target):
        _write_folder(instance, path)
        return
    suffix = require_new(path, KEY_SUFFIXES + TABLE_SUFFIXES)
    if suffix in TABLE_SUFFIXES:
        require_rules_fit(instance, path)
    if suffix == ".xlsx":
        from mrplan.files.workbook import unpacked_size  # late: openpyxl is slow to import

        content = _workbook(instance)
        _require_readable(path, len(content), unpacked_size(content))
    else:
        write = {".json": _json, ".toml": _toml, ".csv": _csv, ".tsv": _tsv}[suffix]
        content = write(instance).encode(FOR_EXCEL if suffix in TABLE_SUFFIXES else "utf-8")
        _require_readable(path, len(content))
    write_atomically(path, content)


def names_a_folder(target: str | PathLike[str]) -> bool:
    """Whether a path is meant as a folder: it has no suffix, or ends in a slash."""
    return not Path(target).suffix or os.fspath(target).endswith(("/", os.sep))


def _write_folder(instance: Instance, folder: Path) -> None:
    from mrplan.files.plant_sheets.writing import plant_files

    require_empty(folder)
    require_rules_fit(instance, folder)
    files = plant_files(instance)
    _require_readable(folder, max(map(len, files.values())))
    # The folder is no instance without its families, so one cut short cannot pass for whole.
    for name in sorted(files, key=lambda name: name == "families.csv"):
        write_atomically(folder / name, files[name])


def _require_readable(path: Path, size: int, unpacked: int = 0) -> None:
    if size > MAX_FILE_BYTES or unpacked > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{path}: would be too large to read back, and was not written. Choose .json or .toml, "
            "or give the families, resources and projects shorter names."
        )


def _workbook(instance: Instance) -> bytes:
    """An instance as xlsx: a sheet for each subject; or, if it names no members, one table."""
    from mrplan.files.plant_sheets.writing import plant_workbook
    from mrplan.files.workbook import workbook_bytes

    if any(instance.members):
        return plant_workbook(instance)
    return workbook_bytes({INSTANCE_SHEET: instance_rows(instance, notes_first=True)})


def _csv(instance: Instance) -> str:
    return rows_text(instance_rows(instance, notes_first=False))


def _tsv(instance: Instance) -> str:
    """An instance as TSV. Tabs imply no decimal mark, so 1.125 is written as 1.1250."""

    def unambiguous(value: Any) -> Any:
        is_doubtful = isinstance(value, float) and _LIKE_THOUSANDS.fullmatch(repr(value))
        return f"{value!r}0" if is_doubtful else value

    rows = instance_rows(instance, notes_first=False)
    return rows_text((map(unambiguous, row) for row in rows), "\t")


def _literal(value: Any) -> str:
    """A number, text or list, as both JSON and TOML write it."""
    return json.dumps(value, ensure_ascii=False)


def _json(instance: Instance) -> str:
    """An instance as JSON, with a line for each key, however long its list, and for each rule."""

    def text(value: Any, indent: str) -> str:
        if value is instance.rules:
            return "[\n" + ",\n".join(f"{indent}  {_literal(v)}" for v in value) + f"\n{indent}]"
        if not (isinstance(value, dict) and value):
            return _literal(value)
        inner = indent + "  "
        lines = [f"{inner}{_literal(key)}: {text(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"

    rules = {RULES: instance.rules} if instance.rules else {}
    return text(Template(instance).nested() | rules, "") + "\n"


def _toml(instance: Instance) -> str:
    template, explained = Template(instance), set[str]()

    def comment(name: str) -> list[str]:
        """A parameter's meaning and unit, where it first stands."""
        if name in explained:
            return []
        explained.add(name)
        unit = general_unit(name)
        return [f"# {meaning_of(name)}" + (f" [{unit}]" if unit else "")]

    lines = ["# An instance for mrplan. A series is one number for all periods, or a list of them."]
    for name in template.top_level:
        value = template.given.get(Address(name))
        lines += ["", *comment(name), f"# {name} =" if value is None else _assignment(name, value)]
    lines += ["", *(f"# {line}" for line in wrap(template.further, _LINE_WIDTH - 2))]
    if instance.rules:
        lines += ["", "# Linear constraints of your own", f"{RULES} = ["]
        lines += [f"  {_literal(r)}," if "'" in r else f"  '{r}'," for r in instance.rules] + ["]"]
    document = template.nested()
    for section in SECTIONS.values():
        for member, keys in document.get(section, {}).items():
            lines += ["", f"[{section}.{_key(member)}]"]
            by_family = keys.pop("families", {})
            for name, value in keys.items():
                lines += [*comment(name), _assignment(name, value)]
            for family, own in by_family.items():
                lines += [line for name in own for line in comment(name)]
                pairs = ", ".join(_assignment(name, value) for name, value in own.items())
                lines.append(f"families.{_key(family)} = {{ {pairs} }}")
    return "\n".join(lines) + "\n"


def _assignment(name: str, value: Any) -> str:
    return f"{name} = {_literal(value)}"


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _literal(name)
