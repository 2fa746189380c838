"""Split text as programs print it: fields between spaces or delimiters, and comment lines."""

import csv
import re
from collections.abc import Iterable
from typing import NamedTuple

from mrplan.files.csv_text import unguarded
from mrplan.files.tables.numbers import is_number

SPACES = " "
DELIMITERS = ("\t", ";", "|", ",", SPACES)

_COMMENT_MARK = re.compile(r'\s*("?)(?:#|%|//)+')  # a spreadsheet may have put it in quotes
# A quoted text; a comment to the end of the line; or a word, perhaps with a unit in brackets.
_BETWEEN_SPACES = re.compile(r'"([^"]*)"|\s#\s.*|(\S+(?: [(\[][^\d()\[\]][^()\[\]]*[)\]])?)')
_LONGEST_LINE = 100_000


class TextLine(NamedTuple):
    """One line of a text file, with its row number."""

    row: int  # from 0
    text: str

    @property
    def is_marked(self) -> bool:
        """Whether the line starts with a comment mark: #, % or //."""
        return bool(_COMMENT_MARK.match(self.text))

    def unmarked(self) -> "TextLine":
        mark = _COMMENT_MARK.match(self.text)
        return TextLine(self.row, mark[1] + self.text[mark.end() :]) if mark else self

    def is_comment(self, delimiter: str) -> bool:
        """Whether the line is a comment: `# 50,36` is, but `#N/A,36` and `#1,50,36` are data."""
        if not self.is_marked or (self.text.startswith('"') and self.count_numbers(delimiter)):
            return False
        is_glued = not self.unmarked().text.lstrip('"')[:1].isspace()
        others = self.fields(delimiter)[1:]
        return not (is_glued and delimiter != SPACES and any(map(is_number, others)))

    def fields(self, delimiter: str) -> list[str]:
        """The line's fields, without their quotes and without empty ones at the end."""
        text = self.text[:_LONGEST_LINE]
        if delimiter == SPACES:
            found = [m[m.lastindex] for m in _BETWEEN_SPACES.finditer(text) if m.lastindex]
        else:
            found = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        fields = [unguarded(field.strip()) for field in found]
        while fields and not fields[-1]:
            fields.pop()
        return fields

    def count_numbers(self, delimiter: str) -> int:
        return sum(map(is_number, self.fields(delimiter)))


def filled_lines(text: str) -> list[TextLine]:
    """The lines that are not blank."""
    lines = enumerate(re.split(r"\r\n|\r|\n", text))
    return [TextLine(row, line) for row, line in lines if line.strip(" \t,;|")]


def delimiter_of(lines: Iterable[TextLine]) -> str | None:
    """The delimiter that splits most lines into numbers, or None if none does.

    A tie goes to the delimiter that leaves the fewest other fields.
    """
    sample = [line for line in lines if not line.is_marked]

    def merit(delimiter: str) -> tuple[int, int]:
        rows = [line.fields(delimiter) for line in sample if line.count_numbers(delimiter) > 1]
        # Under the comma, "0,5 120,5" would be three numbers, with a space for thousands.
        others = sum(" " in field or not is_number(field) for row in rows for field in row if field)
        return len(rows), -others

    best = max(DELIMITERS, key=merit)
    return best if merit(best)[0] else None
