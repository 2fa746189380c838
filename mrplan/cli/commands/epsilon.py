"""The most profit at each level of emissions: a proven Pareto front, by the ε-constraint method."""

from argparse import ArgumentParser, Namespace
from functools import partial
from math import isclose

from mrplan import api
from mrplan.cli import options
from mrplan.cli.results import compute
from mrplan.errors import InfeasibleError, SolverError

EXAMPLES = """\
  mrplan epsilon --points 20
  mrplan epsilon plant.xlsx --points 1
  mrplan epsilon plant.xlsx --out results --xlsx
  mrplan epsilon plant.xlsx --limits 12000,14000 --gap 1e-3 --time-limit 60"""


def configure(parser: ArgumentParser) -> None:
    options.add_instance(parser)
    either = parser.add_mutually_exclusive_group()
    words = "distinct points (default: 20); 1 gives the most profitable plan alone"
    either.add_argument("--points", type=int, metavar="N", help=words)
    words = "emission limits over all periods, in the instance's unit of carbon: a row for each"
    either.add_argument("--limits", type=options.numbers, metavar="A,B", help=words)
    options.add_solving(parser)
    options.add_output(parser, figures=True)


def run(args: Namespace) -> int:
    asked = {"points": args.points, "limits": args.limits, **options.solving(args)}
    front = compute(args, "front", partial(api.epsilon, args.instance, **asked))
    if len(front):
        return 0
    if "time_limit" in front.certificate.status:
        raise SolverError(
            "No plan was found for any of these limits. That does not show that there is none; "
            "raise --time-limit."
        )
    proven, found = front.least_emissions
    least = f"{found:.10g}" if isclose(proven, found) else f"between {proven:.10g} and {found:.10g}"
    raise InfeasibleError(f"No plan meets any of these limits; the least possible is {least}.")
