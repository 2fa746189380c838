"""Write a seeded synthetic instance."""

from argparse import ArgumentParser, Namespace

from mrplan import api

EXAMPLES = "  mrplan generate year.toml --periods 52 --seed 1 --demand-model paper"


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a new .toml, .json, .csv, .tsv or .xlsx file")
    parser.add_argument("--periods", type=int, default=12, metavar="T", help="(default: 12)")
    parser.add_argument("--seed", type=int, default=0, metavar="K", help="(default: 0)")
    parser.add_argument("--demand-model", choices=("market", "paper"), default="market")


def run(args: Namespace) -> int:
    from mrplan.models.synthetic import generate

    api.write_instance(generate(args.periods, args.seed, args.demand_model), args.file)
    print(f"Wrote {args.file}, a synthetic instance of {args.periods} periods.")
    return 0
