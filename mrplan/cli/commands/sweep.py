"""Pareto fronts as one parameter varies, and the loss from planning for the wrong value."""

from argparse import ArgumentParser, Namespace
from functools import partial

from mrplan import api
from mrplan.cli import options
from mrplan.cli.results import compute
from mrplan.errors import InputError

EXAMPLES = """\
  mrplan sweep --vary carbon_price=0,0.1,0.2,0.4
  mrplan sweep plant.xlsx --vary demand_new=0.8x,1.1x --points 10 --out sweep
  mrplan sweep plant.xlsx --vary assembly.capacity=0.9x,1.1x --points 5"""


def configure(parser: ArgumentParser) -> None:
    options.add_instance(parser)
    words = (
        "a parameter, such as carbon_price or one family's pumps.price_new, and its values; 1.5x "
        "multiplies the instance's own"
    )
    parser.add_argument("--vary", required=True, action="append", metavar="NAME=A,B", help=words)
    words = "points on each front (default: 20); 1 gives each value's most profitable plan alone"
    parser.add_argument("--points", type=int, metavar="N", help=words)
    options.add_solving(parser)
    options.add_output(parser)


def run(args: Namespace) -> int:
    name, equals, values = args.vary[0].rpartition("=")  # a family's name may hold one too
    if not equals or len(args.vary) > 1:
        raise InputError("--vary: give one parameter and its values, such as carbon_price=50,100.")
    asked = {"parameter": name.strip(), "values": values.split(","), "points": args.points}
    compute(args, "sweep", partial(api.sweep, args.instance, **asked, **options.solving(args)))
    return 0
