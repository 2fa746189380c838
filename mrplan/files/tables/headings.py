"""The headings that mark periods, units, notes and totals in any table.

They are spelt as `sheets.canonical` returns them.
"""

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
