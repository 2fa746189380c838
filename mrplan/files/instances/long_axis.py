"""Find the periods of a long table, including any that no row mentions."""

from mrplan.files.instances.long_table import LongTable
from mrplan.files.instances.period_axis import PeriodAxis
from mrplan.files.tables.cells import Unsaved
from mrplan.periods.gaps import with_gaps_filled
from mrplan.periods.matching import places_among
from mrplan.periods.sequence import Arrangement, arrange, wraps_round_the_year
from mrplan.periods.spacing import steps

_MEND = "If periods are left out, give each a row with 0."


class LongAxis(PeriodAxis):
    """The `PeriodAxis` of a long table. `added` are the positions of periods with no row."""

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
        is_whole = found.readings and not found.fault and len(texts) >= len(self._horizon)
        if not is_whole and (places := places_among(texts, self._horizon)):
            self.unit = arrange(self._horizon).unit
            return self._spread(positions, places, self._horizon)
        if not found.fault:
            self._warn_of_assumptions(positions, found)
        elif found.readings:
            labels = with_gaps_filled(texts, found.readings[0]) or []
            if len(labels) > len(texts):
                # A text may be spelt out with its heading or its year, which its title lacks.
                before, _, after = texts[0].partition(titles[0].text)
                shown = [label[len(before) : len(label) - len(after)] for label in labels]
                self.unit = arrange(labels).unit
                return self._spread(positions, [*map(labels.index, texts)], shown)
        return super()._in_order(positions)

    def _spread(self, positions: list[int], places: list[int], labels: list[str]) -> list[int]:
        """A position for each of the `labels`, with new ones for periods that no row mentions.

        `places` has the index among the labels of each of the given `positions`.
        """
        titles, mentioned = self._header.cells, dict(zip(places, positions, strict=True))
        unused = 1 + max(at for line in [self._header, *self._lines] for at in line.cells)
        periods = [mentioned.get(t, unused + t) for t in range(len(labels))]
        title = titles[mentioned[min(mentioned)]]
        for at, label in zip(periods, labels, strict=True):
            title = titles.get(at, title)  # an added period has the address of the one before
            titles[at] = title._replace(value=label)
        self.added = [at for at in periods if at >= unused]
        return periods

    def _warn_of_assumptions(self, positions: list[int], found: Arrangement) -> None:
        """Warn where labels were taken as they stand, though rows may be missing."""
        titles = [self.title(positions[k]) for k in found.order[:2]]
        first, second = titles[0], titles[-1]
        if not found.readings:
            if not self._shows_order and first is not second:
                said = f"the periods were taken to start with {first.text!r} and {second.text!r}"
                self._table.warn(first, f"{said}. To be sure of their order, number them.")
            return
        periods = [found.readings[0][k] for k in found.order]
        is_usual = periods[0].unit == "day" and found.unit in ("day", "week", "month")
        if max(steps(periods), default=1) > 1 and not is_usual:
            said = f"{second.text!r} was taken to be the period after {first.text!r}"
            self._table.warn(second, f"{said}. {_MEND}")
        elif periods[0].unit == "number" and periods[0].number > 1:
            self._table.warn(first, f"{first.text} was taken to be the first period. {_MEND}")

    def _is_order_notable(self, arrangement: Arrangement) -> bool:
        """Whether reordering deserves a warning: only if no year shows which period is first."""
        return arrangement.is_reordered and wraps_round_the_year(arrangement.readings[0])
