"""Saves any kind of result as a folder, and loads it back."""

import warnings
from collections.abc import Callable, Iterable
from importlib import import_module
from pathlib import Path
from typing import Any

from mrplan.errors import Fault, InputError, InputWarning, Interrupted, SolverError
from mrplan.files.results.folder import ResultFolder, open_folder
from mrplan.files.results.fronts import EXTRAS, csv_files, reading

KINDS = ("front", "evaluation", "comparison", "sweep", "score")
FORMATS = ("xlsx", "png", "pdf")
_PAGE, _WORKBOOK = "report.html", "results.xlsx"


class Destination:
    """A folder in which to save one kind of result, checked before the work starts.

    `resumes` is the digest of an experiment that may go on in its own folder without `force`.
    """

    def __init__(
        self,
        kind: str,
        path: Path,
        formats: Iterable[str] = (),
        force: bool = False,
        resumes: str | None = None,
    ) -> None:
        formats = [formats] if isinstance(formats, str) else list(formats)
        if kind not in KINDS:
            raise InputError(Fault("result", f"a {kind} is not a result that can be saved."))
        if not set(formats) <= set(FORMATS):
            raise InputError(Fault("formats", f"got {formats}; choose from {', '.join(FORMATS)}."))
        self._kind, self._module = kind, import_module(f"mrplan.reports.kinds.{kind}")
        self._workbook, self._figures = "xlsx" in formats, [f for f in formats if f != "xlsx"]
        names = [*self._module.NAMES, _PAGE, *[_WORKBOOK] * self._workbook]
        names += [f"front.{suffix}" for suffix in self._figures if kind == "front"]
        self._folder = ResultFolder(path, names, force, resumes)

    def save(self, result: Any, hurry: bool = False) -> None:
        """Write the result. In a `hurry`, the slow plots, appraisal and workbook are left out."""
        contents = self._module.contents(result, None if hurry else self._figures)
        files = {**csv_files(contents.tables), **contents.files, _PAGE: contents.page}
        if self._workbook and not hurry:
            from mrplan.reports.workbook.sheets import results_book  # late: openpyxl loads slowly

            files[_WORKBOOK] = results_book(contents.summary(), contents.tables, result)
        optional = files.keys() & {f"{table}.csv" for table in EXTRAS}
        for name in filter(self._folder.is_foreign, optional):
            path = self._folder.path / name
            warnings.warn(f"{path} is yours, so that table was not saved.", InputWarning, 2)
            del files[name]
        self._folder.write(self._kind, contents.run, files)


def saving(destination: Destination | None, work: Callable[[], Any]) -> Any:
    """Do the work and save its result; after Ctrl-C or a solver's failure, save what there is."""
    if destination is None:
        return work()
    try:
        result = work()
    except (Interrupted, SolverError) as error:
        if error.partial is not None:
            destination.save(error.partial, hurry=isinstance(error, Interrupted))
        raise
    try:
        destination.save(result)
    except KeyboardInterrupt:  # the work is done, and too dear to lose for the last seconds
        destination.save(result, hurry=True)
        raise Interrupted(result) from None
    return result


def load_result(folder: Path) -> Any:
    kind, run = open_folder(folder)
    if kind not in KINDS:
        raise InputError(f"{folder}: holds a result of an unknown kind, {kind!r}. Upgrade mrplan.")
    with reading(folder) as read:
        return import_module(f"mrplan.reports.kinds.{kind}").load(folder, run, read)
