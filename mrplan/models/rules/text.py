"""A rule as one line of text, spelt as in Pyomo but without the model's name:

    ramp[2]: -50 <= production["new", 2] - production["new", 1] <= 50
    clean: emitted[3] <= 0.4 * family["pumps"].sold["new", 3] + 90 * taken["kiln"]

Writing a rule and reading it back changes no digit.
"""

import json
import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from mrplan.errors import suggestion

AXES = {
    "production": ("product", "period"),
    "sold": ("product", "period"),
    "stock": ("product", "period"),
    "returns": ("period",),
    "cores": ("period",),
    "investment": ("product",),
    "taken": ("project",),
    "emitted": ("period",),
}
"""What a rule can be about, with the indices of each."""
OF_THE_PLANT = ("taken", "emitted")
"""The others are a family's."""
EXAMPLE = 'cap: production["new", 1] + 2 * stock["new", 1] <= 500'

_QUOTED = r'"(?:[^"\\]|\\.)*"'
_NAME = re.compile(rf'\s*(?:({_QUOTED})\s*|([^:"]*)):')
_PLAIN_NAME = re.compile(r'[^\W\d][^:"]*(?<!\s)')
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<word>\w+)|(?P<text>{_QUOTED}|'[^']*')|(?P<symbol>[<>=]=|\S)"
)


class Term(NamedTuple):
    """One variable of a rule, by the names that a user writes: its index `at`, and its family."""

    variable: str
    at: tuple[str | int, ...]
    family: str | None = None

    def __str__(self) -> str:
        owner = "" if self.family is None else f"family[{_quoted(self.family)}]."
        indices = (_quoted(key) if isinstance(key, str) else str(key) for key in self.at)
        return f"{owner}{self.variable}[{', '.join(indices)}]"


class Rule(NamedTuple):
    """A named linear constraint, `at_least <= sum of weight * term <= at_most`.

    One of the limits may be infinite.
    """

    name: str
    weights: dict[Term, float]
    at_least: float
    at_most: float

    def __str__(self) -> str:
        name = self.name if _PLAIN_NAME.fullmatch(self.name) else _quoted(self.name)
        return f"{name}: {self.statement}"

    @property
    def statement(self) -> str:
        total, least, most = _sum(self.weights), _number(self.at_least), _number(self.at_most)
        if self.at_least == self.at_most:
            return f"{total} == {most}"
        if self.at_least == -math.inf:
            return f"{total} <= {most}"
        return (
            f"{total} >= {least}" if self.at_most == math.inf else f"{least} <= {total} <= {most}"
        )


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _number(value: float) -> str:
    return repr(value + 0.0).removesuffix(".0")


def _sum(weights: dict[Term, float]) -> str:
    words = []
    for term, weight in weights.items():
        factor = "" if abs(weight) == 1 else f"{_number(abs(weight))} * "
        words += ["-" if weight < 0 else "+", f"{factor}{term}"]
    first_sign, *rest = words
    return first_sign.strip("+") + " ".join(rest)


def split_name(line: str) -> tuple[str, str]:
    """A rule's name, and its statement. Raises `ValueError`."""
    found = _NAME.match(line)
    name = found and (_unquoted(found[1]) if found[1] else found[2].strip())
    if not (found and name):
        raise ValueError(f"has no name; start with one and a colon, as in {EXAMPLE}")
    return name, line[found.end() :]


def _unquoted(text: str) -> str:
    try:
        return text[1:-1] if text[0] == "'" else json.loads(text)
    except ValueError:
        raise ValueError(f"{text!r:.40} has a stray backslash or line break; mend it.") from None


class _Sum(NamedTuple):
    """One side of a comparison as it is parsed: a weight for each term, and a constant."""

    weights: dict[Term, float]
    constant: float


def parse(name: str, statement: str) -> Rule:
    """Raises `ValueError`, which says what to mend."""
    tokens = _Tokens(statement)
    sides, signs = [tokens.sum()], []
    while sign := tokens.accept("<=", ">=", "=="):
        signs.append(sign)
        sides.append(tokens.sum())
    if tokens.next or not signs:
        raise tokens.expected("+, -, <=, >= or ==")

    if signs in (["<=", "<="], [">=", ">="]) and not (sides[0].weights or sides[2].weights):
        low, (weights, constant), high = sides if signs[0] == "<=" else sides[::-1]
        limits = low.constant - constant, high.constant - constant
    elif len(signs) == 1:
        left, right = sides
        weights = _added([*left.weights.items(), *((t, -w) for t, w in right.weights.items())])
        limit = right.constant - left.constant
        limits = -math.inf if signs == ["<="] else limit, math.inf if signs == [">="] else limit
    else:
        raise ValueError("is not of the form number <= terms <= number; write it as two rules.")
    return Rule(name, weights, *limits)


def _added(terms: Iterable[tuple[Term, float]]) -> dict[Term, float]:
    weights: dict[Term, float] = {}
    for term, weight in terms:
        weights[term] = weights.get(term, 0.0) + weight
    return {term: weight for term, weight in weights.items() if weight}


class _Tokens:
    """The parser of one statement, which reads from left to right. `next` is None at the end."""

    def __init__(self, statement: str) -> None:
        self._statement, self._rest = statement, _TOKEN.finditer(statement)
        self.next = next(self._rest, None)

    def sum(self) -> _Sum:
        """Numbers, terms and `number * term`, with + or - between them."""
        terms, constant = [], 0.0
        sign: str | None = self.accept("+", "-") or "+"
        while sign:
            number = self._number()
            weight = (1.0 if number is None else number) * (-1 if sign == "-" else 1)
            if number is None or self.accept("*"):
                terms.append((self._term(), weight))
            else:
                constant += weight
            sign = self.accept("+", "-")
        return _Sum(_added(terms), constant)

    def _number(self) -> float | None:
        text = self._take("number")
        if text and math.isinf(float(text)):
            raise ValueError(f"{text:.40} is too large; give a smaller number.")
        return float(text) if text else None

    def _term(self) -> Term:
        family = None
        if self.accept("family"):
            family = ", ".join(map(str, self._indices()))
            self._require(".")
        if not (word := self._take("word")):
            raise self.expected('a number, or a term such as production["new", 1]')
        if word.lower() in ("nan", "inf", "infinity"):
            raise ValueError(f"holds {word}; give finite numbers, and leave out a limit of inf.")
        if word not in AXES:
            hint = suggestion(word, AXES) or " For anything else, use build_model."
            raise ValueError(f"{word!r:.40} is none of {', '.join(AXES)}.{hint}")
        return Term(word, self._indices(), family)

    def _indices(self) -> tuple[str | int, ...]:
        self._require("[")
        indices = [self._index()]
        while self.accept(","):
            indices.append(self._index())
        self._require("]")
        return tuple(indices)

    def _index(self) -> str | int:
        if text := self._take("text"):
            return _unquoted(text)
        if self.next and re.fullmatch("[0-9]{1,9}", self.next[0]):
            return int(self._take("number"))
        raise self.expected("a period's number, or a name in quotes")

    def accept(self, *texts: str) -> str | None:
        """The next token, which is passed, if it is one of these."""
        return self._take(self.next.lastgroup) if self.next and self.next[0] in texts else None

    def _require(self, text: str) -> None:
        if not self.accept(text):
            raise self.expected(repr(text))

    def _take(self, kind: str | None) -> str:
        """The next token, which is passed, if it is of this kind; or else no text."""
        token = self.next
        if token is None or token.lastgroup != kind:
            return ""
        self.next = next(self._rest, None)
        return token[0]

    def expected(self, what: str) -> ValueError:
        start = self.next.start() if self.next else None
        where = "at its end" if start is None else f"before {self._statement[start:][:30]!r}"
        return ValueError(f"needs {what} {where}. A rule reads like {EXAMPLE}")
