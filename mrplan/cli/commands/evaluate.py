"""Profit, emissions, costs and broken constraints of given plans."""

from argparse import ArgumentParser, Namespace

from mrplan import api
from mrplan.cli import options
from mrplan.cli.results import compute

EXAMPLES = """\
  mrplan evaluate plant.xlsx --plan current.csv
  mrplan evaluate plant.xlsx --plan current.csv --front results"""


def configure(parser: ArgumentParser) -> None:
    options.add_instance(parser)
    parser.add_argument(
        "--plan", required=True, metavar="FILE", help="a table laid out as plans.csv"
    )
    words = "a folder from epsilon: also find better plans, which end with as much stock"
    parser.add_argument("--front", metavar="DIR", help=words)
    options.add_output(parser)


def run(args: Namespace) -> int:
    compute(
        args,
        "evaluation",
        lambda progress: api.evaluate(args.instance, plans=args.plan, front=args.front),
    )
    return 0
