"""Compare metaheuristics (MPHCS, SPCS, NSGA-II) against the certified Pareto front."""

from argparse import ArgumentParser, Namespace
from functools import partial

from mrplan import api
from mrplan.cli import options
from mrplan.cli.results import compute

EXAMPLES = """\
  mrplan compare --out comparison
  mrplan compare --protocol paper
  mrplan compare plant --runs 10 --algorithms mphcs,nsga2,gde3,random
  mrplan compare monthly --runs 10 --algorithms nsga2,my_module:my_algorithm"""


def configure(parser: ArgumentParser) -> None:
    options.add_instance(parser)
    add = parser.add_argument
    words = "fair (default): 20,000 evaluations, 30 runs; paper: 200 iterations, 9 runs"
    add("--protocol", choices=("fair", "paper"), default="fair", help=words)
    add("--runs", type=int, metavar="N", help="runs of each algorithm")
    add("--seed", type=int, default=1, metavar="K", help="seed of the first run (default: 1)")
    add("--evaluations", type=int, metavar="N", help="budget of each run")
    words = "any of mphcs, spcs, nsga2, gde3, random and module:callable (default: the first three)"
    add("--algorithms", type=lambda text: text.split(","), metavar="A,B", help=words)
    add("--settings", metavar="FILE", help="a settings file, whose variants are compared")
    add("--reference", metavar="DIR", help="a folder from epsilon, in place of the cached front")
    options.add_jobs(parser)
    options.add_output(parser)


def run(args: Namespace) -> int:
    names = (
        "protocol",
        "runs",
        "seed",
        "evaluations",
        "algorithms",
        "settings",
        "reference",
        "jobs",
    )
    asked = {name: getattr(args, name) for name in names}
    result = compute(args, "comparison", partial(api.compare, args.instance, **asked))
    return 1 if len(result.failures) else 0
