"""Write a template for your own figures. It solves as it stands."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from mrplan import api

EXAMPLES = """\
  mrplan new plant.xlsx
  mrplan new plant/
  mrplan new plan.xlsx --from five-year
  mrplan new mine.xlsx --from mine.toml
  mrplan new paper.csv --from paper"""


class _DefaultName(str):
    """The default of --from, in a type that tells it from the same name typed by the user."""


def configure(parser: ArgumentParser) -> None:
    words = (
        "a new .xlsx workbook; a new folder, for the same sheets as CSV files; or a new .csv, "
        ".tsv, .toml or .json file"
    )
    parser.add_argument("file", metavar="FILE", help=words)
    words = (
        "the instance to write, such as five-year, a synthetic plan of investments (default: for a "
        "workbook or a folder, plant, a synthetic plant of three families; otherwise monthly, a "
        "synthetic year of one)"
    )
    usual = _DefaultName("monthly")
    parser.add_argument("--from", dest="source", default=usual, metavar="INSTANCE", help=words)


def run(args: Namespace) -> int:
    from mrplan.files.instances import opening, templates

    has_sheets = templates.names_a_folder(args.file) or Path(args.file).suffix.lower() == ".xlsx"
    source = args.source
    if isinstance(source, _DefaultName):
        source = opening.EXAMPLES["plant" if has_sheets else source]
    api.write_instance(source, args.file)
    print(f"Wrote {args.file}. Put in your own figures, then run: mrplan check {args.file}")
    return 0
