"""The best plan that cuts emissions by a given share, in total or against a base year."""

from argparse import ArgumentParser, Namespace
from functools import partial

from mrplan import api
from mrplan.cli import options
from mrplan.cli.results import compute

EXAMPLES = """\
  mrplan target plant.xlsx --cut 20% --out target --xlsx
  mrplan target plant.xlsx --cut 10% --from-plan current.csv
  mrplan target plant.xlsx --cut 42% --base 12900 --by 2030"""


def configure(parser: ArgumentParser) -> None:
    options.add_instance(parser)
    words = "how far below the most profitable plan's emissions, such as 20%%"
    parser.add_argument("--cut", type=options.share, required=True, metavar="SHARE", help=words)
    words = "measure the cut from this plan instead: a table laid out as plans.csv"
    parser.add_argument("--from-plan", metavar="FILE", help=words)
    add = parser.add_argument_group("against a base year").add_argument
    words = "measure the cut from these emissions of the year before the horizon, year by year"
    add("--base", type=options.number, metavar="AMOUNT", help=words)
    words = "the year by which the whole cut is made: its label or its number (default: the last)"
    add("--by", metavar="YEAR", help=words)
    words = "linear (default) falls in equal steps until then; end leaves the earlier years free"
    add("--path", choices=("linear", "end"), help=words)
    options.add_solving(parser)
    options.add_output(parser, figures=True)


def run(args: Namespace) -> int:
    asked = {name: getattr(args, name) for name in ("cut", "from_plan", "base", "by", "path")}
    compute(args, "front", partial(api.target, args.instance, **asked, **options.solving(args)))
    return 0
