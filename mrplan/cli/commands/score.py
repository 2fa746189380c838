"""Quality indicators of any program's points or plans, against a reference Pareto front."""

from argparse import ArgumentParser, Namespace

from mrplan import api
from mrplan.cli import options
from mrplan.cli.results import compute

EXAMPLES = """\
  mrplan epsilon --points 100 --out reference
  mrplan score my_points.csv --reference reference
  mrplan score FUN.tsv --columns emissions,minus_profit --reference reference"""


def configure(parser: ArgumentParser) -> None:
    words = "a table with emissions and profit, or plans laid out as plans.csv"
    parser.add_argument("file", metavar="FILE", help=words)
    words = "a folder from epsilon, or a table of points"
    parser.add_argument("--reference", required=True, metavar="DIR_OR_CSV", help=words)
    parser.add_argument("--instance", help="the plans' instance, if the reference is a table")
    words = (
        "what each column holds, for a table without the headings emissions and profit: "
        "emissions, profit, minus_profit, run or skip"
    )
    parser.add_argument("--columns", metavar="A,B,...", help=words)
    options.add_output(parser)


def run(args: Namespace) -> int:
    asked = {"reference": args.reference, "instance": args.instance, "columns": args.columns}
    compute(args, "score", lambda progress: api.score(args.file, **asked))
    return 0
