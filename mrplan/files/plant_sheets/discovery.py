"""Find a plant's sheets among those of a workbook, or among the files of a folder."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from mrplan.errors import InputError, refuse_all, suggestion
from mrplan.files.instances.rule_cells import looks_like_a_rule
from mrplan.files.instances.vocabulary import (
    FIRST_RELEASE_REQUIRED,
    KIND_BY_HEADING,
    words_in,
)
from mrplan.files.plant_sheets.words import FAMILIES, FORECASTS, TITLES
from mrplan.files.results.folder import MANIFEST
from mrplan.files.tables.cells import Sheet, holds_number
from mrplan.files.tables.headings import NOTE_NAMES
from mrplan.files.tables.sheets import INSTANCE_SHEET, read_sheets
from mrplan.files.tables.size import INSTANCE_TABLE
from mrplan.models.schema import ALL_PARAMETERS

_TEXT_SUFFIXES = (".csv", ".tsv")
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_HEADINGS = {*ALL_PARAMETERS, *KIND_BY_HEADING, *NOTE_NAMES, "parameter", "value", "rule"}
_SINGULARS = {title.removesuffix("s"): title for title in TITLES} | {"family": FAMILIES}
_MISSPELT = 0.82


class SheetInFile(NamedTuple):
    """A sheet, and the path of the file that it is in."""

    path: Path
    sheet: Sheet


@dataclass
class PlantSheets:
    """The sheets of a plant that were found in a workbook or a folder.

    `sheets` has them by their standard titles, without any that are empty.
    """

    path: Path
    is_folder: bool
    sheets: dict[str, SheetInFile] = field(default_factory=dict)

    def called(self, title: str) -> str:
        """What a message calls a sheet: "families.csv", or "the sheet 'families'"."""
        return f"{title}.csv" if self.is_folder else f"the sheet '{title}'"

    def check_others(self, others: dict[str, str], notes: list[str]) -> None:
        """Warn of unread tables, and refuse a misspelt title or a plant with no families.

        `others` has the titles of the tables that were not read, by what a message calls them.
        """
        missing, faults = [title for title in TITLES if title not in self.sheets], []
        for called, title in others.items():
            said = f"{self.path.name}: {called} was not read."
            if hint := suggestion(title, missing, _MISSPELT):
                faults.append(f"{said}{hint} Mend its name, or remove it.")
            else:
                notes.append(f"{said} A plant has only these: {', '.join(TITLES)}.")
        if FAMILIES in missing and not faults:
            mend = "It has a row for each family, as `mrplan new plant.xlsx` shows"
            faults.append(f"{self.path.name}: {self.called(FAMILIES)} is missing or empty. {mend}.")
        refuse_all(faults)


def are_plant_sheets(sheets: list[Sheet]) -> bool:
    """Whether a workbook has a plant's sheet for each subject.

    False where one sheet holds the whole instance, whatever the others are called.
    """
    titles = {_usual_title(sheet.title) for sheet in sheets} - {None}
    has_whole = lists_families = False
    for sheet in sheets:
        words = words_in(sheet)
        if words >= FIRST_RELEASE_REQUIRED or (
            sheet.title == INSTANCE_SHEET and "carbon_price" in words
        ):
            return False
        has_whole |= _is_whole(words)
        if _usual_title(sheet.title) == FAMILIES and len(words & ALL_PARAMETERS.keys()) > 2:
            lists_families = len(titles) > 1 or not _is_whole(words)
    has_the_titles = len(titles) > 1 and not titles.isdisjoint({FAMILIES, FORECASTS})
    return lists_families or (has_the_titles and not has_whole)


def refuse_single_sheet_file(path: Path, sheet: Sheet) -> None:
    """Raise `InputError` if a CSV file is only one sheet of a plant's folder.

    Read alone, it would be refused for lacking all that the other files hold.
    """
    is_a_sheet = sheet.title is None and _usual_title(path.stem) and not _is_whole(words_in(sheet))
    if is_a_sheet and holds_a_plant(path.parent):
        raise InputError(f"{path}: is only one sheet of a plant. Give its folder: {path.parent}")


def _is_whole(words: set[str]) -> bool:
    """Whether a sheet has figures both of the carbon account and of a family."""
    return "carbon_price" in words and not words.isdisjoint({"unit_cost_new", "unit_cost_reman"})


def from_workbook(path: Path, sheets: list[Sheet], notes: list[str]) -> PlantSheets:
    """A plant's sheets in a workbook. Any other sheet with figures or rules gets a warning."""
    book, others = PlantSheets(path, is_folder=False), {}
    for sheet in sheets:
        title, called = _usual_title(sheet.title), f"the sheet {sheet.title!r}"
        if sheet.is_hidden:
            notes.append(f"{path.name}: {called} was not read: it is hidden.")
        elif title is None:
            if any(holds_number(cell) or looks_like_a_rule(cell) for cell in sheet.cells):
                others[called] = sheet.title or ""
        elif title in book.sheets:
            both = f"{book.sheets[title].sheet.title!r} and {sheet.title!r}"
            raise InputError(f"{path}: has the sheets {both}. Keep one, or give it another title.")
        elif sheet.cells:
            book.sheets[title] = SheetInFile(path, sheet)
    book.check_others(others, notes)
    return book


def holds_a_plant(folder: Path) -> bool:
    """Whether a folder has a plant's CSV files. Results may share some names, but not forecasts."""
    titles = set(map(_title_of_file, _files(folder)))
    return FAMILIES in titles and (FORECASTS in titles or not (folder / MANIFEST).exists())


def from_folder(folder: Path, notes: list[str]) -> PlantSheets:
    """A plant's sheets in a folder of CSV files, each with its own encoding and delimiter."""
    if not holds_a_plant(folder):
        raise InputError(f"{folder}: {_why_no_plant(folder)}")
    book, faults = PlantSheets(folder.resolve(), is_folder=True), list[str]()
    files = _files(folder)
    chosen = _by_title(files)
    for title, path in chosen.items():
        try:
            sheet = read_sheets(path, _HEADINGS, notes, INSTANCE_TABLE)[0]
        except InputError as error:
            faults.append(str(error))
        else:
            book.sheets |= {title: SheetInFile(path, sheet)} if sheet.cells else {}
    refuse_all(faults)
    book.check_others({p.name: p.stem for p in files if p not in chosen.values()}, notes)
    for path in _files(folder, (*_WORKBOOK_SUFFIXES, ".txt")):
        if path.suffix.lower() != ".txt" or _title_of_file(path):
            notes.append(f"{book.path.name}: {path.name} was not read: only CSV files are.")
    return book


def _by_title(files: list[Path]) -> dict[str, Path]:
    """The file for each sheet's title.

    Beside a plain `families.csv`, a file such as `old-projects.csv` was put aside, and is not used.
    """
    has_plain_names = any(_usual_title(path.stem) == FAMILIES for path in files)
    chosen: dict[str, Path] = {}
    for path in files:
        title = _usual_title(path.stem) if has_plain_names else _title_of_file(path)
        if title and (first := chosen.setdefault(title, path)) != path:
            raise InputError(f"{path.parent}: has both {first.name} and {path.name}. Keep one.")
    return chosen


def _why_no_plant(folder: Path) -> str:
    if (folder / MANIFEST).exists():
        return (
            "is a folder of results, and no instance. Give the file that they were computed from, "
            "or the folder's results.xlsx if it has one."
        )
    return (
        f"is a folder with no {FAMILIES}.csv. Give an instance's file, or a folder like the one "
        "that `mrplan new plant/` writes."
    )


def _files(folder: Path, suffixes: tuple[str, ...] = _TEXT_SUFFIXES) -> list[Path]:
    """A folder's files with these suffixes, except hidden ones and spreadsheets' lock files."""
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be read ({error.strerror}). Check the path.") from error
    return [p for p in paths if p.suffix.lower() in suffixes and p.name[0] not in ".~"]


def _usual_title(title: str | None) -> str | None:
    """The standard title that a sheet's title stands for, or None.

    Any letter case will do, and the singular. But "families (2)" is a copy, and gives None.
    """
    name = (title or "").strip().casefold()
    return name if name in TITLES else _SINGULARS.get(name)


def _title_of_file(path: Path) -> str | None:
    """The standard title that ends a file's name, as in the export `plant - families.csv`."""
    return _usual_title(re.split("[-_]", path.stem)[-1])
