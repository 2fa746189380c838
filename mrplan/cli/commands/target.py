"""The best plan that cuts emissions by a given share."""

from argparse import ArgumentParser, Namespace
from functools import partial

from mrplan import api
from mrplan.cli import options
from mrplan.cli.results import compute

EXAMPLES = """\
  mrplan target plant.xlsx --cut 20% --out target --xlsx
  mrplan target plant.xlsx --cut 10% --from-plan current.csv"""


def configure(parser: ArgumentParser) -> None:
    options.add_instance(parser)
    words = "how far below the most profitable plan's emissions, such as 20%%"
    parser.add_argument("--cut", type=options.share, required=True, metavar="SHARE", help=words)
    words = "measure the cut from this plan instead: a table laid out as plans.csv"
    parser.add_argument("--from-plan", metavar="FILE", help=words)
    options.add_solving(parser)
    options.add_output(parser, figures=True)


def run(args: Namespace) -> int:
    asked = {"cut": args.cut, "from_plan": args.from_plan, **options.solving(args)}
    compute(args, "front", partial(api.target, args.instance, **asked))
    return 0
