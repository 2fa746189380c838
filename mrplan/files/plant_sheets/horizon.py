"""Determine the periods of a plant from its sheets, and check that the sheets agree on them."""

from collections.abc import Mapping
from typing import Any

from mrplan.files.instances.table import InstanceTable
from mrplan.files.plant_sheets.discovery import PlantSheets
from mrplan.files.plant_sheets.words import FORECASTS
from mrplan.files.tables.cells import SheetCell
from mrplan.models.address import Address
from mrplan.models.family import UNREAD
from mrplan.periods.matching import match, places_among

PERIODS, LABELS = Address("periods"), Address("period_labels")


class Horizon:
    """The periods of a plant whose series lie on several sheets.

    The forecasts set the periods. Another sheet's periods count only if it has a series under them.
    `entries` has their number and labels, as far as headings give them, and `unit` their length.
    `is_fixed` is False where the values could hold for any number of periods.
    """

    def __init__(self, book: PlantSheets, sheets: Mapping[str, InstanceTable]) -> None:
        self._book = book
        self.entries: dict[Address, Any] = {}
        self.unit: str | None = None
        self.is_fixed = False
        headed = {title: sheet for title, sheet in sheets.items() if sheet.axis.titles}
        counting = [t for t in headed if t == FORECASTS or _series_of(headed[t])] or [*headed][:1]
        counting.sort(key=lambda title: title != FORECASTS)
        for title in counting:
            sheet = headed[title]
            if title == counting[0] or self._agrees(sheet, counting[0]):
                self._learn_from(sheet)
        if FORECASTS in headed and headed[FORECASTS].is_long:
            for title in sorted(headed.keys() - counting):
                self._warn_of_further_periods(headed[title], headed[FORECASTS])

    @property
    def labels(self) -> list[str]:
        labels = self.entries.get(LABELS)
        return labels if isinstance(labels, list) else []

    def _learn_from(self, sheet: InstanceTable) -> None:
        self.entries.setdefault(PERIODS, len(sheet.axis.titles))
        if LABELS in sheet.given.entries:
            self.entries.setdefault(LABELS, sheet.given.entries[LABELS])
        self.is_fixed |= sheet.fixes_periods
        self.unit = self.unit or sheet.axis.unit

    def _warn_of_further_periods(self, sheet: InstanceTable, forecasts: InstanceTable) -> None:
        """Warn of a period that heads an empty column, but that long forecasts lack.

        It may be left from a template, or be a period whose rows were all 0.
        """
        titles = sheet.axis.titles
        places = places_among(*([c.text for c in each.axis.titles] for each in (forecasts, sheet)))
        for title in [cell for t, cell in enumerate(titles) if places and t not in places][:1]:
            said = f"{title.text!r} is no period, since {self._book.called(FORECASTS)} lacks it"
            sheet.given.table.warn(title, f"{said}. If it is one, give it a row with 0 there.")

    def _agrees(self, sheet: InstanceTable, leading: str) -> bool:
        """Whether a sheet has the same periods as the `leading` sheet.

        If not, a fault is recorded, and the sheet's series count as unread.
        """
        titles, count = sheet.axis.titles, self.entries[PERIODS]
        if len(titles) == count:
            pairing = match([cell.text for cell in titles], self.labels or None)
            if not (pairing.fault or pairing.warning or pairing.is_reordered):
                return True
        theirs = self.labels or [str(t) for t in range(1, count + 1)]
        sheet.given.table.fault(
            _first_unlike(titles, theirs),
            f"the periods differ: here there are {_span([cell.text for cell in titles])}, but "
            f"{self._book.called(leading)} has {_span(theirs)}. Give both the same periods.",
        )
        sheet.given.entries |= dict.fromkeys(_series_of(sheet), UNREAD)
        return False


def _series_of(sheet: InstanceTable) -> list[Address]:
    return [address for address, cells in sheet.given.cells.items() if len(cells) > 1]


def _first_unlike(titles: list[SheetCell], labels: list[str]) -> SheetCell:
    pairs = zip(titles, [*labels, ""], strict=False)
    return next((c for c, label in pairs if c.text.casefold() != label.casefold()), titles[-1])


def _span(labels: list[str]) -> str:
    return f"{len(labels)}, from {labels[0]!r} to {labels[-1]!r}"
