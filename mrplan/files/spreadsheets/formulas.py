"""Interpret simple formulas, to find sums and to detect uncalculated results stored as 0."""

import ast
import operator
import re
from collections.abc import Callable, Mapping

from mrplan.files.tables.cells import Area, Place
from mrplan.tolerances import FORMULA_ZERO_TOLERANCE

_CELL = r"[A-Z]{1,3}\d{1,7}"
_SUM = re.compile(rf"(?:SUM\(|SUBTOTAL\((?:10)?9[,;])({_CELL}:{_CELL})\)")
_REFERENCE = re.compile(rf"{_SUM.pattern}|\b({_CELL})\b")
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
}
_LONGEST_FORMULA = 300
_MOST_TERMS = 10_000


def summed_area(formula: str) -> Area | None:
    """The area that a formula adds up, or None unless it is a single SUM or SUBTOTAL."""
    match = _SUM.fullmatch(_plain(formula))
    return Area.at(match[1]) if match else None


def false_zeros(
    formulas: Mapping[Place, str], values: Mapping[Place, object], awaits_calculation: bool
) -> list[Place]:
    """The formulas whose stored 0 cannot be trusted.

    A sheet is uncalculated if it says so, or if plain arithmetic shows one such 0 to be wrong.
    Then only those zeros stand that arithmetic confirms.
    """
    zeros = {place for place in formulas if values.get(place) in (0, "0")}
    results = {place: _result(formulas[place], values, zeros) for place in zeros}
    is_disproved = any(abs(result or 0) > FORMULA_ZERO_TOLERANCE for result in results.values())
    if not (awaits_calculation or is_disproved):
        return []
    return [place for place, result in results.items() if result != 0]


def _result(formula: str, values: Mapping[Place, object], doubted: set[Place]) -> float | None:
    """The value of sums, products and quotients of the sheet's numbers; None for anything else."""

    def number(reference: re.Match[str]) -> str:
        rows, columns = Area.at(reference[1] or reference[2])
        if len(rows) * len(columns) > _MOST_TERMS:
            raise ValueError("too many terms")
        total = 0.0
        for place in ((row, column) for row in rows for column in columns):
            value = values.get(place, 0.0)
            if place in doubted or not isinstance(value, float):
                raise ValueError("not a known number")
            total += value
        return f"({total!r})"

    if len(formula) > _LONGEST_FORMULA:
        return None
    try:
        arithmetic = _REFERENCE.sub(number, _plain(formula))
        if not re.fullmatch(r"(?:[-+*/(). \d]|[eE][-+]\d)+", arithmetic):
            return None
        return _value(ast.parse(arithmetic, mode="eval").body)
    except (ValueError, SyntaxError, ArithmeticError):
        return None


def _value(node: ast.expr) -> float:
    if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
        return float(node.value)
    if isinstance(node, ast.UnaryOp):
        return _OPERATORS[type(node.op)](_value(node.operand))
    if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
        return _OPERATORS[type(node.op)](_value(node.left), _value(node.right))
    raise ValueError("not plain arithmetic")


def _plain(formula: str) -> str:
    return formula.replace("$", "").strip().upper()
