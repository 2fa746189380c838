"""The most profit at each level of emissions, with a proven gap."""

from argparse import ArgumentParser, Namespace
from functools import partial

from mrplan import api
from mrplan.cli import options
from mrplan.cli.results import compute
from mrplan.errors import InfeasibleError

EXAMPLES = """\
  mrplan epsilon --points 20
  mrplan epsilon plan.xlsx --out results --xlsx
  mrplan epsilon plan.xlsx --limits 30000,35000 --gap 1e-3 --time-limit 60"""


def configure(parser: ArgumentParser) -> None:
    options.add_instance(parser)
    either = parser.add_mutually_exclusive_group()
    either.add_argument("--points", type=int, metavar="N", help="distinct points (default: 20)")
    either.add_argument("--limits", type=options.numbers, metavar="A,B", help="emission limits")
    options.add_solving(parser)
    options.add_output(parser, figures=True)


def run(args: Namespace) -> int:
    asked = {"points": args.points, "limits": args.limits, **options.solving(args)}
    front = compute(args, "front", partial(api.epsilon, args.instance, **asked))
    if not len(front):
        least = front.least_emissions[0]
        raise InfeasibleError(
            f"No plan meets any of these limits; the least possible is {least:.10g}."
        )
    return 0
