"""Approximate the Pareto front by one run of a metaheuristic."""

from argparse import ArgumentParser, Namespace
from functools import partial

from mrplan import api
from mrplan.cli import options
from mrplan.cli.results import compute
from mrplan.errors import SolverError

EXAMPLES = """\
  mrplan search --algorithm mphcs --seed 3 --out mphcs
  mrplan search plant --algorithm gde3
  mrplan search --settings solvers/ablation.toml --algorithm no-chaos
  mrplan search --algorithm my_module:my_algorithm"""


def configure(parser: ArgumentParser) -> None:
    options.add_instance(parser)
    words = "mphcs, spcs, nsga2, gde3, random, module:callable, or a table of the settings file"
    parser.add_argument("--algorithm", required=True, metavar="NAME", help=words)
    parser.add_argument("--settings", metavar="FILE", help="a settings file")
    parser.add_argument(
        "--seed", type=int, default=1, metavar="K", help="seed of the run (default: 1)"
    )
    either = parser.add_mutually_exclusive_group()
    either.add_argument("--evaluations", type=int, metavar="N", help="the budget (default: 20000)")
    either.add_argument("--iterations", type=int, metavar="N", help="a budget in iterations")
    options.add_output(parser, figures=True)


def run(args: Namespace) -> int:
    names = ("algorithm", "settings", "seed", "evaluations", "iterations")
    asked = {name: getattr(args, name) for name in names}
    front = compute(args, "front", partial(api.search, args.instance, **asked))
    if not len(front):
        api.check(front.instance)  # says why, if there is none to find
        if front.instance.rules:
            raise SolverError(
                "The search found no plan that keeps the rules. Raise the budget, widen any "
                "equality into a range, or use epsilon."
            )
        raise SolverError(
            "The search found no feasible plan, though epsilon can. Raise the budget."
        )
    return 0
