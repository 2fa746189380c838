"""The periods of a long table, among which may be some that no row mentions."""

from mrplan.files.instances.long_table import LongTable
from mrplan.files.instances.period_axis import PeriodAxis
from mrplan.files.periods.gaps import with_gaps_filled
from mrplan.files.periods.matching import places_among
from mrplan.files.periods.sequence import Arrangement, arrange, goes_round
from mrplan.files.periods.spacing import steps
from mrplan.files.tables.cells import Unsaved

_MEND = "If periods are left out, give each a row with 0."


class LongAxis(PeriodAxis):
    """`added` are the positions of periods that no row mentions."""

    def __init__(self, long: LongTable, horizon: list[str]) -> None:
        """`horizon` has the labels of all periods, if the instance states them elsewhere."""
        self._horizon, self._shows_order = horizon, long.shows_order
        self.added: list[int] = []
        super().__init__(long.pivot, long.header, list(long.series.values()))

    def _in_order(self, positions: list[int]) -> list[int]:
        titles = [self.title(at) for at in positions]
        if not titles or any(isinstance(c.value, Unsaved) or c.is_error for c in titles):
            return super()._in_order(positions)
        texts = self._texts(positions)
        found = arrange(texts)
        if found.fault or len(texts) < len(self._horizon) or not found.readings:
            places = places_among(texts, self._horizon)
            if places is not None:
                return self._spread(dict(zip(places, positions, strict=True)), self._horizon)
        if (
            found.fault
            and found.readings
            and (labels := with_gaps_filled(texts, found.readings[0]))
        ):
            place = {label: t for t, label in enumerate(labels)}
            # The labels may be spelt out with a heading or a year, which the titles lack.
            before, _, after = texts[0].partition(titles[0].text)
            if len(labels) > len(texts):
                return self._spread(
                    {place[text]: at for text, at in zip(texts, positions, strict=True)},
                    labels,
                    slice(len(before), -len(after) or None),
                )
        if not found.fault:
            self._warn_of_doubts(positions, found)
        return super()._in_order(positions)

    def _spread(
        self, mentioned: dict[int, int], labels: list[str], shown: slice = slice(None)
    ) -> list[int]:
        """A position for each label. `mentioned` has those that exist, by the label's index."""
        titles = self._header.cells
        unused = 1 + max(at for line in [self._header, *self._lines] for at in line.cells)
        positions = [mentioned.get(t, unused + t) for t in range(len(labels))]
        title = titles[mentioned[min(mentioned)]]
        for t, (at, label) in enumerate(zip(positions, labels, strict=True)):
            title = titles.get(at, title)
            titles[at] = title._replace(value=label[shown])
            self.added += [at] * (t not in mentioned)
        self.unit = arrange(labels).unit
        return positions

    def _warn_of_doubts(self, positions: list[int], found: Arrangement) -> None:
        """Of labels that were taken as they stand, though rows may be missing."""
        first, second, *_ = [self.title(positions[k]) for k in found.order] * 2
        if not found.readings:
            if not self._shows_order:
                said = f"the periods were taken to start with {first.text!r} and {second.text!r}"
                self._table.warn(first, f"{said}. To be sure of their order, number them.")
            return
        periods = [found.readings[0][k] for k in found.order]
        if periods[0].unit != "day" and max(steps(periods), default=1) > 1:
            said = f"{second.text!r} was taken to be the period after {first.text!r}"
            self._table.warn(second, f"{said}. {_MEND}")
        elif periods[0].unit == "number" and periods[0].number > 1:
            self._table.warn(first, f"{first.text} was taken to be the first period. {_MEND}")

    def _is_order_notable(self, arrangement: Arrangement) -> bool:
        """Rows may come in any order. Only without years is it open which period is the first."""
        return arrangement.is_reordered and goes_round(arrangement.readings[0])
