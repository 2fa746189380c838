"""Find a plant's sheets among those of a workbook, or among the files of a folder."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from mrplan.errors import InputError, refuse_all, suggestion
from mrplan.files.cells import Sheet, holds_number
from mrplan.files.folder import MANIFEST
from mrplan.files.plant_sheets.words import FAMILIES, FORECASTS, TITLES
from mrplan.files.sheets import canonical, read_sheets
from mrplan.files.size import INSTANCE_TABLE
from mrplan.files.table import NOTE_NAMES
from mrplan.files.vocabulary import INSTANCE_SHEET, KIND_BY_HEADING, REQUIRED_AT_FIRST, words_in
from mrplan.models.schema import ALL_PARAMETERS

_TEXT_SUFFIXES = (".csv", ".tsv")
_HEADINGS = {*ALL_PARAMETERS, *KIND_BY_HEADING, *NOTE_NAMES, "parameter", "value", "rule"}
_SINGULARS = {title.removesuffix("s"): title for title in TITLES} | {"family": FAMILIES}
_ALIKE = 0.75


class Found(NamedTuple):
    """A sheet, and the file that it is in."""

    path: Path
    sheet: Sheet


@dataclass
class Book:
    """`sheets` are by their usual titles. Empty ones are not among them."""

    path: Path
    is_folder: bool
    sheets: dict[str, Found] = field(default_factory=dict)

    def called(self, title: str) -> str:
        """A sheet, in the words of a message."""
        return f"{title}.csv" if self.is_folder else f"the sheet '{title}'"


def are_a_plants(sheets: list[Sheet]) -> bool:
    """False where one sheet holds the whole instance, whatever the others are called."""
    has_families = has_whole = False
    for sheet in sheets:
        words = words_in(sheet)
        if "carbon_price" in words and words & {"unit_cost_new", "unit_cost_reman"}:
            if sheet.title == INSTANCE_SHEET or words >= REQUIRED_AT_FIRST:
                return False
            has_whole = True
        elif _usual_title(sheet.title) == FAMILIES:
            has_families |= len(words & ALL_PARAMETERS.keys()) > 2
    titles = {_usual_title(sheet.title) for sheet in sheets} - {None}
    has_the_titles = len(titles) > 1 and bool(titles & {FAMILIES, FORECASTS})
    return has_families or (has_the_titles and not has_whole)


def from_workbook(path: Path, sheets: list[Sheet], notes: list[str]) -> Book:
    book, others = Book(path, is_folder=False), []
    for sheet in sheets:
        title = _usual_title(sheet.title)
        if title is None or (sheet.is_hidden and title in book.sheets):
            others.append(sheet)
        elif sheet.is_hidden:
            notes.append(f"{path.name}: the sheet {sheet.title!r} was not read: it is hidden.")
        elif title in book.sheets:
            both = f"{book.sheets[title].sheet.title!r} and {sheet.title!r}"
            raise InputError(f"{path}: has the sheets {both}. Keep one, or give it another title.")
        elif sheet.cells:
            book.sheets[title] = Found(path, sheet)
    for sheet in others:
        hint = _missing_like(sheet.title or "", book)
        names_parameters = len(words_in(sheet) & ALL_PARAMETERS.keys()) > bool(not hint)
        if (hint or names_parameters) and any(map(holds_number, sheet.cells)):
            mend = hint or f" Only these are: {', '.join(TITLES)}."
            notes.append(f"{path.name}: the sheet {sheet.title!r} was not read.{mend}")
    return book


def holds_a_plant(folder: Path) -> bool:
    """Results have tables by some of the same names, but no forecasts."""
    titles = set(map(_title_of_file, _text_files(folder)))
    return FORECASTS in titles or (FAMILIES in titles and not (folder / MANIFEST).exists())


def from_folder(folder: Path, notes: list[str]) -> Book:
    """Each file has its own encoding and delimiter."""
    if not holds_a_plant(folder):
        raise InputError(f"{folder}: {_why_no_plant(folder)}")
    book, faults = Book(folder, is_folder=True), list[str]()
    chosen, others = _chosen_files(folder)
    for title, path in chosen.items():
        try:
            sheet = read_sheets(path, _HEADINGS, notes, INSTANCE_TABLE)[0]
        except InputError as error:
            faults.append(str(error))
        else:
            book.sheets |= {title: Found(path, sheet)} if sheet.cells else {}
    refuse_all(faults)
    for path in others:
        hint = _missing_like(path.stem, book) or " It is not one of the plant's sheets."
        notes.append(f"{path} was not read.{hint}")
    return book


def _chosen_files(folder: Path) -> tuple[dict[str, Path], list[Path]]:
    """The file for each title, and the rest. `families.csv` goes before `old-families.csv`."""
    files, chosen = _text_files(folder), dict[str, Path]()
    for title in TITLES:
        rivals = [path for path in files if _usual_title(path.stem) == title]
        rivals = rivals or [path for path in files if _title_of_file(path) == title]
        if len(rivals) > 1:
            raise InputError(f"{folder}: has both {rivals[0].name} and {rivals[1].name}. Keep one.")
        chosen |= {title: rivals[0]} if rivals else {}
    # In a folder of plain names, `old-projects.csv` is one that was put aside.
    if any(_usual_title(path.stem) for path in files):
        chosen = {title: path for title, path in chosen.items() if _usual_title(path.stem)}
    return chosen, [path for path in files if path not in chosen.values()]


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


def _text_files(folder: Path) -> list[Path]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be read ({error.strerror}). Check the path.") from error
    return [p for p in paths if p.suffix.lower() in _TEXT_SUFFIXES and p.name[0] not in ".~"]


def _usual_title(title: str | None) -> str | None:
    """In any letter case, singular or plural. But "families (2)" is a copy."""
    name = (title or "").strip().casefold()
    return name if name in TITLES else _SINGULARS.get(name)


def _title_of_file(path: Path) -> str | None:
    """Spreadsheet programs export `plant-families.csv`, or `plant - families.csv`."""
    return _usual_title(re.split("[-_]", path.stem)[-1])


def _missing_like(title: str, book: Book) -> str:
    return suggestion(canonical(title), (t for t in TITLES if t not in book.sheets), _ALIKE)
