"""Pair the periods of a plan with those of an instance, by what their labels mean."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence

from mrplan.periods.meaning import PER_YEAR, ParsedPeriod
from mrplan.periods.reading import periods_in, readings_of
from mrplan.periods.sequence import Arrangement, LabelMessage, are_month_starts, arrange


def match(titles: list[str], labels: list[str] | None) -> Arrangement:
    """Pair a plan's period `titles` with an instance's period `labels`.

    The result's `order` lists the titles' indices in the order of the labels. There must be as many
    titles as periods. `labels` is None if the instance has none.
    """
    own, as_given = arrange(titles), list(range(len(titles)))
    folded, wanted = ([text.casefold() for text in texts] for texts in (titles, labels or ()))
    if folded == wanted:
        return Arrangement(as_given)
    if _counts_from_the_start(own, ("number",)) and not own.fault and "0" not in wanted:
        return Arrangement(own.order)
    if order := _same_items(folded, wanted):
        return Arrangement(order)
    if labels is None:
        return _without_labels(titles, own)

    theirs = arrange(labels)
    for reading in _readings(titles, own):
        for known in _readings(labels, theirs):
            if order := _same_periods(reading, own.order, known):
                return Arrangement(order)
    if own.fault:
        return own
    units = {periods[0].unit for periods in own.readings}
    is_same_count = any(periods[0].unit in units - {"number"} for periods in theirs.readings)
    if _counts_from_the_start(own, tuple(units - PER_YEAR.keys())) and not is_same_count:
        return Arrangement(own.order)

    theirs_run = f"the instance's run from {labels[0]!r} to {labels[-1]!r}"
    is_dated = any(periods[0].unit in PER_YEAR for periods in theirs.readings)
    is_comparable = is_dated or (theirs.readings and not units & PER_YEAR.keys())
    if (own.readings and is_comparable) or set(folded) & set(wanted):
        at = next((k for k, title in enumerate(folded) if title not in wanted), 0)
        ends = f"from {titles[own.order[0]]!r} to {titles[own.order[-1]]!r}"
        mend = f"give those periods, or number them from 1 to {len(titles)}"
        text = f"these are other periods: they run {ends}, and {theirs_run}; {mend}"
        return Arrangement(as_given, fault=LabelMessage(at, text))
    text = f"the periods were taken in order, since {titles[0]!r} is no label of the instance's."
    return Arrangement(own.order, warning=LabelMessage(0, text))


def places_among(titles: list[str], labels: list[str]) -> list[int] | None:
    """The index of each title among the labels of all periods, by its text, number or meaning.

    None unless each title matches exactly one label, and no two match the same.
    """
    folded, wanted = ([text.casefold() for text in texts] for texts in (titles, labels))
    if not labels or set(folded) <= set(wanted):
        return _places(folded, wanted)
    readings = [ps for ps in map(periods_in, readings_of(titles)) if len(ps) == len(titles)]
    known = _readings(labels, arrange(labels))
    has_own_count = {periods[0].unit for periods in known} & {"period"}
    for periods in readings:
        if all(p.unit in {"number", "period"} - has_own_count and not p.year for p in periods):
            return _places([p.number for p in periods], range(1, len(labels) + 1))
    # 01.02.2027 is the start of February sooner than the second of January.
    found = {
        ((rank, not are_month_starts(periods)), tuple(places))
        for periods in readings
        for others in known
        for rank, ours, theirs in _in_common_units(periods, others)
        if (places := _places(ours, theirs))
    }
    best = [list(places) for rank, places in found if rank == min(found)[0]]
    return best[0] if len(best) == 1 else None


def _places(ours: Sequence[Hashable], theirs: Sequence[Hashable]) -> list[int] | None:
    counts, place = Counter(theirs), {item: k for k, item in enumerate(theirs)}
    is_plain = len(set(ours)) == len(ours) and all(counts[item] == 1 for item in ours)
    return [place[item] for item in ours] if is_plain else None


def _counts_from_the_start(arrangement: Arrangement, units: tuple[str, ...]) -> bool:
    """Whether the labels are 1, 2, 3 or 0, 1, 2, in any order and in one of these units."""
    for periods in arrangement.readings:
        numbers = [periods[k].number for k in arrangement.order]
        is_count = numbers[0] <= 1 and numbers == list(range(numbers[0], numbers[-1] + 1))
        if is_count and periods[0].unit in units and periods[0].year is None:
            return True
    return False


def _without_labels(titles: list[str], own: Arrangement) -> Arrangement:
    """Match titles to an instance without labels, which any regular sequence fits."""
    is_numbered = any(periods[0].unit in ("number", "period") for periods in own.readings)
    if is_numbered and not (own.fault or _counts_from_the_start(own, ("period",))):
        first = own.order[0]
        warning = LabelMessage(first, f"{titles[first]!r} was taken to be the instance's period 1.")
        return Arrangement(own.order, warning=warning)
    return own


def _readings(labels: list[str], arrangement: Arrangement) -> list[list[ParsedPeriod]]:
    """The regular readings; failing those, all in which every label has a meaning."""
    if arrangement.readings and not arrangement.fault:
        return arrangement.readings
    known = map(periods_in, readings_of(labels))
    return [periods for periods in known if len(periods) == len(labels)]


def _same_periods(
    plan: list[ParsedPeriod], own_order: list[int], known: list[ParsedPeriod]
) -> list[int]:
    """The plan's indices in the order of the `known` periods; empty if the periods differ."""
    for _, ours, theirs in _in_common_units(plan, known):
        if [ours[k] for k in own_order] == theirs:
            return own_order
        if order := _same_items(ours, theirs):
            return order
    return []


def _in_common_units(
    plan: list[ParsedPeriod], known: list[ParsedPeriod]
) -> Iterator[tuple[int, list[ParsedPeriod | None], list[ParsedPeriod | None]]]:
    """Convert both lists to each unit that keeps their periods distinct.

    Yields the unit's rank, from 0 for the most exact, and the two converted lists.
    """
    if plan[0].unit == "number" and known[0].unit != "day":  # 4, 5, 6 for Apr, May, Jun
        plan = [ParsedPeriod(known[0].unit, period.number) for period in plan]
    if not all(period.year for period in plan + known):
        has_weeks = "week" in (plan[0].unit, known[0].unit)
        plan, known = (
            [((has_weeks and p.within("week")) or p).without_year() for p in periods]
            for periods in (plan, known)
        )
    for rank, unit in enumerate(_units_to_compare(plan, known)):
        ours, theirs = ([p.within(unit) if unit else p for p in each] for each in (plan, known))
        is_distinct = len(set(ours)) == len(set(plan)) and len(set(theirs)) == len(set(known))
        if is_distinct and None not in ours:
            yield rank, ours, theirs


def _units_to_compare(plan: list[ParsedPeriod], known: list[ParsedPeriod]) -> list[str | None]:
    """The units in which to compare two lists of periods; None stands for "as they are".

    A date may stand for its week, month or quarter.
    """
    if plan[0].unit == known[0].unit == "day":
        return [None, "month", *(["week", "quarter", "year"] if len(plan) > 1 else [])]
    return [None, plan[0].unit, known[0].unit]


def _same_items(ours: Sequence[Hashable], theirs: Sequence[Hashable]) -> list[int]:
    """The index in `ours` of each item of `theirs`; empty unless both hold the same, once each."""
    place = {item: k for k, item in enumerate(ours)}
    is_same = len(place) == len(theirs) and place.keys() == set(theirs)
    return [place[item] for item in theirs] if is_same else []
