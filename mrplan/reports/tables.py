"""A table as Markdown or LaTeX, with users' text kept as text."""

import re

from mrplan.models.tables import Columns
from mrplan.reports.wording import column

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


def markdown(columns: Columns) -> str:
    def line(cells: tuple[str, ...]) -> str:
        escaped = (
            re.sub(r"([\\`*\[\]|]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", cell) for cell in cells
        )
        return f"| {' | '.join(escaped)} |".replace("&", "&amp;").replace("<", "&lt;")

    rule = "".join("|---" if left else "|---:" for left in is_text(columns)) + "|"
    return "\n".join([line(tuple(columns)), rule, *map(line, text_rows(columns))]) + "\n"


def latex(columns: Columns) -> str:
    def line(cells: tuple[str, ...]) -> str:
        return " & ".join("".join(_LATEX.get(c, c) for c in cell) for cell in cells) + r" \\"

    alignment = "".join("l" if left else "r" for left in is_text(columns))
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", line(tuple(columns)), r"\hline"]
    return "\n".join([*lines, *map(line, text_rows(columns)), r"\hline", r"\end{tabular}"]) + "\n"
