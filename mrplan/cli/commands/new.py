"""Write a template for your own figures. It solves as it stands."""

from argparse import ArgumentParser, Namespace

from mrplan import api

EXAMPLES = """\
  mrplan new plan.xlsx
  mrplan new paper.csv --from paper"""


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a new .xlsx, .csv, .tsv, .toml or .json file")
    words = "the instance to start from (default: monthly, a synthetic year)"
    parser.add_argument("--from", dest="source", default="monthly", metavar="INSTANCE", help=words)


def run(args: Namespace) -> int:
    api.write_instance(args.source, args.file)
    print(f"Wrote {args.file}. Put in your own figures, then run: mrplan check {args.file}")
    return 0
