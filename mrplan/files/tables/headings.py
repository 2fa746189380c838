"""Headings and labels that mean the same in every table, as `canonical` spells them."""

PERIOD_NAMES = frozenset(
    {"period", "parameter", "parameters", "t", "month", "week", "quarter", "year", "date"}
    | {"periode", "monat", "woche", "kw", "quartal", "jahr", "datum", "mois", "mes", "月份", "日期"}
)
UNIT_NAMES = frozenset({"unit", "units", "uom", "einheit", "unité", "unidad", "单位"})
NOTE_NAMES = UNIT_NAMES | frozenset(
    {"note", "notes", "comment", "comments", "remark", "remarks", "meaning"}
    | {"description", "source", "symbol", "default", "备注", "说明"}
)
SUMMARY_NAMES = frozenset({"total", "totals", "sum", "average", "avg", "mean", "合计"})
