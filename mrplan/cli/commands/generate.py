"""Write a seeded synthetic instance: one family, or a whole plant."""

from argparse import ArgumentParser, Namespace

from mrplan import api
from mrplan.models.synthetic_defaults import DEMAND_MODEL, PROJECTS, RESOURCES

EXAMPLES = """\
  mrplan generate year.toml --periods 52 --seed 1 --demand-model paper
  mrplan generate plant.toml --families 10 --projects 6
  mrplan generate markets.toml --families 10 --demand-model market"""


def configure(parser: ArgumentParser) -> None:
    words = "a new .toml, .json, .csv, .tsv or .xlsx file, or a new folder for CSV files"
    parser.add_argument("file", metavar="FILE", help=words)
    words = "periods to plan for (default: 12)"
    parser.add_argument("--periods", type=int, default=12, metavar="T", help=words)
    words = "the same seed gives the same figures (default: 0)"
    parser.add_argument("--seed", type=int, default=0, metavar="K", help=words)
    words = "for one family (default: market); with --families, market lets each set its prices"
    models = ("market", "paper")
    parser.add_argument("--demand-model", choices=models, default=DEMAND_MODEL, help=words)
    plant = parser.add_argument_group("a plant, by default with forecasts at fixed prices")
    add = plant.add_argument
    add("--families", type=int, metavar="N", help="make a plant of so many families")
    add("--resources", type=int, metavar="N", help=f"shared lines (default: {RESOURCES})")
    add("--projects", type=int, metavar="N", help=f"abatement projects (default: {PROJECTS})")
    add("--setups", action="store_true", help="add setups, which make it much harder to solve")


def run(args: Namespace) -> int:
    from mrplan.models.synthetic import generate

    plant = {name: getattr(args, name) for name in ("families", "resources", "projects", "setups")}
    instance = generate(args.periods, args.seed, args.demand_model, **plant)
    api.write_instance(instance, args.file)
    print(f"Wrote {args.file}, a synthetic instance: {instance.summary}.")
    return 0
