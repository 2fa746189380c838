"""The command-line options that several commands share, and the parsers of their values."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import Any

from mrplan.solvers.exact.settings import GAP, SOLVERS, TIME_LIMIT


def add_instance(parser: ArgumentParser) -> None:
    parser.add_argument(
        "instance",
        nargs="?",
        default="paper",
        metavar="INSTANCE",
        help="a .toml, .json, .csv, .tsv, .xlsx, .xls or .ods file, a plant's folder of CSV files, "
        "or built in: paper (default), monthly, plant, five-year",
    )


def add_jobs(parser: Any) -> None:
    parser.add_argument("--jobs", type=int, metavar="N", help="cores to use (default: all)")


def add_solving(parser: ArgumentParser) -> None:
    add = parser.add_argument
    gap = f"how near the best possible profit to prove each plan, such as 1%% (default: {GAP:g})"
    add("--gap", type=share, default=GAP, metavar="G", help=gap)
    seconds = f"seconds for a whole front (default: {TIME_LIMIT:g})"
    add("--time-limit", type=float, default=TIME_LIMIT, metavar="S", help=seconds)
    solvers = "highs (default) and scip prove a bound; ipopt is local search, with none"
    add("--solver", choices=SOLVERS, default="highs", help=solvers)
    add_jobs(parser)


def solving(args: Namespace) -> dict[str, Any]:
    """What the options of `add_solving` were given, as keywords."""
    return {name: getattr(args, name) for name in ("gap", "time_limit", "solver", "jobs")}


def add_json(parser: Any) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON document")


def add_output(parser: ArgumentParser, figures: bool = False) -> None:
    group = parser.add_argument_group("output")
    group.add_argument("--out", type=Path, metavar="DIR", help="save the results, with report.html")
    group.add_argument("--force", action="store_true", help="replace earlier results in DIR")
    formats = {"xlsx": "a workbook"}
    if figures:
        formats |= {"png": "a plot of the front as PNG", "pdf": "a plot of the front as PDF"}
    for name, what in formats.items():
        words = f"also save {what} in DIR"
        group.add_argument(
            f"--{name}", action="append_const", const=name, dest="formats", default=[], help=words
        )
    add_json(group)


def share(text: str) -> float:
    """Parse a share, written as 0.2 or as 20%."""
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a share; write it like 0.2 or 20%") from None


def number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        message = f"{text!r} is not a plain number; write it like 12900, with no separator or unit"
        raise ArgumentTypeError(message) from None


def numbers(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a list of numbers, such as 50,100.5") from None
