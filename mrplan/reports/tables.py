"""Formats a table as rows of text, Markdown or LaTeX. Users' names are escaped."""

import re
from collections.abc import Callable, Collection

from mrplan.models.tables import Columns
from mrplan.reports.wording import column

Cells = Collection[tuple[int, str]]
"""Cells of a table, each as its row, from 0, and its column's name."""

_LATEX = {
    **{c: f"\\{c}" for c in "&%$#_{}"},
    **{c: f"{{{c}}}" for c in "[]*"},  # after a line break these would be read as its options
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


def text_rows(columns: Columns) -> list[tuple[str, ...]]:
    return list(zip(*(column(values, name) for name, values in columns.items()), strict=True))


def is_text(columns: Columns) -> list[bool]:
    """Which columns are aligned to the left."""
    return [any(isinstance(value, str) for value in values) for values in columns.values()]


def markdown(columns: Columns, bold: Cells = ()) -> str:
    def escaped(text: str) -> str:
        text = re.sub(r"([\\`*\[\]|]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", text)
        return text.replace("&", "&amp;").replace("<", "&lt;")

    head, *body = (f"| {' | '.join(row)} |" for row in _marked_up(columns, escaped, bold, "**%s**"))
    rule = "".join("|---" if left else "|---:" for left in is_text(columns)) + "|"
    return "\n".join([head, rule, *body]) + "\n"


def latex(columns: Columns, bold: Cells = ()) -> str:
    def escaped(text: str) -> str:
        return "".join(_LATEX.get(c, c) for c in text)

    rows = _marked_up(columns, escaped, bold, r"\textbf{%s}")
    head, *body = (" & ".join(row) + r" \\" for row in rows)
    alignment = "".join("l" if left else "r" for left in is_text(columns))
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", head, r"\hline"]
    return "\n".join([*lines, *body, r"\hline", r"\end{tabular}"]) + "\n"


def _marked_up(
    columns: Columns, escaped: Callable[[str], str], bold: Cells, in_bold: str
) -> list[list[str]]:
    """The headings and then the rows, escaped, and with the `bold` cells marked."""
    head, *body = (list(map(escaped, row)) for row in (tuple(columns), *text_rows(columns)))
    for row, name in bold:
        k = list(columns).index(name)
        body[row][k] = in_bold % body[row][k]
    return [head, *body]
